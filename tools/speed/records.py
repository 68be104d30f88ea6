"""Long recordings, made by repeating public ones."""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ecgview.detectors.signal.resampling import Resampler
from tools.benchmark import names_in_split, progress
from tools.common import headers, open_labelled

TWELVE_FROM = 30

Block = tuple[np.ndarray, int, tuple[str, ...]]
"""Samples, rate and leads."""


def holter_block() -> Block:
    """Half an hour of three leads at 360 Hz, in microvolts."""
    first, second = open_labelled(headers("mitdb", ["119"])[0]).read(0, 648_000)
    return np.round(1000 * np.array([first, second, first - second])).astype("<i2"), 360, ("V1", "V3", "V5")


def resting_block(fs: int) -> Block:
    """Five minutes of twelve leads, in microvolts."""
    records = [open_labelled(header) for header in headers("ludb", names_in_split("ludb"))[:TWELVE_FROM]]
    samples = Resampler(500, fs).apply(np.hstack([record.read() for record in records]))
    return np.round(1000 * samples).astype("<i2"), fs, records[0].leads


def _repeat(stream: BinaryIO, data: bytes, block_s: float, hours: float) -> None:
    for _ in progress(range(max(1, round(hours * 3600 / block_s))), "Writing a record"):
        stream.write(data)


def wfdb(path: Path, block: Block, hours: float) -> Path:
    samples, fs, leads = block
    with path.with_suffix(".dat").open("wb") as stream:
        _repeat(stream, samples.T.tobytes(), samples.shape[1] / fs, hours)
    lines = [f"{path.stem} {len(leads)} {fs}", *(f"{path.stem}.dat 16 1000 16 0 0 0 0 {lead}" for lead in leads)]
    path.with_suffix(".hea").write_text("\n".join(lines))
    return path.with_suffix(".hea")


def edf(path: Path, block: Block, hours: float) -> Path:
    samples, fs, leads = block
    count = len(leads)
    fields = [
        (0, 8),
        ("X", 160),
        ("01.01.00", 8),
        ("00.00.00", 8),
        (256 * (count + 1), 8),
        ("", 44),
        (round(hours * 3600), 8),
    ]
    fields += [(1, 8), (count, 4), *((lead, 16) for lead in leads)]
    for value, width in (("", 80), ("uV", 8), *[(-32768, 8), (32767, 8)] * 2, ("", 80), (fs, 8), ("", 32)):
        fields += [(value, width)] * count
    with path.open("wb") as stream:
        stream.write("".join(str(value).ljust(width) for value, width in fields).encode())
        _repeat(stream, samples.reshape(count, -1, fs).transpose(1, 0, 2).tobytes(), samples.shape[1] / fs, hours)
    return path


def ishne(path: Path, block: Block, hours: float) -> Path:
    samples, fs, leads = block
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<4i", header, 10, 0, round(hours * 3600 * fs), 522, 522)
    struct.pack_into("<4h", header, 156, len(leads), 11, 13, 15)
    struct.pack_into("<3h", header, 206, 1000, 1000, 1000)
    struct.pack_into("<h", header, 272, fs)
    with path.open("wb") as stream:
        stream.write(header)
        _repeat(stream, samples.T.tobytes(), samples.shape[1] / fs, hours)
    return path
