"""HL7 annotated ECG (aECG) XML."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.formats.annotations.fiducials import Fiducial, joined, labels_of
from ecgview.formats.cart import measured
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, millivolts_per, patient_line
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml
from ecgview.formats.xml.aecg_time import SeriesTime, duration_s
from ecgview.leads import FUSED, standard_name
from ecgview.waves import OFFSET, ONSET, PEAK, Region, Wave

LEAD_PREFIX = "MDC_ECG_LEAD_"
UNLISTED_LEAD = "MDC_ECG_LEAD_CONFIG"
"""The code of a lead that has none of its own. Its name is then the display name."""
COMPONENT_PREFIX = "MDC_ECG_WAVC_"
SEVERE_NOISE = "MDC_ECG_NOISE_SEVERE"
"""In ISO/IEEE 11073-10102, noise in which beats cannot be detected or classified."""
_UNREADABLE = (SEVERE_NOISE, "MDC_ECG_NOISE_NOSIGNAL")
_KINDS = {"PWAVE": "P", "QRSWAVE": "QRS", "TWAVE": "T"}
_POINTS = {"ONSET": ONSET, "PEAK": PEAK, "OFFSET": OFFSET}
# Components that span more than a wave, by the waves whose onset and offset they share.
_SPANS = {"QRSTWAVE": ("QRS", "T"), "PQRSTWAVE": ("P", "T"), "QWAVE": ("QRS", None), "STTWAVE": (None, "T")}


def recognises(path: Path, head: bytes) -> bool:
    return xml.root_name(head) == "AnnotatedECG"


def _lead_name(element: Element) -> str:
    code = xml.attribute(element, "code", "code")
    name = xml.attribute(element, "code", "displayName") if code == UNLISTED_LEAD else ""
    return name or standard_name(code.removeprefix(LEAD_PREFIX))


def _is_time(element: Element) -> bool:
    return xml.attribute(element, "code", "code").startswith("TIME")


def _time_axis(sequences: Element) -> tuple[Element | None, float]:
    """The first sample's time, and the rate."""
    axis = next(filter(_is_time, sequences.iter("sequence")), None)
    step = None if axis is None else duration_s(axis.find("value/increment"))
    if axis is None or not step or not step > 0:
        raise ValueError("a sequence set has no time increment")
    return axis.find("value/head"), round(1 / step, 6)


def _piece(sequence: Element, fs: float, start: int) -> DecodedChannel:
    unit, step = xml.attribute(sequence, "value/scale", "unit"), float(xml.attribute(sequence, "value/scale", "value"))
    origin = float(xml.attribute(sequence, "value/origin", "value") or 0)
    origin *= (millivolts_per(xml.attribute(sequence, "value/origin", "unit") or unit) or 1) / (
        millivolts_per(unit) or 1
    )
    digits = np.array(sequence.findtext("value/digits", "").split(), float)
    return DecodedChannel(
        Channel(_lead_name(sequence), fs, 0, unit, 1 / step, presumed_ecg=True), start, digits + origin / step
    )


def _component(annotation: Element) -> str:
    codes = (xml.attribute(annotation, path, "code") for path in ("value", "code"))
    return next((code.removeprefix(COMPONENT_PREFIX) for code in codes if code.startswith(COMPONENT_PREFIX)), "")


def _region(annotation: Element, clock: SeriesTime) -> tuple[list[str], list[int | None]]:
    """The leads, and the start, the single time and the end."""
    leads: list[str] = []
    times: list[int | None] = [None] * 3
    for boundary in annotation.iterfind("support/supportingROI/component/boundary"):
        if _is_time(boundary):
            times = clock.interval(boundary.find("value"))
        else:
            leads.append(_lead_name(boundary))
    return leads, times


