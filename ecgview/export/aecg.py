"""The signal and its corrected waves as HL7 annotated ECG. Nothing about the patient is written."""

import re
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from ecgview.errors import EcgviewError
from ecgview.export.files import replacing
from ecgview.formats.copies import series_id
from ecgview.formats.xml.aecg import COMPONENT_PREFIX, LEAD_PREFIX, SEVERE_NOISE, UNLISTED_LEAD
from ecgview.formats.xml.parsing import MOST_MEGABYTES
from ecgview.leads import FUSED, STANDARD
from ecgview.record import Record
from ecgview.version import __version__
from ecgview.waves import Region, Wave, Waves, held_by

_MDC = {"codeSystem": "2.16.840.1.113883.6.24"}
_ACT = {"codeSystem": "2.16.840.1.113883.5.4"}
_TYPE = "xsi:type"
_BYTES_PER_SAMPLE, _BYTES_PER_WAVE = 7, 1500
_STAND_IN = datetime(1970, 1, 1)
"""The start of every export. The FDA's reader cannot do without one, and the true one may identify the patient."""
_FINEST_STEP_UV = 0.01
_LONGEST_QT_S = 1
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff\ud800-\udfff]")


def _add(parent: Element, path: str, attributes: dict[str, str] | None = None, **more: str) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.attrib.update(attributes or {}, **more)
    return parent


def _add_lead_code(parent: Element, lead: str) -> None:
    if lead in STANDARD:
        _add(parent, "code", _MDC, code=LEAD_PREFIX + lead.upper())
    else:
        _add(parent, "code", _MDC, code=UNLISTED_LEAD, displayName=_NOT_XML.sub(" ", lead))


def _time(sample: int, fs: float) -> dict[str, str]:
    return {"value": f"{1000 * sample / fs:.4f}".rstrip("0").rstrip("."), "unit": "ms"}


def _seconds(samples: int, fs: float) -> dict[str, str]:
    return {"value": np.format_float_positional(samples / fs, trim="-"), "unit": "s"}


def _add_effective_time(parent: Element, record: Record) -> None:
    interval = _add(parent, "effectiveTime")
    for tag, seconds in (("low", 0), ("high", record.duration_s)):
        _add(interval, tag, value=f"{_STAND_IN + timedelta(seconds=seconds):%Y%m%d%H%M%S.%f}"[:-3])


def _step(values: np.ndarray) -> float:
    """The recorder's own resolution if the values show one, so that the digits are those that it stored."""
    levels = np.unique(values)
    step = float(f"{np.diff(levels).min():.4g}") if len(levels) > 1 else 1.0
    misfit = np.abs(levels / step - np.round(levels / step)).max(initial=0) * step if step else np.inf
    exact = misfit < _FINEST_STEP_UV <= step
    return step if exact else _FINEST_STEP_UV


def _stretches(samples: np.ndarray) -> Iterator[tuple[int, int, list[int]]]:
    """A sequence cannot hold a gap, so a new set begins wherever a lead starts or stops.

    The FDA's reader cannot line up sets that overlap in time.
    """
    valid = np.isfinite(samples)
    changes = np.flatnonzero((valid[:, 1:] != valid[:, :-1]).any(axis=0)) + 1
    for start, stop in pairwise([0, *changes.tolist(), samples.shape[1]]):
        if rows := np.flatnonzero(valid[:, start]).tolist():
            yield start, stop, rows


def _add_signals(series: Element, record: Record) -> None:
    microvolts = record.read().astype(float) * 1000
    steps = [_step(signal[np.isfinite(signal)]) for signal in microvolts]
    for start, stop, rows in _stretches(microvolts):
        sequences = _add(series, "component/sequenceSet")
        axis = _add(sequences, "component/sequence")
        _add(axis, "code", _ACT, code="TIME_RELATIVE")
        times = _add(axis, "value", {_TYPE: "GLIST_PQ"})
        # The FDA's reader takes the head to be in the increment's unit.
        _add(times, "head", _seconds(start, record.fs))
        _add(times, "increment", _seconds(1, record.fs))
        for row in rows:
            sequence, calibrated = _add(sequences, "component/sequence"), record.leads[row] not in record.uncalibrated
            _add_lead_code(sequence, record.leads[row])
            values, unit = _add(sequence, "value", {_TYPE: "SLIST_PQ"}), "uV" if calibrated else "1"
            _add(values, "origin", value="0", unit=unit)
            _add(values, "scale", value=f"{steps[row] if calibrated else steps[row] / 1000:g}", unit=unit)
            digits = np.round(microvolts[row, start:stop] / steps[row]).astype(np.int64)
            _add(values, "digits").text = " ".join(map(str, digits.tolist()))


def _add_annotation(parent: Element, code: str, value: str, leads: Sequence[str]) -> Element:
    """Returns the element that takes its time."""
    annotation = _add(parent, "component/annotation")
    _add(annotation, "code", _MDC, code=code)
    _add(annotation, "value", {_TYPE: "CE", **_MDC}, code=value)
    region = _add(annotation, "support/supportingROI", classCode="ROIBND")
    _add(region, "code", _ACT, code="ROIPS")
    boundary = _add(region, "component/boundary")
    _add(boundary, "code", _ACT, code="TIME_RELATIVE")
    for lead in leads:
        _add_lead_code(_add(region, "component/boundary"), lead)
    return _add(boundary, "value")


