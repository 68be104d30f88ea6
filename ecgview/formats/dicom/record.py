"""DICOM waveform objects (PS3.3, C.10.9 and C.10.10) of any class."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError, describe
from ecgview.formats.annotations.fiducials import Fiducial, joined, labels_of
from ecgview.formats.cart import Stated, measured
from ecgview.formats.source import Channel, Overrides, Piece, Source, cut_off, from_pieces, patient_line, read_whole
from ecgview.leads import CODES, FUSED, standard_name
from ecgview.waves import OFFSET, ONSET, PEAK

_MOST_MEGABYTES = 4096
_SAMPLE_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4", "SV": "i8", "UV": "u8"}
_LEAD_CODE_PREFIXES = ("5.6.3-9-", "2:")
_FIDUCIALS = {
    "5.10.3-1": ("P", ONSET), "5.10.3-2": ("P", OFFSET), "5.10.3-3": ("QRS", ONSET), "5.10.3-4": ("QRS", OFFSET),
    "5.10.3-5": ("T", OFFSET), "5.7.1-3": ("QRS", PEAK),
}  # fmt: skip
_SEGMENTS = {"10:256": "P", "10:1600": "QRS", "10:1024": "T"}
# SCP-ECG's codes, then those of ISO/IEEE 11073 (PS3.16, CID 3227 to 3229 and 3689).
_MEASUREMENTS = {
    "5.10.2.5-1": "Heart rate", "5.10.2.1-3": "RR", "5.13.5-5": "P duration", "5.13.5-7": "PR", "5.13.5-9": "QRS",
    "5.13.5-11": "QT", "5.10.2.5-5": "QTc", "5.10.3-11": "P axis", "5.10.3-13": "QRS axis", "5.10.3-15": "T axis",
    "2:16016": "Heart rate", "2:16168": "RR", "2:16000": "RR", "2:16184": "P duration", "2:15872": "PR",
    "2:16156": "QRS", "2:16160": "QT", "2:15876": "QTc", "2:15880": "QTc", "2:16128": "P axis",
    "2:16132": "QRS axis", "2:16136": "T axis",
}  # fmt: skip
_WAVEFORM_DATA_TAG = struct.pack("<HH", 0x5400, 0x1010)
_CLOSE_ITEM_AND_SEQUENCE = struct.pack("<HHIHHI", 0xFFFE, 0xE00D, 0, 0xFFFE, 0xE0DD, 0)
_LONGEST_MEDIAN_S = 2.5


def recognises(path: Path, head: bytes) -> bool:
    """Some archives store objects without the preamble; they start with a tag of group 2 or 8, and name their class."""
    return head[128:132] == b"DICM" or (
        head[:2] in (b"\x02\x00", b"\x08\x00") and b"1.2.840.10008.5.1.4.1.1" in head[:999]
    )


def _mended(content: bytes) -> bytes:
    """Close a file that ends within its samples, so that those before the cut can be read."""
    at = content.rfind(_WAVEFORM_DATA_TAG) + 4
    at += 4 if content[at : at + 2] in (b"OW", b"OB") else 0
    held = (len(content) - at - 4) // 2 * 2
    if at < 4 or held < 0 or int.from_bytes(content[at : at + 4], "little") <= held:
        return content
    return content[:at] + held.to_bytes(4, "little") + content[at + 4 : at + 4 + held] + _CLOSE_ITEM_AND_SEQUENCE


def _first(item: Any, sequence: str, keyword: str) -> str:
    return str((item.get(sequence) or [{}])[0].get(keyword) or "")


def _name(definition: Any) -> str:
    code = _first(definition, "ChannelSourceSequence", "CodeValue")
    for prefix in _LEAD_CODE_PREFIXES:
        if (number := code.removeprefix(prefix)) != code and number.isdecimal() and int(number) in CODES:
            return CODES[int(number)]
    label, meaning = definition.get("ChannelLabel"), _first(definition, "ChannelSourceSequence", "CodeMeaning")
    return standard_name(str(label or meaning))


def _pieces(group: Any, byte_order: str) -> Iterator[Piece]:
    kind = np.dtype(byte_order + _SAMPLE_TYPES[group.WaveformSampleInterpretation])
    count, fs, data = int(group.NumberOfWaveformChannels), float(group.SamplingFrequency), group.WaveformData
    length = min(int(group.NumberOfWaveformSamples), len(data) // kind.itemsize // count)
    samples = np.frombuffer(data, kind, length * count).reshape(length, count).T
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", kind)[:1]
    start = round(float(group.get("MultiplexGroupTimeOffset") or 0) * fs / 1000)
    for definition, values in zip(group.ChannelDefinitionSequence, samples, strict=True):
        step = float(definition.get("ChannelSensitivity") or 1) * float(
            definition.get("ChannelSensitivityCorrectionFactor") or 1
        )
        unit = _first(definition, "ChannelSensitivityUnitsSequence", "CodeValue")
        baseline = float(definition.get("ChannelBaseline") or 0)
        shifted = values + baseline / step if baseline else values
        # Zero is also an ordinary sample, so it cannot stand for a gap.
        gapped = np.where(values == padding, np.nan, shifted) if padding.any() else shifted
        yield Piece(Channel(_name(definition), fs, 0, unit, 1 / step), start, gapped)


def _fiducials(dataset: Any, strips: list[int], median_length: int) -> list[Fiducial]:
    groups: dict[int, list[Fiducial]] = {}
    for item in dataset.get("WaveformAnnotationSequence") or ():
        code, (number, channel, *_) = (
            _first(item, "ConceptNameCodeSequence", "CodeValue"),
            item.ReferencedWaveformChannels,
        )
        if number - 1 not in strips or code not in (*_FIDUCIALS, *_SEGMENTS):
            continue
        strip = dataset.WaveformSequence[number - 1]
        if "ReferencedSamplePositions" in item:
            times = np.atleast_1d(item.ReferencedSamplePositions) - 1  # DICOM counts from 1
        else:
            times = np.round(
                np.array(item.get("ReferencedTimeOffsets", []), float, ndmin=1) * float(strip.SamplingFrequency)
            )
        lead = _name(strip.ChannelDefinitionSequence[channel - 1]) if channel else FUSED
        limits = "SEGMENT" in item.get("TemporalRangeType", "")
        for index, at in enumerate(times):
            kind, point = _FIDUCIALS.get(code) or (_SEGMENTS[code], (ONSET, OFFSET)[index % 2] if limits else PEAK)
            groups.setdefault(item.get("AnnotationGroupNumber", 0), []).append(Fiducial(lead, kind, int(at), point))
    # Carts list the median beat's points first, as if they were the strip's.
    ordered = [groups[number] for number in sorted(groups)]
    of_median = bool(ordered) and max(fiducial.at for fiducial in ordered[0]) < median_length
    return [fiducial for group in ordered[of_median:] for fiducial in group]


def _stated(dataset: Any) -> Iterator[Stated]:
    """The measurements that belong to no one lead or time."""
    for item in dataset.get("WaveformAnnotationSequence") or ():
        with suppress(Exception):  # pydicom decodes a value only now, and a damaged one must not cost the signal
            name = _MEASUREMENTS.get(_first(item, "ConceptNameCodeSequence", "CodeValue"))
            channels = list(item.get("ReferencedWaveformChannels") or ())[1::2]
            if name and (len(channels) != 1 or not channels[0]) and not item.get("TemporalRangeType"):
                yield name, item.get("NumericValue"), _first(item, "MeasurementUnitsCodeSequence", "CodeValue")


def _patient(dataset: Any) -> str:
    name, patient_id, born = (str(dataset.get(key) or "") for key in ("PatientName", "PatientID", "PatientBirthDate"))
    family, _, given = name.partition("^")
    return patient_line(family, given.replace("^", " "), patient_id, born)


def _source(path: Path, dataset: Any) -> Source:
    groups = dataset.get("WaveformSequence")
    if not groups:
        raise RecordError("this DICOM file holds no waveform; it may be an image or a PDF of an ECG, or cut off")
    seconds = [group.NumberOfWaveformSamples / float(group.SamplingFrequency) for group in groups]
    medians = [index for index, length in enumerate(seconds) if length < min(_LONGEST_MEDIAN_S, max(seconds) / 2)]
    strips = [index for index in range(len(groups)) if index not in medians]
    # A filtered copy of the strip is no second set of leads.
    strips = [index for index in strips if groups[index].get("WaveformOriginality") != "DERIVED"] or strips
    byte_order = ">" if dataset.original_encoding[1] is False else "<"
    pieces = [piece for index in strips for piece in _pieces(groups[index], byte_order)]
    origin_s = min(piece.start / piece.channel.fs for piece in pieces)
    pieces = [piece._replace(start=piece.start - round(origin_s * piece.channel.fs)) for piece in pieces]
    held_s, claimed_s = len(pieces[-1].values) / pieces[-1].channel.fs, seconds[strips[-1]]
    source = from_pieces("dicom", path, pieces, [cut_off(path, held_s, claimed_s)] if held_s < claimed_s - 1e-9 else [])
    stamp = str(dataset.get("AcquisitionDateTime") or "")
    start_s = time_of_day(stamp[8:10], stamp[10:12], stamp[12:14])
    source = replace(source, patient=_patient(dataset), cart=measured(_stated(dataset)), start_s=start_s)
    median_length = max((groups[index].NumberOfWaveformSamples for index in medians), default=0)
    try:
        waves = joined(_fiducials(dataset, strips, median_length), source.channels[0].fs)
    except (AttributeError, LookupError, TypeError, ValueError):
        return replace(source, warnings=(*source.warnings, "Its annotations are damaged and were left out."))
    return replace(source, labels=labels_of("embedded", waves, source.channels[0].n_samples))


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
