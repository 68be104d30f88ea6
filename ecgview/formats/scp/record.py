"""SCP-ECG (EN 1064), versions 1 and 2."""

import binascii
import struct
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError
from ecgview.formats.cart import measured
from ecgview.formats.decoding import terminated
from ecgview.formats.scp import measurements
from ecgview.formats.scp.coding import Table, decode, read_tables, undo_differences
from ecgview.formats.source import (
    Channel,
    DecodedChannel,
    Overrides,
    Source,
    from_pieces,
    iso_date,
    patient_line,
    read_whole,
)
from ecgview.leads import CODES

_MOST_MEGABYTES = 64
_SECTION_HEADER = 16
_PATIENT, _TABLES, _LEADS, _BEATS, _REFERENCE, _RHYTHM, _MEASUREMENTS = 1, 2, 3, 4, 5, 6, 7
_TIME_TAG = 26


def recognises(path: Path, head: bytes) -> bool:
    """Section 0 follows the checksum and the length. Older files lack the signature, but it points to itself."""
    points_to_itself = head[22:28] == bytes(2) + head[10:14] and head[28:32] in (b"\6\0\0\0", b"\7\0\0\0")
    return head[8:10] == bytes(2) and (head[16:22] == b"SCPECG" or points_to_itself)


def _sections(content: bytes) -> dict[int, bytes]:
    (length,) = struct.unpack_from("<I", content, 10)
    pointers = content[6 + _SECTION_HEADER : 6 + length]
    sections = {}
    for number, size, position in struct.iter_unpack("<HII", pointers[: len(pointers) // 10 * 10]):
        section = content[max(position - 1, 0) :][:size]
        if size > _SECTION_HEADER and _PATIENT <= number <= _MEASUREMENTS and len(section) > _SECTION_HEADER:
            if struct.unpack_from("<H", section, 2)[0] != number:
                if number == _MEASUREMENTS:  # the signal can do without them
                    continue
                raise RecordError(
                    "its sections are not where SCP-ECG says, as in some handheld devices' own dialects;"
                    " export it in another format with the maker's software"
                )
            sections[number] = section[_SECTION_HEADER:]
    if _LEADS not in sections or _RHYTHM not in sections:
        raise RecordError(
            "it has no rhythm data (SCP-ECG sections 3 and 6), or is cut off before them; export it again"
        )
    return sections


def _fields(section: bytes) -> dict[int, bytes]:
    """Section 1 is a list of tag, length and value."""
    fields, at = {}, 0
    while at + 3 <= len(section):
        tag, length = struct.unpack_from("<BH", section, at)
        fields[tag], at = section[at + 3 : at + 3 + length], at + 3 + length
    return fields


def _patient(fields: dict[int, bytes]) -> str:
    """Tags 0 to 2 are the names and the ID, 5 is the birth date and 25 that of the recording."""
    born, recorded = (iso_date(*struct.unpack_from("<HBB", fields.get(tag, b"") + bytes(4))) for tag in (5, 25))
    family, given, patient_id = (terminated(fields.get(tag, b"")) for tag in range(3))
    return patient_line(family, given, patient_id, born, recorded)


class _Block(NamedTuple):
    """Section 5 or 6."""

    nanovolts: int
    interval_us: int
    bimodal: bool
    leads: list[np.ndarray]

    @classmethod
    def read(cls, section: bytes, tables: list[Table], lengths: list[int]) -> _Block:
        nanovolts, interval_us, order, bimodal, *sizes = struct.unpack_from(f"<HHBB{len(lengths)}H", section)
        starts = 6 + 2 * len(sizes) + np.cumsum([0, *sizes])
        coded = (section[start : start + size] for start, size in zip(starts, sizes, strict=False))
        leads = [undo_differences(decode(data, tables, most), order) for data, most in zip(coded, lengths, strict=True)]
        return cls(nanovolts, interval_us, bimodal == 1, leads)


class _Beats(NamedTuple):
    """Section 4. Its sample numbers start at 1."""

    reference_ms: int
    fiducial: int
    subtracted: list[tuple[int, int, int, int]]  # type, first, fiducial, last
    protected: list[tuple[int, int]]

    @classmethod
    def read(cls, section: bytes) -> _Beats:
        reference_ms, fiducial, count = struct.unpack_from("<3H", section)
        zones, areas = section[6:][: 14 * count], section[6 + 14 * count :][: 8 * count]
        return cls(
            reference_ms, fiducial, list(struct.iter_unpack("<H3I", zones)), list(struct.iter_unpack("<2I", areas))
        )


def _undo_decimation(values: np.ndarray, beats: _Beats, factor: int, length: int) -> np.ndarray:
    """Bimodal compression keeps every sample around a QRS, and one mean of `factor` samples elsewhere."""
    places, at = [], 0
    for first, last in [*beats.protected, (length + 1, length)]:
        if not at < first <= last + 1 <= length + 1:
            raise ValueError("the protected areas overlap")
        places += [np.arange(at, first - 1, factor) + (factor - 1) / 2, np.arange(first - 1, last)]
        at = last
    times = np.concatenate(places)
    # Padding bits decode as up to seven more values.
    if not -1 <= len(values) - len(times) <= 8:
        raise RecordError("its bimodal compression does not add up; export it without that compression")
    count = min(len(values), len(times))
    return np.interp(np.arange(length), np.maximum.accumulate(times[:count]), values[:count])


def _add_reference(values: np.ndarray, reference: np.ndarray, beats: _Beats) -> None:
    for kind, first, fiducial, last in beats.subtracted:
        if kind == 0 and first:
            at = np.arange(first - 1, min(last, len(values)))
            at = at[(at - fiducial + beats.fiducial >= 0) & (at - fiducial + beats.fiducial < len(reference))]
            values[at] += reference[at - fiducial + beats.fiducial]


def open_source(path: Path, overrides: Overrides) -> Source:
    content = read_whole(path, _MOST_MEGABYTES)
    checksum, size = struct.unpack_from("<HI", content)
    sections = _sections(content)
    if content[15] >= 30:
        raise RecordError("it is SCP-ECG version 3, which is not supported; export it as version 2")
    tables = read_tables(sections[_TABLES]) if _TABLES in sections else []
    count, flags = sections[_LEADS][:2]
    leads = list(struct.iter_unpack("<IIB", sections[_LEADS][2:][: 9 * count]))
    lengths = [max(last - first + 1, 0) for first, last, _ in leads]
    rhythm = _Block.read(sections[_RHYTHM], tables, lengths)
    signals, interval_us = [lead.astype(float) for lead in rhythm.leads], rhythm.interval_us

    if (flags & 1 or rhythm.bimodal) and _BEATS in sections:
        beats = _Beats.read(sections[_BEATS])
        (interval_us,) = struct.unpack_from("<H", sections[_REFERENCE], 2)
        if rhythm.bimodal:
            factor = round(rhythm.interval_us / interval_us)
            if max(lengths) > factor * (max(map(len, signals)) + 1):
                raise RecordError("it claims more samples than it holds; copy it again")
            signals = [_undo_decimation(x, beats, factor, n) for x, n in zip(signals, lengths, strict=True)]
        if flags & 1:
            reference = _Block.read(sections[_REFERENCE], tables, [1000 * beats.reference_ms // interval_us] * count)
            for signal, beat in zip(signals, reference.leads, strict=True):
                _add_reference(signal, beat * reference.nanovolts / rhythm.nanovolts, beats)

    warnings = []
    if len(content) < size:
        warnings.append(f"{path.name} is cut off, so some leads may be short or missing.")
    elif binascii.crc_hqx(content[2:size], 0xFFFF) != checksum:
        warnings.append("Its checksum is wrong, so its samples may be damaged.")
    origin, fs = min(first for first, _, _ in leads), 1e6 / interval_us
    pieces = [
        DecodedChannel(
            Channel(CODES.get(code, f"ECG{number}"), fs, 0, "nV", 1 / rhythm.nanovolts), first - origin, signal
        )
        for number, ((first, _, code), signal) in enumerate(zip(leads, signals, strict=True), start=1)
        if len(signal)
    ]
    cart = measured(measurements.stated(sections.get(_MEASUREMENTS, b"")))
    source, fields = from_pieces("scp", path, pieces, warnings), _fields(sections.get(_PATIENT, b""))
    return replace(source, patient=_patient(fields), cart=cart, start_s=time_of_day(*fields.get(_TIME_TAG, b"")[:3]))