def _with_telling_limits(waves: Waves, heart_fs: float) -> Iterator[tuple[Wave, tuple[str, ...]]]:
    """Each wave with the tags of its interval. The limit of a cut-off beat is given by a width, which loses nothing.

    The FDA's reader sees no widths. It would time a cut-off QRS, and a T end from whichever QRS came last, and it
    fails if there is none.
    """
    onsets: dict[str, int] = {}
    for wave in waves.in_time_order():
        tags = ("low", "high")
        if wave.onset is not None and wave.offset is not None and wave.onset < wave.offset:
            if wave.wave == "QRS" and wave.onset == 0:
                tags = ("width", "high")
            elif wave.wave == "T" and wave.offset - onsets.get(wave.lead, -np.inf) > _LONGEST_QT_S * heart_fs:
                tags = ("low", "width")
        if wave.wave == "QRS" and wave.onset:
            onsets[wave.lead] = wave.onset
        yield wave, tags


def _add_wave(annotations: Element, wave: Wave, tags: Sequence[str], fs: float) -> None:
    """The peak stands beside the limits: of an annotation that holds another, the FDA's reader sees only the inner."""
    leads, kind = [] if wave.lead == FUSED else [wave.lead], f"{COMPONENT_PREFIX}{wave.wave}WAVE"
    if (wave.onset, wave.offset) != (None, None):
        interval = _add_annotation(annotations, "MDC_ECG_WAVC", kind, leads)
        interval.set(_TYPE, "IVL_PQ")
        values = {"low": wave.onset, "high": wave.offset, "width": wave.last - wave.first}
        for tag in tags:
            _add(interval, tag, {"nullFlavor": "UNK"} if (at := values[tag]) is None else _time(at, fs))
    if wave.peak is not None:
        _add_annotation(annotations, "MDC_ECG_WAVC", kind, leads).attrib.update({_TYPE: "PQ", **_time(wave.peak, fs)})


def _add_unreadable(annotations: Element, span: Region, fs: float) -> None:
    interval = _add_annotation(annotations, "MDC_ECG_NOISE", SEVERE_NOISE, span.leads)
    interval.set(_TYPE, "IVL_PQ")
    _add(interval, "low", _time(span.start, fs))
    _add(interval, "high", _time(span.stop - 1, fs))  # an HL7 interval includes its ends


def _add_median(series: Element, record: Record, samples: np.ndarray) -> None:
    derived = _add(series, "derivation/derivedSeries")
    _add(derived, "id", root=str(uuid.uuid4()))
    _add(derived, "code", _ACT, code="REPRESENTATIVE_BEAT")
    _add_effective_time(derived, record)
    _add_signals(
        derived, replace(Record.from_samples(samples, record.fs, record.leads), uncalibrated=record.uncalibrated)
    )


def write_aecg(
    path: Path, record: Record, waves: Waves, unreadable: Sequence[Region] = (), median: np.ndarray | None = None
) -> None:
    """`median` is the representative beat, without which some readers refuse the file."""
    waves = waves.take(~held_by(unreadable, waves))
    if record.n_samples * len(record.leads) * _BYTES_PER_SAMPLE + len(waves) * _BYTES_PER_WAVE > MOST_MEGABYTES << 20:
        raise EcgviewError(f"as aECG this record would exceed {MOST_MEGABYTES} MB; export CSV or WFDB annotations")
    namespaces = {"xmlns": "urn:hl7-org:v3", "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance"}
    root = Element("AnnotatedECG", namespaces)
    _add(root, "id", root=str(uuid.uuid4()))
    _add(root, "code", code="93000", codeSystem="2.16.840.1.113883.6.12")
    _add_effective_time(root, record)
    assignment = _add(root, "componentOf/timepointEvent/componentOf/subjectAssignment")
    _add(assignment, "subject/trialSubject/id", nullFlavor="MSK")
    _add(assignment, "componentOf/clinicalTrial/id", nullFlavor="NA")
    series = _add(root, "component/series")
    _add(series, "id", root=series_id(record.fingerprint))
    _add(series, "code", _ACT, code="RHYTHM")
    _add_effective_time(series, record)
    _add_signals(series, record)
    annotations = _add(series, "subjectOf/annotationSet")
    _add(
        annotations, "author/assignedEntity/assignedAuthorType/assignedDevice/softwareName"
    ).text = f"ecgview {__version__}"
    for wave, tags in _with_telling_limits(waves, record.heart_fs):
        _add_wave(annotations, wave, tags, record.fs)
    for span in unreadable:
        _add_unreadable(annotations, span, record.fs)
    if median is not None:
        _add_median(series, record, median)
    with replacing(path) as partial:
        ElementTree(root).write(partial, encoding="utf-8", xml_declaration=True)
