"""WFDB annotation files: waves in the QT Database's notation, or a label for each beat as in MIT-BIH."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from ecgview.analysis.intervals import SAME_BEAT_S
from ecgview.analysis.matching import nearest
from ecgview.beats import ORDINARY, UNLABELLED, VENTRICULAR_CHAOS, BeatLabels, Rhythm
from ecgview.errors import EcgviewError
from ecgview.export.files import replacing
from ecgview.formats.wfdb import quality
from ecgview.formats.wfdb.annotations import Annotation, code_of, encode, resolution_note
from ecgview.formats.wfdb.labels import BY_LEAD, MARKED_WRONG, channel_names
from ecgview.record import Record
from ecgview.spans import Spans
from ecgview.waves import ABSENT, QRS, Region, Waves, held_by

_MOST_CHANNELS = 256
_NO_LABELS = BeatLabels.of()


def peak_symbols(waves: Waves, labels: BeatLabels, fs: float) -> np.ndarray:
    """`p`, `t`, and for a complex its beat's label, or else `N`."""
    label = np.append(labels.symbol, "N")[nearest(labels.at, waves.anchor, SAME_BEAT_S * fs)]
    return np.where(waves.kind == QRS, label, np.array(["p", "N", "t"])[waves.kind])


def wave_rows(
    waves: Waves, symbols: np.ndarray, chans: np.ndarray, wrong: Sequence[Region] = ()
) -> Iterator[Annotation]:
    """`(`, the wave's symbol, then `)`."""
    points = np.column_stack([waves.points[:, 0], waves.anchor, waves.points[:, 2]]).tolist()
    notes = [MARKED_WRONG if is_wrong else b"" for is_wrong in held_by(wrong, waves).tolist()]
    for wave, symbol, chan, note in zip(points, symbols.tolist(), chans.tolist(), notes, strict=True):
        for at, mark in zip(wave, ("(", symbol, ")"), strict=True):
            if at != ABSENT:
                yield Annotation(at, code_of(mark), chan=chan, note=note if mark == symbol else b"")


def quality_rows(unreadable: Sequence[Region], record: Record) -> Iterator[Annotation]:
    for change in quality.changes_of(unreadable, channel_names(record)):
        yield Annotation(change.sample, code_of(quality.SYMBOL), change.subtype, change.chan, 0, change.text.encode())


def rhythm_changes(rhythms: Sequence[Rhythm], n_samples: int) -> set[tuple[int, str]]:
    """A rhythm lasts until the next one begins, so one that nothing follows must be ended."""
    changes = {span.stop: ORDINARY for span in rhythms if span.name != ORDINARY and span.stop < n_samples}
    return set((changes | {span.start: span.name for span in rhythms}).items())


def rhythm_rows(changes: Iterable[tuple[int, str]]) -> Iterator[Annotation]:
    return (Annotation(at, code_of("+"), note=f"({name}".encode()) for at, name in sorted(changes))


def chaos_in(rhythms: Iterable[Rhythm]) -> Spans:
    return Spans.of(span for span in rhythms if span.name in VENTRICULAR_CHAOS)


def bracket_rows(spans: Iterable[tuple[int, int]]) -> Iterator[Annotation]:
    """bxb knows ventricular flutter and fibrillation only by these."""
    for start, stop in spans:
        yield from (Annotation(max(start - 1, 0), code_of("[")), Annotation(stop - 1, code_of("]")))


def write_annotations(path: Path, head: Sequence[bytes], rows: Iterable[Annotation]) -> None:
    if not path.suffix:
        raise EcgviewError(f"{path} needs an extension, which WFDB takes as the annotator; try {path.name}.waves")
    with replacing(path) as partial:
        partial.write_bytes(encode(head, rows))


def _write_in_samples(path: Path, record: Record, rows: Iterable[Annotation], *more: bytes) -> None:
    """The resolution is the rate that the recording states, since that is what other programs will read it at."""
    ordered = sorted(rows, key=lambda row: row.tick)
    write_annotations(path, [resolution_note(record.stated_fs or record.fs), *more] if ordered else [], ordered)


def write_wfdb(
    path: Path,
    record: Record,
    waves: Waves,
    unreadable: Sequence[Region] = (),
    labels: BeatLabels = _NO_LABELS,
    wrong: Sequence[Region] = (),
) -> None:
    """`chan` is the lead's signal number in the recording. Leads that it does not store follow, `all` last."""
    channels = list(dict.fromkeys([*channel_names(record), *waves.leads]))
    if len(channels) > _MOST_CHANNELS:
        raise EcgviewError(f"WFDB annotations hold at most {_MOST_CHANNELS} channels; export CSV instead")
    waves = waves.take(~held_by(unreadable, waves)).in_time_order()
    rows = wave_rows(waves, peak_symbols(waves, labels, record.heart_fs), waves.lead_index(channels), wrong)
    _write_in_samples(path, record, [*quality_rows(unreadable, record), *rows], BY_LEAD)


def write_wfdb_beats(
    path: Path, record: Record, labels: BeatLabels, unreadable: Sequence[Region], others: Iterable[Annotation] = ()
) -> None:
    """To bxb, `?` is a beat of the learning period, so one that has no label yet is `Q`."""
    symbols = np.where(labels.symbol == UNLABELLED, "Q", labels.symbol).tolist()
    beats = (Annotation(at, code_of(symbol)) for at, symbol in zip(labels.at.tolist(), symbols, strict=True))
    rhythms = rhythm_rows(rhythm_changes(labels.rhythms, record.n_samples))
    brackets = bracket_rows(chaos_in(labels.rhythms))
    _write_in_samples(path, record, [*rhythms, *quality_rows(unreadable, record), *others, *beats, *brackets])
