"""WFDB header files, as specified in header(5).

The wfdb package is not used here: it drops non-ASCII bytes, so that µV reads as V, and refuses the ISO dates
of some PhysioNet sets.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from ecgview.clock import time_of_day
from ecgview.errors import RecordError
from ecgview.formats.decoding import lines_of

_DEFAULT_FS = 250.0
_DEFAULT_GAIN = 200.0
_LONGEST_HEADER_BYTES = 16 << 20
_RECORD_LINE = re.compile(r"(?P<name>[^\s/]+)(?:/(?P<segments>\d+))?\s+(?P<signals>\d+)(?:\s+(?P<rest>.*))?")
_FORMAT_FIELD = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_GAIN_FIELD = re.compile(r"([^(/]+)(?:\((-?\d+)\))?(?:/(.*))?")


@dataclass(frozen=True)
class Signal:
    file: str
    format: int
    per_frame: int
    skew: int
    byte_offset: int
    gain: float
    calibrated: bool
    baseline: int
    unit: str
    initial: int
    name: str


@dataclass(frozen=True)
class WfdbHeader:
    path: Path
    frame_rate: float
    n_frames: int | None
    signals: tuple[Signal, ...]
    segments: tuple[tuple[str, int], ...]
    """Name and length of each segment of a multi-segment record."""
    start_s: float | None = None


def _lines(content: bytes) -> list[str]:
    return [line for line in map(str.strip, lines_of(content)) if line and not line.startswith("#")]


def looks_like_header(head: bytes) -> bool:
    lines = _lines(head)
    record = _RECORD_LINE.fullmatch(lines[0]) if len(lines) > 1 else None
    if not record:
        return False
    file, *fields = lines[1].split()
    names_a_file = bool(record["segments"]) or bool(re.search(r"~|\.[A-Za-z]", file))
    return names_a_file and bool(fields) and bool(_FORMAT_FIELD.fullmatch(fields[0]))


def read_header(path: Path) -> WfdbHeader:
    with path.open("rb") as stream:
        lines = _lines(stream.read(_LONGEST_HEADER_BYTES))
    line = lines[0] if lines else ""
    try:
        record = _RECORD_LINE.fullmatch(line)
        if not record:
            raise ValueError("a record name and a number of signals are expected")
        fields = (record["rest"] or "").split()
        frame_rate = float(fields[0].split("/")[0]) if fields else _DEFAULT_FS
        n_frames = int(fields[1]) if len(fields) > 1 else 0
        if not 0 < frame_rate < math.inf or n_frames < 0:
            raise ValueError("the rate and the length must be positive")
        expected = int(record["segments"] or record["signals"])
        if len(lines) <= expected:
            raise ValueError(f"it announces {expected} lines but {len(lines) - 1} follow")
        signals, segments = [], []
        for number, line in enumerate(lines[1 : expected + 1]):
            if record["segments"]:
                segments.append(_segment(line))
            else:
                signals.append(_signal(line, number))
    except ValueError as error:
        raise RecordError(f"the header {path.name} is broken at '{line[:60]}': {error}; restore it") from error
    start_s = next((time_of_day(*field.split(":")) for field in fields[2:4] if ":" in field), None)
    return WfdbHeader(path, frame_rate, n_frames or None, tuple(signals), tuple(segments), start_s)


def _segment(line: str) -> tuple[str, int]:
    name, length = line.split()[:2]
    if not length.isdecimal():
        raise ValueError("a segment's length must be a whole number")
    return name, int(length)


def _signal(line: str, number: int) -> Signal:
    given = line.split(maxsplit=8)
    file, layout, scale, _, zero, initial, _, _, name = given + [""] * (9 - len(given))
    storage, calibration = _FORMAT_FIELD.fullmatch(layout), _GAIN_FIELD.fullmatch(scale or "0")
    if not storage or not calibration:
        raise ValueError("a file name, a format and a gain are expected")
    gain = float(calibration[1])
    baseline, first = int(calibration[2] or zero or 0), int(initial or zero or 0)
    if not (gain == 0 or 1e-12 < abs(gain) < 1e15) or max(abs(baseline), abs(first)) > 2**40:
        raise ValueError("the gain or the baseline is out of range")
    return Signal(
        file=file,
        format=int(storage[1]),
        per_frame=int(storage[2] or 1) or 1,
        skew=int(storage[3] or 0),
        byte_offset=int(storage[4] or 0),
        gain=gain or _DEFAULT_GAIN,
        calibrated=gain != 0,
        baseline=baseline,
        unit=calibration[3] or "mV",
        initial=first,
        name=name or f"signal {number}",
    )
