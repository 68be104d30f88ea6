"""BIOPAC's AcqKnowledge and Student Lab files, through bioread."""

import logging
import math
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.errors import RecordError, describe
from ecgview.formats.source import Channel, Overrides, Source, cut_off

_MOST_MEGABYTES = 2048
_LONGEST_PATTERN = 1 << 24
_REVISIONS = range(30, 256)
_NEW_SEGMENT = "apnd"


def recognises(path: Path, head: bytes) -> bool:
    """There is no signature, only a revision, the header's length, the channels and the milliseconds a sample."""
    for order in "<>" if len(head) >= 24 else "":
        revision, length, count, interval_ms = struct.unpack_from(f"{order}2xiih4xd", head)
        if revision in _REVISIONS and 100 < length < 1 << 20 and 0 < count <= 512 and 1e-4 < interval_ms < 1e6:
            return True
    return False


def _check_size(channels: Sequence[Any]) -> None:
    """bioread allocates what the headers claim, and a pattern as long as the rates take to repeat."""
    if sum(abs(channel.data_length) for channel in channels) > _MOST_MEGABYTES << 20:
        raise RecordError(f"it claims over the limit of {_MOST_MEGABYTES} MB of samples; convert it to EDF")
    dividers = [channel.frequency_divider for channel in channels]
    if min(dividers) < 1 or math.lcm(*dividers) * len(channels) > _LONGEST_PATTERN:
        raise RecordError("its channels' rates are damaged; export it again")


def _load(path: Path) -> tuple[Any, list[np.ndarray]]:
    """The headers, and the stored values of each channel as far as the file holds them."""
    from bioread.reader import Reader

    logging.getLogger("bioread").setLevel(logging.CRITICAL)  # it would print what is raised here
    with path.open("rb") as stream:
        reader = Reader.read_headers(stream)
        if reader.datafile is None:
            raise RecordError("its BIOPAC headers are damaged or cut off; export it again")
        channels = reader.datafile.channels
        _check_size(channels)
        if reader.is_compressed:
            file = Reader.read(stream).datafile
            return file, [channel.raw_data for channel in file.channels]
        parts: list[list[np.ndarray]] = [[np.empty(0, channel.dtype)] for channel in channels]
        try:
            for buffers in reader.stream(target_chunk_size=1 << 16):
                if not any(len(each.buffer) for each in buffers):
                    break
                for part, each in zip(parts, buffers, strict=True):
                    part.append(each.buffer)
        except ValueError:  # the last chunk of a file that is cut off
            pass
        return reader.datafile, [np.concatenate(part) for part in parts]


def open_source(path: Path, overrides: Overrides) -> Source:
    try:
        file, stored = _load(path)
    except RecordError, OSError, MemoryError:
        raise
    except Exception as error:  # bioread has no error class of its own
        raise RecordError(f"the BIOPAC file is damaged ({describe(error)[:120]}); export it again") from error
    channels, baselines = [], []
    warnings: list[str] = []
    for channel, values in zip(file.channels, stored, strict=True):
        fs, step = round(channel.samples_per_second, 9), channel.raw_scale_factor or 1
        # Every amplifier gives a voltage, so only the name, or being alone, marks an ECG.
        alone, calibrated = len(stored) == 1, bool(channel.raw_scale_factor)
        channels.append(Channel(channel.name, fs, len(values), channel.units, 1 / step, calibrated, alone))
        baselines.append(channel.raw_offset / step)
        if len(values) < channel.point_count and not warnings:
            warnings.append(cut_off(path, len(values) / fs, channel.point_count / fs))
    if (count := sum(marker.type_code == _NEW_SEGMENT for marker in file.event_markers or ())) > 1:
        warnings.append(f"It joins {count} segments end to end, so an interval across a join is not a true one.")

    def read(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        with np.errstate(invalid="ignore", over="ignore"):
            return np.array([stored[row][start:stop].astype(float) + baselines[row] for row in rows])

    return Source("biopac", tuple(channels), read, (path,), tuple(warnings))
