"""AliveCor's ATC files, as Kardia devices record them (ATC File Format Specification 1.7)."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import BeatLabels
from ecgview.clock import time_of_day
from ecgview.errors import RecordError
from ecgview.formats.decoding import terminated
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, read_whole
from ecgview.leads import TWELVE

_SIGNATURE = b"ALIVE\0\0\0"
_FIRST_BLOCK = 12
_MOST_MEGABYTES = 256
_LEADS = {f"ecg{mark}".encode(): lead for mark, lead in zip(" 23456789abc", TWELVE, strict=True)}
_SIGNED_16 = 1
_SYMBOLS = dict(enumerate("?NVAFJ/"))


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith(_SIGNATURE)


def _blocks(content: bytes, warnings: list[str]) -> Iterator[tuple[bytes, bytes]]:
    """Each has a name, a length, its data, and the sum of all those bytes, which the specification calls a CRC."""
    at = _FIRST_BLOCK
    while at + 8 <= len(content):
        name, length = struct.unpack_from("<4sI", content, at)
        end, what = at + 8 + length, f"lead {_LEADS[name]}" if name in _LEADS else "one of its blocks"
        checksum = int(np.frombuffer(content[at:end], np.uint8).sum(dtype=np.uint64)) % 2**32
        if end + 4 > len(content):
            warnings.append(f"The file is cut off in {what}; what follows is missing.")
        elif checksum != int.from_bytes(content[end : end + 4], "little"):
            warnings.append(f"The checksum of {what} is wrong, so it may be damaged.")
        yield name, content[at + 8 : end]
        at = end + 4


def _samples(block: bytes) -> np.ndarray:
    return np.frombuffer(block, "<i2", len(block) // 2)


def _beats(block: bytes, fs: int, n_samples: int) -> tuple[AnnotationSet, ...]:
    ticks_per_s = int.from_bytes(block[:4], "little")
    if not ticks_per_s or len(block) < 4:
        return ()
    events = np.frombuffer(block[4:], [("tick", "<u4"), ("type", "<u2")], (len(block) - 4) // 6)
    at = np.round(events["tick"] * (fs / ticks_per_s))
    beats = BeatLabels.of(at, [_SYMBOLS.get(code, "Q") for code in events["type"].tolist()])
    beats = beats.take(at < n_samples)
    return (AnnotationSet.of_beats("embedded", beats),) if len(beats) else ()


def open_source(path: Path, overrides: Overrides) -> Source:
    warnings: list[str] = []
    blocks = dict(_blocks(read_whole(path, _MOST_MEGABYTES), warnings))
    if len(blocks.get(b"fmt ", b"")) < 5:
        raise RecordError("its ATC format block is missing or cut off; export it again")
    coding, fs, nanovolts = struct.unpack_from("<BHH", blocks[b"fmt "])
    if coding != _SIGNED_16:
        raise RecordError(f"its samples have the unknown ATC format {coding}; export it again")
    pieces = [
        DecodedChannel(Channel(lead, fs or np.nan, 0, "nV", 1 / (nanovolts or 1e3), nanovolts > 0), 0, values)
        for name, lead in _LEADS.items()
        if len(values := _samples(blocks.get(name, b"")))
    ]
    source = from_pieces("kardia", path, pieces, list(dict.fromkeys(warnings)))
    length = max((len(piece.values) for piece in pieces), default=0)
    start_s = time_of_day(*terminated(blocks.get(b"info", b"")[:32])[11:19].split(":"))
    return replace(source, start_s=start_s, labels=_beats(blocks.get(b"ann ", b""), fs, length) if fs else ())
