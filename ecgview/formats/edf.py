"""EDF, EDF+ and BDF.

edfio is not used here: it joins an EDF+D file's records across gaps and loads a BDF file whole. The tests hold this
reader equal to it.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError
from ecgview.formats.decoding import decode
from ecgview.formats.source import Channel, Overrides, Source, cut_off, patient_line, read_bytes
from ecgview.formats.wfdb.signal import unpack_24

_BLOCK = 256
_BDF = b"\xffBIOSEMI"
_FIELDS = {
    "label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8, "digital_min": 8, "digital_max": 8,
    "prefilter": 80, "samples": 8,
}  # fmt: skip
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_TIMED_LIST = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?))?\x14([^\0]*)")


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith(_BDF) or (head.startswith(b"0       ") and b"\n" not in head[:_BLOCK])


def _text(field: bytes) -> str:
    return decode(field.replace(b"\0", b" ")).strip()


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _signal_fields(block: bytes, count: int) -> list[dict[str, str]]:
    signals: list[dict[str, str]] = [{} for _ in range(count)]
    start = 0
    for name, width in _FIELDS.items():
        for signal in signals:
            signal[name], start = _text(block[start : start + width]), start + width
    return signals


@dataclass(frozen=True)
class _Records:
    """The data records of a file. Each holds a stretch of every signal, one signal after another."""

    path: Path
    offset: int
    width: int
    ends: Sequence[int]
    """Where each signal ends in a record, in samples."""

    def bounds(self, signal: int) -> tuple[int, int]:
        return self.ends[signal - 1] if signal else 0, self.ends[signal]

    def read(self, signals: Sequence[int], start: int, stop: int) -> np.ndarray:
        """Stored samples `start` to `stop` of signals that have one rate."""
        size = self.width * self.ends[-1]
        length = self.bounds(signals[0])[1] - self.bounds(signals[0])[0]
        first, last = start // length, -(-stop // length)
        if last - first <= 2:  # a record may last hours, so only what is asked for is read
            spans = [
                (record, max(start - record * length, 0), min(stop - record * length, length))
                for record in range(first, last)
            ]
            return np.array([np.concatenate([self._part(signal, *span) for span in spans]) for signal in signals])
        data = read_bytes(self.path, self.offset + first * size, (last - first) * size)
        table = self._decode(data.ljust((last - first) * size, b"\0")).reshape(last - first, -1)
        return np.array(
            [table[:, slice(*self.bounds(s))].ravel()[start - first * length :][: stop - start] for s in signals]
        )

    def raw(self, signal: int, record: int, start: int, stop: int) -> bytes:
        at = self.offset + self.width * (record * self.ends[-1] + self.bounds(signal)[0] + start)
        return read_bytes(self.path, at, self.width * (stop - start)).ljust(self.width * (stop - start), b"\0")

    def _part(self, signal: int, record: int, start: int, stop: int) -> np.ndarray:
        return self._decode(self.raw(signal, record, start, stop))

    def _decode(self, data: bytes) -> np.ndarray:
        return np.frombuffer(data, "<i2") if self.width == 2 else unpack_24(data)


def _runs(onset_s: Callable[[int], float], count: int, duration_s: float) -> list[tuple[int, float]]:
    """The first record and the time of each unbroken stretch. Halving finds the gaps without reading every record."""
    origin = onset_s(0)
    runs, pending = [(0, 0.0)], [(0, count - 1)]
    while pending:
        first, last = pending.pop()
        missing = onset_s(last) - onset_s(first) - (last - first) * duration_s
        if not missing > -duration_s / 2:
            raise RecordError("its data records are not in order of time; export it again")
        if missing > 1e-3 and last == first + 1:
            runs.append((last, onset_s(last) - origin))
        elif missing > 1e-3:
            pending += [(first, (first + last) // 2), ((first + last) // 2, last)]
    return sorted(runs)


def _patient(head: bytes) -> str:
    """Free text in EDF. EDF+ has code, sex, birth date and name, with X for unknown and _ for a space."""
    text = _text(head[8:88])
    if head[193:196] != b"DF+" or len(fields := text.split()) < 4:
        return text
    code, _, born, name = ("" if field == "X" else field for field in fields[:4])
    recorded = "".join(_text(head[88:168]).split()[1:2]).removeprefix("X")
    return patient_line(name.replace("_", " "), patient_id=code, born=born, recorded=recorded)


def _layout(path: Path) -> tuple[bytes, list[dict[str, str]], _Records]:
    head = read_bytes(path, 0, _BLOCK)
    count = int(_text(head[252:256])) if len(head) == _BLOCK else 0
    block = read_bytes(path, _BLOCK, _BLOCK * max(count, 0))
    if count <= 0 or len(block) < _BLOCK * count:
        raise RecordError("its EDF header is cut off or lists no signals; copy it again")
    signals = _signal_fields(block, count)
    lengths = [int(signal["samples"]) for signal in signals]
    if min(lengths) < 0 or not sum(lengths):
        raise RecordError("its data records hold no signal")
    width = 3 if head.startswith(_BDF) else 2
    return head, signals, _Records(path, _BLOCK * (count + 1), width, np.cumsum(lengths).tolist())


def annotations(path: Path, most_records: float = math.inf) -> Iterator[tuple[float, float, str]]:
    """EDF+'s, each as its onset from the first sample and its duration, in seconds, and its text."""
    _, signals, records = _layout(path)
    own = [index for index, signal in enumerate(signals) if signal["label"] in _ANNOTATIONS]
    count, origin = (path.stat().st_size - records.offset) // records.width // records.ends[-1], None
    for record, index in product(range(int(min(count, most_records))), own):
        for onset, duration, texts in _TIMED_LIST.findall(
            records.raw(index, record, 0, int(signals[index]["samples"]))
        ):
            origin = float(onset) if origin is None else origin  # the first list only times its record
            for text in filter(None, texts.split(b"\x14")):
                yield float(onset) - origin, float(duration or 0), _text(text)


