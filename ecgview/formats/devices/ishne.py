"""ISHNE 1.0 Holter files and their beat annotations (Badilini 1998)."""

import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import BeatLabels
from ecgview.clock import time_of_day
from ecgview.errors import RecordError
from ecgview.formats.decoding import terminated
from ecgview.formats.source import Channel, Overrides, Source, cut_off, iso_date, patient_line, read_bytes
from ecgview.leads import TWELVE

ANNOTATION_SIGNATURE = b"ANN  1.0"
_HEADER_BYTES = 522
_LEADS = dict(enumerate(("X", "Y", "Z", *TWELVE, "ES", "AS", "AI"), start=2))
_LEAD_FAULT = -32768
_NOT_BEATS = b"X!C"  # artefact, time-out, calibration pulse
_SYMBOLS = {"N": "N", "V": "V", "S": "S", "B": "B", "P": "/"}


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith(b"ISHNE1.0")


def _data_offset(header: bytes) -> int:
    if len(header) < _HEADER_BYTES:
        raise RecordError("its ISHNE header is cut off; copy it again")
    comment_bytes, _, _, offset = struct.unpack_from("<4i", header, 10)
    return offset if offset >= _HEADER_BYTES else _HEADER_BYTES + max(comment_bytes, 0)


def _patient(header: bytes) -> str:
    given, family, patient_id, day, month, year = struct.unpack_from("<40s40s20s4x3h", header, 28)
    dates = iso_date(year, month, day), iso_date(*struct.unpack_from("<3h", header, 138)[::-1])
    return patient_line(terminated(family), terminated(given), terminated(patient_id), *dates)


def open_source(path: Path, overrides: Overrides) -> Source:
    header = read_bytes(path, 0, _HEADER_BYTES)
    offset = _data_offset(header)
    (claimed,), (count, *codes) = struct.unpack_from("<i", header, 14), struct.unpack_from("<13h", header, 156)
    nanovolts, (fs,) = struct.unpack_from("<12h", header, 206), struct.unpack_from("<H", header, 272)
    if not 1 <= count <= len(codes):
        raise RecordError(f"its ISHNE header claims {count} leads, where 1 to 12 are possible; export it again")
    # The stated length is per lead in some files and over all leads in others, so the file's size decides.
    n_samples = max(0, path.stat().st_size - offset) // (2 * count)
    warnings = (
        [cut_off(path, n_samples / fs, claimed / fs)]
        if fs and claimed > n_samples and not 0 <= n_samples - claimed // count <= min(fs, n_samples // 100)
        else []
    )
    channels = tuple(
        Channel(
            _LEADS.get(code, f"ECG{number}"), fs or np.nan, n_samples, "nV", 1 / (step if step > 0 else 1e3), step > 0
        )
        for number, code, step in zip(range(1, count + 1), codes, nanovolts, strict=False)
    )

    def read(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        data = read_bytes(path, offset + 2 * count * start, 2 * count * (stop - start))
        stored = np.frombuffer(data, "<i2", len(data) // (2 * count) * count).reshape(-1, count).T[list(rows)]
        return np.where(stored == _LEAD_FAULT, np.float32(np.nan), stored)

    start_s = time_of_day(*struct.unpack_from("<3h", header, 150))
    return Source("ishne", channels, read, (path,), tuple(warnings), patient=_patient(header), start_s=start_s)


def read_beats(name: str, path: Path) -> AnnotationSet:
    """After the header: the first position, then a label, a spare byte and the samples since the last, for each."""
    content = path.read_bytes()
    body = content[_data_offset(content[:_HEADER_BYTES]) :]
    events = np.frombuffer(body[4 : len(body) // 4 * 4], [("label", "u1"), ("spare", "u1"), ("step", "<u2")])
    times = int.from_bytes(body[:4], "little") + np.cumsum(events["step"], dtype=np.int64)
    is_beat = ~np.isin(events["label"], list(_NOT_BEATS))
    beats = BeatLabels.of(times[is_beat], [_SYMBOLS.get(chr(label), "Q") for label in events["label"][is_beat]])
    return AnnotationSet.of_beats(name, beats)
