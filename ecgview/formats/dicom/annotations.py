"""The waves and the cart's measurements among a waveform's annotations."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ecgview.formats.annotations.fiducials import Fiducial, joined
from ecgview.formats.cart import Stated
from ecgview.formats.dicom.codes import first
from ecgview.formats.source import DecodedChannel
from ecgview.leads import FUSED
from ecgview.waves import OFFSET, ONSET, PEAK, Wave

_R_WAVE = "10:576"
_FIDUCIALS = {
    "5.10.3-1": ("P", ONSET), "5.10.3-2": ("P", OFFSET), "5.10.3-3": ("QRS", ONSET), "5.10.3-4": ("QRS", OFFSET),
    "5.10.3-5": ("T", OFFSET), "5.7.1-3": ("QRS", PEAK), _R_WAVE: ("QRS", PEAK),
}  # fmt: skip
# By the waves whose onset and offset they share.
_SEGMENTS = {
    "10:256": ("P", "P"), "10:1600": ("QRS", "QRS"), "10:1024": ("T", "T"), "10:1472": ("P", "T"),
    "10:1536": ("QRS", "T"),
}  # fmt: skip
# SCP-ECG's codes, then those of ISO/IEEE 11073 (PS3.16, CID 3227 to 3229 and 3689).
_MEASUREMENTS = {
    "5.10.2.5-1": "Heart rate", "5.10.2.1-3": "RR", "5.13.5-5": "P duration", "5.13.5-7": "PR", "5.13.5-9": "QRS",
    "5.13.5-11": "QT", "5.10.2.5-5": "QTc", "5.10.3-11": "P axis", "5.10.3-13": "QRS axis", "5.10.3-15": "T axis",
    "2:16016": "Heart rate", "2:16168": "RR", "2:16000": "RR", "2:16184": "P duration", "2:15872": "PR",
    "2:16156": "QRS", "2:16160": "QT", "2:15876": "QTc", "2:15880": "QTc", "2:16128": "P axis",
    "2:16132": "QRS axis", "2:16136": "T axis",
}  # fmt: skip
_Mark = Wave | Fiducial


def _marks(lead: str, code: str, extent: str, times: list[int]) -> Iterator[_Mark]:
    if code in _FIDUCIALS:
        kind, point = _FIDUCIALS[code]
        if code != _R_WAVE or "POINT" in extent:  # an R wave's limits are not those of the complex
            yield from (Fiducial(lead, kind, at, point) for at in times)
        return
    opening, closing = _SEGMENTS[code]
    if "SEGMENT" in extent:
        for onset, offset in zip(times[::2], times[1::2], strict=False):
            if opening == closing and onset <= offset:
                yield Wave(lead, opening, onset, None, offset)
            else:
                yield from (Fiducial(lead, opening, onset, ONSET), Fiducial(lead, closing, offset, OFFSET))
    elif extent in ("BEGIN", "END") or opening == closing:
        kind, point = {"BEGIN": (opening, ONSET), "END": (closing, OFFSET)}.get(extent, (opening, PEAK))
        yield from (Fiducial(lead, kind, at, point) for at in times)


def _placed(item: Any, strips: Mapping[int, Sequence[DecodedChannel]], fs: float) -> Iterator[_Mark]:
    """An annotation counts from the start of its channel, at that channel's rate."""
    code = first(item, "ConceptNameCodeSequence")
    if code not in _FIDUCIALS and code not in _SEGMENTS:
        return
    pairs = list(item.ReferencedWaveformChannels)
    for group, channel in zip(pairs[::2], pairs[1::2], strict=True):
        if not (pieces := strips.get(group - 1)):
            continue
        piece = pieces[channel - 1] if channel else min(pieces, key=lambda piece: piece.start)
        if "ReferencedSamplePositions" in item:
            at = np.atleast_1d(item.ReferencedSamplePositions) - 1  # DICOM counts from 1
        else:
            at = np.array(item.get("ReferencedTimeOffsets", []), float, ndmin=1) * piece.channel.fs
        times = [round(time) for time in ((piece.start + at) * fs / piece.channel.fs).tolist()]
        yield from _marks(piece.channel.name if channel else FUSED, code, item.get("TemporalRangeType") or "", times)


def _starts_with_median(groups: Mapping[int, list[_Mark]], median_length: float) -> bool:
    """Carts list the median beat's points first, as if they were the strip's.

    A true first beat lies as early, but it is numbered in one series with the next and ends before that begins.
    """
    numbers = sorted(groups)
    times = [
        [at for mark in groups[n] for at in ((mark.first, mark.last) if isinstance(mark, Wave) else (mark.at,))]
        for n in numbers[:2]
    ]
    if not times or max(times[0]) >= median_length:
        return False
    return len(times) == 1 or numbers[1] != numbers[0] + 1 or min(times[1]) < max(times[0])


def waves(dataset: Any, strips: Mapping[int, Sequence[DecodedChannel]], fs: float, median_s: float) -> list[Wave]:
    """In samples at `fs`. `strips` has the channels of each multiplex group that is shown, by its index."""
    groups: dict[int, list[_Mark]] = {}
    for item in dataset.get("WaveformAnnotationSequence") or ():
        for mark in _placed(item, strips, fs):
            groups.setdefault(item.get("AnnotationGroupNumber") or 0, []).append(mark)
    numbers = sorted(groups)[_starts_with_median(groups, median_s * fs) :]
    return joined((mark for number in numbers for mark in groups[number]), fs)


def stated(dataset: Any) -> Iterator[Stated]:
    """The measurements that belong to no one lead or time."""
    for item in dataset.get("WaveformAnnotationSequence") or ():
        with suppress(Exception):  # pydicom decodes a value only now, and a damaged one must not cost the signal
            name = _MEASUREMENTS.get(first(item, "ConceptNameCodeSequence"))
            channels = list(item.get("ReferencedWaveformChannels") or ())[1::2]
            if name and (len(channels) != 1 or not channels[0]) and not item.get("TemporalRangeType"):
                yield name, item.get("NumericValue"), first(item, "MeasurementUnitsCodeSequence")