def open_source(path: Path, overrides: Overrides) -> Source:
    head, signals, records = _layout(path)
    lengths = [int(signal["samples"]) for signal in signals]
    claimed, duration_s = int(_text(head[236:244])), _number(_text(head[244:252]))
    if not duration_s > 0:
        raise RecordError("its data records hold no signal, as in a file of annotations alone")
    whole, rest = divmod((path.stat().st_size - records.offset) // records.width, sum(lengths))
    if 0 < claimed <= whole:
        whole, rest = claimed, 0
    warnings = [cut_off(path, whole * duration_s, claimed * duration_s)] if claimed > whole else []

    runs = [(0, 0.0)]
    clock = next((index for index, signal in enumerate(signals) if signal["label"] in _ANNOTATIONS), None)
    if head[192:197] in (b"EDF+D", b"BDF+D") and clock is not None and whole:
        length, rest = min(lengths[clock], 32), 0
        runs = _runs(lambda record: float(records.raw(clock, record, 0, length).split(b"\x14")[0]), whole, duration_s)
        if len(runs) > 1:
            warnings.append(f"The recording has {len(runs) - 1} gaps.")

    kept = [index for index, signal in enumerate(signals) if signal["label"] not in _ANNOTATIONS and lengths[index]]
    channels, baselines = [], []
    for index in kept:
        signal, fs = signals[index], lengths[index] / duration_s
        low, high, least, most = (
            _number(signal[f"{a}_{b}"] or "0") for a in ("physical", "digital") for b in ("min", "max")
        )
        calibrated = high != low and most != least
        gain = (most - least) / (high - low) if calibrated else 1
        stored = (whole - runs[-1][0]) * lengths[index] + min(max(rest - records.bounds(index)[0], 0), lengths[index])
        # A polygraph's channels are all voltages, so only the name, or being alone, marks an ECG.
        presumed = len(kept) == 1 or "ECG" in signal["transducer"].upper()
        n_samples = round(runs[-1][1] * fs) + stored
        channels.append(Channel(signal["label"], round(fs, 9), n_samples, signal["unit"], gain, calibrated, presumed))
        baselines.append(least - low * gain if calibrated else 0)

    def read(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        samples = np.full((len(rows), stop - start), np.nan)
        length, fs = lengths[kept[rows[0]]], channels[rows[0]].fs
        for (record, onset_s), (following, _) in zip(runs, [*runs[1:], (whole + 1, 0)], strict=True):
            at = round(onset_s * fs)
            first, last = max(start, at), min(stop, at + (following - record) * length)
            if first < last:
                shift = record * length - at
                samples[:, first - start : last - start] = records.read(
                    [kept[r] for r in rows], first + shift, last + shift
                )
        samples -= np.array([baselines[row] for row in rows])[:, None]
        return samples

    start_s = time_of_day(*(_text(head[at : at + 2]) for at in (176, 179, 182)))
    return Source("edf", tuple(channels), read, (path,), tuple(warnings), patient=_patient(head), start_s=start_s)
