"""The signals of a waveform object."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError, describe
from ecgview.formats.annotations.fiducials import labels_of
from ecgview.formats.cart import measured
from ecgview.formats.dicom import annotations
from ecgview.formats.dicom.codes import channel_name, first, presumed_ecg
from ecgview.formats.source import (
    Channel,
    DecodedChannel,
    Overrides,
    Source,
    cut_off,
    from_pieces,
    patient_line,
    read_whole,
)

_MOST_MEGABYTES = 4096
_SAMPLE_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4", "SV": "i8", "UV": "u8"}
_WAVEFORM_DATA_TAG = struct.pack("<HH", 0x5400, 0x1010)
_CLOSE_ITEM_AND_SEQUENCE = struct.pack("<HHIHHI", 0xFFFE, 0xE00D, 0, 0xFFFE, 0xE0DD, 0)
_INTERPRETATION_TAG = struct.pack("<HH", 0x5400, 0x1006)
_LONGEST_MEDIAN_S = 2.5
_MEDIAN_LABEL = re.compile("MEDIAN|AVERAGE|MEAN|TEMPLATE|REPRESENT", re.IGNORECASE)


def recognises(path: Path, head: bytes) -> bool:
    """Some archives store objects without the preamble; they start with a tag of group 2 or 8, and name their class."""
    return head[128:132] == b"DICM" or (
        head[:2] in (b"\x02\x00", b"\x08\x00") and b"1.2.840.10008.5.1.4.1.1" in head[:999]
    )


def _mended(content: bytes) -> bytes:
    """Close a file that ends within its samples, so that those before the cut can be read."""
    at = 0
    while (tag := content.find(_WAVEFORM_DATA_TAG, at)) >= 0:
        at = tag + 4
        if _INTERPRETATION_TAG not in content[max(tag - 64, 0) : tag]:
            continue
        at += 4 if content[at : at + 2] in (b"OW", b"OB") else 0
        claimed, held = int.from_bytes(content[at : at + 4], "little"), (len(content) - at - 4) // 2 * 2
        if 0 <= held < claimed:
            kept = held.to_bytes(4, "little") + content[at + 4 : at + 4 + held]
            return content[:at] + kept + _CLOSE_ITEM_AND_SEQUENCE
        at += 4 + claimed  # samples may spell any tag
    return content


def _offset_s(group: Any) -> float:
    return float(group.get("MultiplexGroupTimeOffset") or 0) / 1000


def _start(group: Any, definition: Any, fs: float) -> int:
    """A skew of less than a sample is no reason to move a channel."""
    skew = float(definition.get("ChannelSampleSkew") or 0) or float(definition.get("ChannelTimeSkew") or 0) * fs
    return round((_offset_s(group) + float(definition.get("ChannelOffset") or 0)) * fs) + int(round(skew, 6))


def _pieces(dataset: Any, group: Any) -> Iterator[DecodedChannel]:
    byte_order = ">" if dataset.original_encoding[1] is False else "<"
    kind = np.dtype(byte_order + _SAMPLE_TYPES[group.WaveformSampleInterpretation])
    count, fs, data = int(group.NumberOfWaveformChannels), float(group.SamplingFrequency), group.WaveformData
    length = min(int(group.NumberOfWaveformSamples), len(data) // kind.itemsize // count)
    samples = np.frombuffer(data, kind, length * count).reshape(length, count).T
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", kind)[:1]
    for definition, values in zip(group.ChannelDefinitionSequence, samples, strict=True):
        step = float(definition.get("ChannelSensitivity") or 1) * float(
            definition.get("ChannelSensitivityCorrectionFactor") or 1
        )
        unit = first(definition, "ChannelSensitivityUnitsSequence")
        baseline = float(definition.get("ChannelBaseline") or 0)
        shifted = values + baseline / step if baseline else values
        # Zero is also an ordinary sample, so it cannot stand for a gap.
        gapped = np.where(values == padding, np.nan, shifted) if padding.any() else shifted
        channel = Channel(channel_name(definition), fs, 0, unit, 1 / step, True, presumed_ecg(dataset, definition))
        yield DecodedChannel(channel, _start(group, definition, fs), gapped)


def _seconds(group: Any) -> float:
    return float(group.NumberOfWaveformSamples / float(group.SamplingFrequency))


def _names(group: Any) -> list[str]:
    return [channel_name(definition) for definition in group.ChannelDefinitionSequence]


def _is_derived(group: Any) -> bool:
    return bool(group.get("WaveformOriginality") == "DERIVED")


def _is_median(group: Any, groups: Any) -> bool:
    """The columns of a 3×4 layout are as short, but they follow one another or bring leads of their own."""
    if _seconds(group) >= min(_LONGEST_MEDIAN_S, max(map(_seconds, groups)) / 2):
        return False
    if _MEDIAN_LABEL.search(str(group.get("MultiplexGroupLabel") or "")):
        return True
    alike = [other for other in groups if _seconds(other) < 2 * _seconds(group)]
    if len({_offset_s(other) for other in alike if _is_derived(other) == _is_derived(group)}) > 1:
        return False
    in_strips = {name for other in groups if _seconds(other) >= 2 * _seconds(group) for name in _names(other)}
    return _is_derived(group) or in_strips.issuperset(_names(group))


def _repeats(part: DecodedChannel, whole: DecodedChannel) -> bool:
    at = part.start - whole.start
    is_within = part.channel == whole.channel and at >= 0 and len(part.values) < len(whole.values)
    return is_within and np.array_equal(whole.values[at : at + len(part.values)], part.values, equal_nan=True)


def _in_order(pieces: list[DecodedChannel]) -> list[DecodedChannel]:
    """A rhythm strip takes the place and the name of its lead's short column, which stays only if it differs."""
    for index, part in enumerate(pieces):
        for later, whole in enumerate(pieces[index + 1 :], index + 1):
            covers = whole.start <= part.start < whole.start + len(whole.values)
            if whole.channel == part.channel and covers and len(whole.values) >= 2 * len(part.values):
                pieces[index], pieces[later] = whole, part
                break
    return [part for part in pieces if not any(_repeats(part, whole) for whole in pieces)]


