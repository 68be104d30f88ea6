"""HL7 annotated ECG (aECG) XML."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ecgview.clock import time_of_day
from ecgview.formats.annotations.fiducials import Fiducial, joined, labels_of
from ecgview.formats.cart import measured
from ecgview.formats.source import Channel, Overrides, Piece, Source, from_pieces, millivolts_per, patient_line
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml
from ecgview.labels import Labels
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
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}
_STAMP = re.compile(r"(\d{8})(\d{0,6})(\.\d+)?")


def recognises(path: Path, head: bytes) -> bool:
    return xml.root_name(head) == "AnnotatedECG"


def _seconds(element: Element | None) -> tuple[float, float] | None:
    """Whole and fractional seconds of a time stamp or a duration; a float alone would lose the milliseconds."""
    if element is None or not (value := element.get("value")):
        return None
    if not element.get("unit") and (stamp := _STAMP.match(value)):
        moment = datetime.strptime(stamp[1] + stamp[2].ljust(6, "0"), "%Y%m%d%H%M%S")
        return (moment - datetime.min).total_seconds(), float(stamp[3] or 0)
    return 0, float(value) * _SECONDS[element.get("unit", "s")]


@dataclass(frozen=True)
class _Clock:
    """Turns absolute and relative times into samples from the start of the series."""

    fs: float
    absolute: tuple[float, float]

    def sample(self, element: Element | None) -> int | None:
        if (time := _seconds(element)) is None:
            return None
        whole, part = time
        seconds = whole - self.absolute[0] + part - self.absolute[1] if whole else part
        return round(seconds * self.fs)


def _lead_name(element: Element) -> str:
    code = xml.attribute(element, "code", "code")
    name = xml.attribute(element, "code", "displayName") if code == UNLISTED_LEAD else ""
    return name or standard_name(code.removeprefix(LEAD_PREFIX))


def _is_time(element: Element) -> bool:
    return xml.attribute(element, "code", "code").startswith("TIME")


def _time_axis(sequences: Element) -> tuple[Element | None, float]:
    """The first sample's time, and the rate."""
    axis = next(filter(_is_time, sequences.iter("sequence")), None)
    step = None if axis is None else _seconds(axis.find("value/increment"))
    if axis is None or not step or step[1] <= 0:
        raise ValueError("a sequence set has no time increment")
    return axis.find("value/head"), round(1 / step[1], 6)


def _piece(sequence: Element, fs: float, start: int) -> Piece:
    unit, step = xml.attribute(sequence, "value/scale", "unit"), float(xml.attribute(sequence, "value/scale", "value"))
    origin = float(xml.attribute(sequence, "value/origin", "value") or 0)
    origin *= (millivolts_per(xml.attribute(sequence, "value/origin", "unit") or unit) or 1) / (
        millivolts_per(unit) or 1
    )
    digits = np.array(sequence.findtext("value/digits", "").split(), float)
    return Piece(Channel(_lead_name(sequence), fs, 0, unit, 1 / step, presumed_ecg=True), start, digits + origin / step)


def _component(annotation: Element) -> str:
    codes = (xml.attribute(annotation, path, "code") for path in ("value", "code"))
    return next((code.removeprefix(COMPONENT_PREFIX) for code in codes if code.startswith(COMPONENT_PREFIX)), "")


def _region(annotation: Element, clock: _Clock) -> tuple[list[str], list[int | None]]:
    """The leads, and the start, the single time and the end."""
    leads: list[str] = []
    times: list[int | None] = [None] * 3
    for boundary in annotation.iterfind("support/supportingROI/component/boundary"):
        if _is_time(boundary):
            times = [clock.sample(boundary.find(path)) for path in ("value/low", "value", "value/high")]
        else:
            leads.append(_lead_name(boundary))
    return leads, times


def _marks(parent: Element, clock: _Clock, outer_leads: list[str]) -> Iterator[Wave | Fiducial]:
    for annotation in parent.iterfind("component/annotation"):
        name, (leads, times) = _component(annotation), _region(annotation, clock)
        if name not in (*_KINDS, *_SPANS, "RWAVE"):
            yield from _marks(annotation, clock, leads or outer_leads)
            continue
        for inner in annotation.iterfind("component/annotation"):
            inner_leads, (low, single, high) = _region(inner, clock)
            if (point := _POINTS.get(_component(inner))) is not None:
                times[point], leads = (
                    next((at for at in (single, low, high) if at is not None), None),
                    leads or inner_leads,
                )
        given = [(point, at) for point, at in enumerate(times) if at is not None]
        for lead in leads or outer_leads or [FUSED]:
            if name in _KINDS and len(given) == len(times) and given == sorted(given, key=lambda each: each[1]):
                yield Wave(lead, _KINDS[name], times[ONSET], times[PEAK], times[OFFSET])
                continue
            first, last = _SPANS.get(name, (_KINDS.get(name),) * 2)
            kinds = (first, "QRS" if name == "RWAVE" else _KINDS.get(name), last)
            yield from (Fiducial(lead, kind, at, point) for point, at in given if (kind := kinds[point]))


def _unreadable(annotations: Element, clock: _Clock) -> Iterator[Region]:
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
    head, fs = min(map(_time_axis, sets), key=lambda axis: _seconds(axis[0]) or (0, 0))
    first = _seconds(head) or (0, 0)
    began = _seconds(series.find("effectiveTime/low")) or (0, 0)
    clock = _Clock(fs, first if first[0] else began)
    pieces = []
    for sequences in sets:
        head, rate = _time_axis(sequences)
        start = round((clock.sample(head) or 0) * rate / fs)
        pieces += [_piece(each, rate, start) for each in sequences.iter("sequence") if each.findtext("value/digits")]
    source = from_pieces("aecg", path, sorted(pieces, key=lambda piece: piece.start), warnings)

    labels: list[Labels] = []
    length = max(channel.n_samples for channel in source.channels)
    for number, annotations in enumerate(series.iterfind("subjectOf/annotationSet"), start=1):
        marks = list(_marks(annotations, clock, []))
        rows = [*(m for m in marks if isinstance(m, Wave)), *joined((m for m in marks if isinstance(m, Fiducial)), fs)]
        name = "embedded" if number == 1 else f"embedded-{number}"
        labels += labels_of(name, rows, length, tuple(_unreadable(annotations, clock)))
    stamp = (
        head.get("value", "") if head is not None and first[0] else xml.attribute(series, "effectiveTime/low", "value")
    )
    source = replace(source, start_s=time_of_day(stamp[8:10], stamp[10:12], stamp[12:14]))
    return replace(source, labels=tuple(labels), patient=_patient(root), cart=measured(measurements.of_aecg(series)))
