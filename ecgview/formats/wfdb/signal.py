"""Windows of a WFDB signal file, in the storage formats of signal(5).

The wfdb package parses the header again for every window and refuses a file that is cut off. The tests hold
these decoders equal to it.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.source import read_bytes
from ecgview.formats.wfdb.header import Signal

_DIFFERENCES = 8
_FLAC_BITS = {508: 8, 516: 16, 524: 24}


def _signed(values: np.ndarray, bits: int) -> np.ndarray:
    sign = 1 << (bits - 1)
    return ((values & (2 * sign - 1)) ^ sign) - sign


def _octets(data: bytes) -> np.ndarray:
    return np.frombuffer(data, np.uint8).reshape(-1, 3).T.astype(np.int32)


def unpack_24(data: bytes) -> np.ndarray:
    low, middle, high = _octets(data)
    return _signed(low | middle << 8 | high << 16, 24)


def _unpack_212(data: bytes) -> np.ndarray:
    first, shared, second = _octets(data)
    return _signed(np.column_stack([first | (shared & 0x0F) << 8, second | (shared & 0xF0) << 4]).ravel(), 12)


def _unpack_310(data: bytes) -> np.ndarray:
    first, second = np.frombuffer(data, "<u2").reshape(-1, 2).T.astype(np.int32)
    return _signed(np.column_stack([first >> 1, second >> 1, first >> 11 | (second >> 11) << 5]).ravel(), 10)


def _unpack_311(data: bytes) -> np.ndarray:
    word = np.frombuffer(data, "<i4")
    return _signed(np.column_stack([word, word >> 10, word >> 20]).ravel(), 10)


class _Packing(NamedTuple):
    """`samples` values of `bits` bits fill `size` bytes."""

    bits: int
    samples: int
    size: int
    unpack: Callable[[bytes], np.ndarray]


_PACKINGS = {
    8: _Packing(32, 1, 1, lambda data: np.frombuffer(data, "i1")),
    16: _Packing(16, 1, 2, lambda data: np.frombuffer(data, "<i2")),
    24: _Packing(24, 1, 3, unpack_24),
    32: _Packing(32, 1, 4, lambda data: np.frombuffer(data, "<i4")),
    61: _Packing(16, 1, 2, lambda data: np.frombuffer(data, ">i2")),
    80: _Packing(8, 1, 1, lambda data: np.frombuffer(data, "u1").astype(np.int16) - 128),
    160: _Packing(16, 1, 2, lambda data: np.frombuffer(data, "<u2").astype(np.int32) - 32768),
    212: _Packing(12, 2, 3, _unpack_212),
    310: _Packing(10, 3, 4, _unpack_310),
    311: _Packing(10, 3, 4, _unpack_311),
}


class SignalFile:
    """One file and the signals interleaved in it."""

    def __init__(self, path: Path, signals: Sequence[Signal]) -> None:
        self.path = path
        self._signals = signals
        self._format, self._offset = signals[0].format, signals[0].byte_offset
        self._width = sum(signal.per_frame for signal in signals)
        if self._format not in _PACKINGS and self._format not in _FLAC_BITS:
            raise RecordError(f"its header names storage format {self._format}, which WFDB does not define")
        if not path.is_file():
            raise RecordError(f"its signal file {path.name} is missing; put it beside the header")
        if self._format in _FLAC_BITS:
            self._bits = _FLAC_BITS[self._format]
            self.n_frames = max(0, _flac_length(path, len(signals)) - self._offset) // signals[0].per_frame
        else:
            packing = _PACKINGS[self._format]
            self._bits = packing.bits
            self.n_frames = max(0, path.stat().st_size - self._offset) * packing.samples // packing.size // self._width

    def read(self, members: Sequence[int], first: int, last: int) -> list[np.ndarray]:
        """Frames `first` to `last` of some of the file's signals, less their baselines. Invalid samples are NaN."""
        skew = max(self._signals[member].skew for member in members)
        # Differences add up from the start of the file.
        origin = 0 if self._format == _DIFFERENCES else first
        frames = self._frames(origin, max(origin, min(last + skew, self.n_frames)))
        result = []
        for member in members:
            signal = self._signals[member]
            column = sum(earlier.per_frame for earlier in self._signals[:member])
            stored = frames[:, column : column + signal.per_frame].ravel()
            if self._format == _DIFFERENCES:
                stored = np.cumsum(stored, dtype=np.int64) + signal.initial
            values = np.full((last - first) * signal.per_frame, np.nan)
            stored = stored[(first - origin + signal.skew) * signal.per_frame :][: len(values)]
            np.subtract(stored, float(signal.baseline), out=values[: len(stored)])
            values[: len(stored)][stored == -(1 << (self._bits - 1))] = np.nan
            result.append(values)
        return result

    def _frames(self, first: int, last: int) -> np.ndarray:
        if self._format in _FLAC_BITS:
            return self._flac_frames(first, last)
        packing = _PACKINGS[self._format]
        group, skipped = divmod(first * self._width, packing.samples)
        count = (last - first) * self._width
        size = -(-(skipped + count) // packing.samples) * packing.size
        data = read_bytes(self.path, self._offset + group * packing.size, size)
        # A file may end in the middle of a group.
        values = packing.unpack(data + bytes(-len(data) % packing.size))[skipped : skipped + count]
        return values[: len(values) // self._width * self._width].reshape(-1, self._width)

    def _flac_frames(self, first: int, last: int) -> np.ndarray:
        per_frame, channels = self._signals[0].per_frame, len(self._signals)
        start, count = self._offset + first * per_frame, (last - first) * per_frame
        values = _read_flac(self.path, start, count, channels) >> (32 - self._bits)
        values = values[: len(values) // per_frame * per_frame]
        return values.reshape(-1, per_frame, channels).transpose(0, 2, 1).reshape(-1, per_frame * channels)


def _flac_length(path: Path, channels: int) -> int:
    """The samples that can be decoded, which in a cut-off file are fewer than it states."""
    import soundfile

    try:
        info = soundfile.info(str(path))
    except soundfile.SoundFileError as error:
        raise RecordError(f"its signal file {path.name} is not valid FLAC; copy it again") from error
    if info.channels != channels:
        raise RecordError(f"its header lists {channels} signals in {path.name}, which holds {info.channels}")
    if len(_read_flac(path, info.frames - 1, 1, channels)):
        return info.frames
    return bisect_left(range(info.frames), True, key=lambda at: not len(_read_flac(path, at, 2, channels)))


def _read_flac(path: Path, start: int, count: int, channels: int) -> np.ndarray:
    """Left-aligned 32-bit samples, or none where the stream is damaged."""
    import soundfile

    try:
        return soundfile.read(str(path), frames=count, start=start, dtype="int32", always_2d=True)[0]
    except soundfile.SoundFileError:
        return np.empty((0, channels), np.int32)