def _patient(dataset: Any) -> str:
    name, patient_id, born = (str(dataset.get(key) or "") for key in ("PatientName", "PatientID", "PatientBirthDate"))
    recorded = str(dataset.get("AcquisitionDateTime") or dataset.get("ContentDate") or "")
    family, _, given = name.partition("^")
    return patient_line(family, given.replace("^", " "), patient_id, born, recorded)


def _source(path: Path, dataset: Any) -> Source:
    groups = dataset.get("WaveformSequence")
    if not groups:
        raise RecordError("this DICOM file holds no waveform; it may be an image or a PDF of an ECG, or cut off")
    medians = [index for index, group in enumerate(groups) if _is_median(group, groups)]
    others = [index for index in range(len(groups)) if index not in medians]
    # A filtered copy of the strip is no second set of leads.
    shown = [index for index in others if not _is_derived(groups[index])] or others
    strips = {index: list(_pieces(dataset, groups[index])) for index in shown}
    origin_s = min(piece.start / piece.channel.fs for pieces in strips.values() for piece in pieces)
    for pieces in strips.values():
        pieces[:] = [piece._replace(start=piece.start - round(origin_s * piece.channel.fs)) for piece in pieces]
    last = strips[shown[-1]][-1]
    held_s, claimed_s = len(last.values) / last.channel.fs, _seconds(groups[shown[-1]])
    notes = [cut_off(path, held_s, claimed_s)] if held_s < claimed_s - 1e-9 else []
    if derived := [name for index in others if index not in shown for name in _names(groups[index])]:
        notes.append(f"Left out, as the device derived them from the signal: its second set of {', '.join(derived)}.")
    if len({round(_offset_s(groups[index])) for index in shown}) > 1:
        notes.append("Its leads were recorded in groups, one after another, and each is shown at its own time.")
    source = from_pieces("dicom", path, _in_order([piece for pieces in strips.values() for piece in pieces]), notes)
    stamp = str(dataset.get("AcquisitionDateTime") or "")
    start_s = time_of_day(stamp[8:10], stamp[10:12], stamp[12:14])
    source = replace(source, patient=_patient(dataset), cart=measured(annotations.stated(dataset)), start_s=start_s)
    fs = max(channel.fs for channel in source.channels)
    try:
        waves = annotations.waves(dataset, strips, fs, max((_seconds(groups[i]) for i in medians), default=0))
    except AttributeError, LookupError, TypeError, ValueError:
        return replace(source, warnings=(*source.warnings, "Its annotations are damaged and were left out."))
    length = max(round(channel.n_samples * fs / channel.fs) for channel in source.channels)
    return replace(source, labels=labels_of("embedded", waves, length), labels_fs=fs)


def open_source(path: Path, overrides: Overrides) -> Source:
    import pydicom

    content = _mended(read_whole(path, _MOST_MEGABYTES))
    try:
        # pydicom's warnings quote values from the file, which may identify the patient.
        with warnings.catch_warnings(action="ignore"):
            return _source(path, pydicom.dcmread(io.BytesIO(content), force=True))
    except RecordError:
        raise
    except Exception as error:  # pydicom has no error class of its own for damaged content
        raise RecordError(f"the DICOM file is damaged ({describe(error)[:120]}); export it again") from error
