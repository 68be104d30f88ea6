"""WFDB records, of one segment or many."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.source import Channel, Overrides, Source, cut_off, millivolts_per
from ecgview.formats.wfdb.header import Signal, WfdbHeader, looks_like_header, read_header
from ecgview.formats.wfdb.signal import SignalFile

_NOTHING = "~"


def recognises(path: Path, head: bytes) -> bool:
    # A broken header no longer looks like one, and its extension earns it the more helpful message.
    return looks_like_header(head) or path.suffix.lower() == ".hea"


class _Segment:
    """The signal files of one header, placed on the record's timeline."""

    def __init__(self, header: WfdbHeader, start: int, claimed: int | None) -> None:
        self.signals = header.signals
        self.start = start
        self.files: list[tuple[SignalFile, list[int]]] = []
        for name, group in groupby(range(len(self.signals)), lambda index: self.signals[index].file):
            members = list(group)
            if name != _NOTHING and self.signals[members[0]].format != 0:
                self.files.append((SignalFile(header.path.parent / name, [self.signals[i] for i in members]), members))
        held = [file.n_frames for file, _ in self.files]
        claimed = claimed or max(held, default=0)
        self.n_frames = min(claimed, max(held, default=0))
        self.warnings = [
            cut_off(file.path, file.n_frames / header.frame_rate, claimed / header.frame_rate)
            for file, _ in self.files
            if file.n_frames < claimed
        ]

    def read(self, indices: Sequence[int], first: int, last: int) -> dict[int, np.ndarray]:
        values: dict[int, np.ndarray] = {}
        for file, members in self.files:
            if wanted := [index for index in members if index in indices]:
                values.update(zip(wanted, file.read([i - members[0] for i in wanted], first, last), strict=True))
        return values


class _Reader:
    """Reads the record's signals from whichever segments hold them, on the scale of the record's layout."""

    def __init__(self, layout: Sequence[Signal], segments: Sequence[_Segment], by_name: bool) -> None:
        self._layout, self._segments, self._by_name = layout, segments, by_name

    def __call__(self, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        per_frame = self._layout[rows[0]].per_frame
        first, last = start // per_frame, -(-stop // per_frame)
        samples = np.full((len(rows), (last - first) * per_frame), np.nan, np.float32)
        for segment in self._segments:
            begin, end = max(first, segment.start), min(last, segment.start + segment.n_frames)
            if begin >= end:
                continue
            indices = [self._index_in(segment, row) for row in rows]
            values = segment.read(indices, begin - segment.start, end - segment.start)
            for target, row, index in zip(samples, rows, indices, strict=True):
                if index in values:
                    scale = _scale(segment.signals[index]) / _scale(self._layout[row])
                    target[(begin - first) * per_frame : (end - first) * per_frame] = values[index] * scale
        return samples[:, start - first * per_frame : stop - first * per_frame]

    def _index_in(self, segment: _Segment, row: int) -> int:
        wanted = self._layout[row]
        for index, signal in enumerate(segment.signals):
            if (signal.name == wanted.name if self._by_name else index == row) and signal.per_frame == wanted.per_frame:
                return index
        return -1


def _scale(signal: Signal) -> float:
    return (millivolts_per(signal.unit) or 1) / signal.gain


def _open_segments(header: WfdbHeader) -> tuple[Sequence[Signal], list[_Segment], int]:
    """The layout, the segments and the length in frames of a multi-segment record."""
    layout: Sequence[Signal] = ()
    segments, start = [], 0
    for name, length in header.segments:
        if name != _NOTHING:
            path = header.path.parent / f"{name}.hea"
            if not path.is_file():
                raise RecordError(f"its segment {path.name} is missing; put it beside the header")
            part = read_header(path)
            layout = layout or part.signals
            if length:
                segments.append(_Segment(part, start, length))
        start += length
    return layout, segments, start


def open_source(path: Path, overrides: Overrides) -> Source:
    header = read_header(path)
    if header.segments:
        layout, segments, n_frames = _open_segments(header)
    else:
        layout, segments = header.signals, [_Segment(header, 0, header.n_frames)]
        n_frames = segments[0].n_frames
    if not layout:
        raise RecordError("its header lists no signals")
    channels = tuple(
        Channel(s.name, header.frame_rate * s.per_frame, n_frames * s.per_frame, s.unit, s.gain, s.calibrated)
        for s in layout
    )
    # A first segment of no length lists the signals, and the others then hold any of them, in any order.
    variable_layout = bool(header.segments) and header.segments[0][1] == 0
    return Source(
        "wfdb",
        channels,
        _Reader(layout, segments, variable_layout),
        signal_files=tuple(file.path for segment in segments for file, _ in segment.files),
        warnings=tuple(warning for segment in segments for warning in segment.warnings),
        frame_rate=header.frame_rate,
        start_s=header.start_s,
    )
