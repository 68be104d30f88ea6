"""WFDB annotation files: beats as in MIT-BIH, or bracketed waves as in the QT Database and LUDB."""

import re
import tempfile
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ecgview.errors import RecordError, describe
from ecgview.formats.source import read_bytes
from ecgview.formats.wfdb import quality as wfdb_quality
from ecgview.labels import EVERYWHERE, Labels, spanned_by
from ecgview.leads import FUSED, standard_name
from ecgview.record import Record
from ecgview.waves import ABSENT, KINDS, QRS, P, Region, T, Waves

_KINDS = dict.fromkeys("NLRBAaJSVrFejnE/fQ?", QRS) | {"p": P, "t": T}
# rdann 4.3 never returns from a "## " note that it does not know.
_UNKNOWN_DEFINITION = re.compile(rb"## (?!time resolution: \d|annotation type definitions|end of definitions)")
_RATE_NOTE = b"## time resolution"
_SKIPPED_BEAT = 1.6
_MARGIN_S = 0.3


class _Annotations(NamedTuple):
    sample: np.ndarray
    symbol: np.ndarray
    channel: np.ndarray
    unreadable: tuple[Region, ...]


def channel_names(record: Record) -> list[str]:
    """What each value of `chan` stands for."""
    return list(dict.fromkeys([*record.channels, *record.leads, FUSED]))


def looks_like_annotations(path: Path) -> bool:
    """The format has no signature: it is 16-bit words, and the last is zero."""
    size = path.stat().st_size
    return size % 2 == 0 and read_bytes(path, max(0, size - 2), 2) == bytes(2)


def lead_of_file(path: Path, record: Record) -> str | None:
    """LUDB names each annotation file after its lead."""
    lead = standard_name(path.suffix[1:])
    return lead if lead in record.leads else None


def _rdann(path: Path) -> Any:
    import wfdb

    if not looks_like_annotations(path):
        raise RecordError(f"{path} is not a WFDB annotation file, or it is cut off")
    try:
        with tempfile.TemporaryDirectory() as folder:
            content = path.read_bytes()
            if (safe := _UNKNOWN_DEFINITION.sub(b"#  ", content)) != content or not path.suffix:
                (source := Path(folder) / "labels.ann").write_bytes(safe)
            else:
                source = path.absolute()
            return wfdb.rdann(str(source.with_suffix("")), source.suffix[1:])
    except Exception as error:  # wfdb has no error class of its own
        raise RecordError(f"{path} is not a readable WFDB annotation file ({describe(error)})") from error


def looks_exported(path: Path) -> bool:
    """Nothing in the format names an author, but an export is empty, or has a rate, beats and only our symbols."""
    head = read_bytes(path, 0, 64)
    try:
        symbols = set(_rdann(path).symbol) if _RATE_NOTE in head else set()
    except RecordError:
        return False
    return head == bytes(2) or ("N" in symbols and symbols <= {*"()pNt", wfdb_quality.SYMBOL})


def _read(path: Path, record: Record) -> _Annotations:
    read = _rdann(path)
    # Times may be in frames, or in a resolution of the file's own.
    sample = np.round(read.sample * (record.fs / (read.fs or record.fs))).astype(np.int64)
    symbol, channel = np.array([str(symbol) for symbol in read.symbol], str), np.asarray(read.chan)
    quality = symbol == wfdb_quality.SYMBOL
    changes = (
        wfdb_quality.Change(int(sample[i]), int(channel[i]), int(read.subtype[i]), read.aux_note[i])
        for i in np.flatnonzero(quality)
    )
    unreadable = wfdb_quality.spans_of(changes, channel_names(record), record.n_samples)
    # A change of quality may fall between a wave and its brackets.
    return _Annotations(sample[~quality], symbol[~quality], channel[~quality], unreadable)


def _waves(sample: np.ndarray, symbol: np.ndarray, lead: str) -> Waves:
    at = np.flatnonzero(np.isin(symbol, list(_KINDS)))
    padded, times = np.r_[[""], symbol, [""]], np.r_[0, sample, 0]
    onsets = np.where(padded[at] == "(", times[at], ABSENT)
    offsets = np.where(padded[at + 2] == ")", times[at + 2], ABSENT)
    return Waves.of([lead], 0, [_KINDS[s] for s in symbol[at]], np.column_stack([onsets, sample[at], offsets]))


def _labelled_runs(waves: Waves, fs: float) -> tuple[Region, ...]:
    """The stretches of consecutive labelled beats."""
    beats, margin = waves.anchor[waves.kind == QRS], round(_MARGIN_S * fs)
    if len(beats) < 2:
        return spanned_by(waves)
    rr = np.diff(beats)
    runs = np.split(beats, np.flatnonzero(rr > _SKIPPED_BEAT * np.quantile(rr, 0.25)) + 1)
    return tuple(Region(int(run[0]) - margin, int(run[-1]) + 2 * margin) for run in runs)


def read_per_lead(name: str, files: Sequence[Path], record: Record) -> Labels:
    read = [(_read(file, record), lead_of_file(file, record) or FUSED) for file in files]
    waves = Waves.join(_waves(each.sample, each.symbol, lead) for each, lead in read).in_time_order()
    return Labels(name, waves, spanned_by(waves), tuple(span for each, _ in read for span in each.unreadable))


def read_labels(name: str, path: Path, record: Record) -> Labels:
    if lead_of_file(path, record):
        return read_per_lead(name, [path], record)
    sample, symbol, channel, unreadable = _read(path, record)
    edges = sample[np.isin(symbol, ["[", "]"])].tolist()
    flutter = tuple(Region(a + 1, b + 1) for a, b in zip_longest(edges[::2], edges[1::2], fillvalue=record.n_samples))
    has_waves = np.isin(symbol, ["(", ")", "p", "t"]).any()
    # A beat file may name a second channel where the first is unreadable; a file per channel repeats every beat.
    beats_on = np.bincount(channel[np.isin(symbol, list(_KINDS))].astype(int) % 256)
    numbers = np.flatnonzero(beats_on)
    several = len(numbers) > 1 and (has_waves or np.sort(beats_on)[-2] > beats_on.max() / 2)
    # Where one lead is marked unreadable, the waves that are left still belong to theirs.
    if several or any(span.leads for span in unreadable):
        names = channel_names(record)
        tables = (_waves(sample[channel == n], symbol[channel == n], names[n]) for n in numbers if n < len(names))
        waves = Waves.join(tables).in_time_order()
        covered = spanned_by(waves)
    else:
        waves = _waves(sample, symbol, FUSED)
        covered = spanned_by(waves) if has_waves else EVERYWHERE
    runs = _labelled_runs(waves, record.fs) if has_waves and waves.leads == (FUSED,) else covered
    selective = sum(run.stop - run.start for run in (*runs, *unreadable)) < record.n_samples / 3
    kinds = KINDS if has_waves else ("QRS",)
    return Labels(name, waves, runs if selective else covered, flutter + unreadable, kinds, selective)