def _marks(parent: Element, clock: SeriesTime, outer_leads: list[str]) -> Iterator[Wave | Fiducial]:
    for annotation in parent.iterfind("component/annotation"):
        name, (leads, times) = _component(annotation), _region(annotation, clock)
        yield from _marks(annotation, clock, leads or outer_leads)  # a beat holds waves, and a complex its R wave
        if name not in (*_KINDS, *_SPANS, "RWAVE"):
            continue
        for inner in annotation.iterfind("component/annotation"):
            inner_leads, (low, single, high) = _region(inner, clock)
            if (point := _POINTS.get(_component(inner))) is not None:
                times[point] = next((at for at in (single, low, high) if at is not None), None)
                leads = leads or inner_leads
        given = [(point, at) for point, at in enumerate(times) if at is not None]
        for lead in leads or outer_leads or [FUSED]:
            if name in _KINDS and None not in times[::2] and given == sorted(given, key=lambda each: each[1]):
                yield Wave(lead, _KINDS[name], times[ONSET], times[PEAK], times[OFFSET])
                continue
            first, last = _SPANS.get(name, (_KINDS.get(name),) * 2)
            kinds = (first, "QRS" if name == "RWAVE" else _KINDS.get(name), last)
            yield from (Fiducial(lead, kind, at, point) for point, at in given if (kind := kinds[point]))


def _unreadable(annotations: Element, clock: SeriesTime) -> Iterator[Region]:
    for annotation in annotations.iter("annotation"):
        if xml.attribute(annotation, "value", "code") in _UNREADABLE:
            leads, (low, _, high) = _region(annotation, clock)
            if low is not None and high is not None:
                yield Region(low, high + 1, tuple(leads))


def _patient(root: Element) -> str:
    name = root.find(".//subjectDemographicPerson/name")
    return patient_line(
        "" if name is None else " ".join(name.itertext()),
        patient_id=xml.attribute(root, ".//trialSubject/id", "extension"),
        born=xml.attribute(root, ".//subjectDemographicPerson/birthTime", "value"),
        recorded=xml.attribute(root, "component/series/effectiveTime/low", "value"),
    )


def open_source(path: Path, overrides: Overrides) -> Source:
    root, warnings = xml.parse(xml.read_text(path))
    every = root.findall("component/series")
    rhythms = [series for series in every if xml.attribute(series, "code", "code") == "RHYTHM"] or every
    if not rhythms or not any(digits.text for digits in rhythms[0].iterfind("component/sequenceSet//digits")):
        raise xml.nothing_found("waveform", warnings)
    series = rhythms[0]
    if len(rhythms) > 1:
        warnings.append(f"It holds {len(rhythms)} recordings; the first is shown.")
    sets = series.findall("component/sequenceSet")
    sets = [each for each in sets if any(digits.text for digits in each.iter("digits"))]
    axes = [_time_axis(sequences) for sequences in sets]
    fs = max(rate for _, rate in axes)
    clock = SeriesTime(fs, [head for head, _ in axes], series.find("effectiveTime/low"))
    pieces = []
    for sequences, (head, rate) in zip(sets, axes, strict=True):
        start = round((clock.sample(head) or 0) * rate / fs)
        pieces += [_piece(each, rate, start) for each in sequences.iter("sequence") if each.findtext("value/digits")]
    source = from_pieces("aecg", path, sorted(pieces, key=lambda piece: piece.start))

    labels: list[AnnotationSet] = []
    length = max(round(channel.n_samples * fs / channel.fs) for channel in source.channels)
    for number, annotations in enumerate(series.iterfind("subjectOf/annotationSet"), start=1):
        rows = joined(_marks(annotations, clock, []), fs)
        name = "embedded" if number == 1 else f"embedded-{number}"
        labels += labels_of(name, rows, length, tuple(_unreadable(annotations, clock)))
        if outside := sum(row.first < 0 or row.last > length for row in rows):
            warnings.append(f"Left out, as they lie outside the signal: {outside} of the waves in '{name}'.")
    if clock.met_invalid:
        warnings.append(
            "Some of its dates or times are invalid. The samples are timed by their increment, and what has no"
            " usable time starts at the beginning or, if it is an annotation, is left out."
        )
    source = replace(source, labels=tuple(labels), labels_fs=fs, warnings=tuple(warnings), start_s=clock.start_s)
    return replace(source, patient=_patient(root), cart=measured(measurements.of_aecg(series)))
