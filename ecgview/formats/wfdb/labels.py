"""What WFDB annotation files say: beats as in MIT-BIH, or bracketed waves as in the QT Database and LUDB."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgview.annotation_set import EVERYWHERE, AnnotationSet, Note, SetOrigin, each_of, spanned_by
from ecgview.beats import SYMBOLS, BeatLabels, Rhythm
from ecgview.errors import RecordError
from ecgview.formats.flutter import bracketed, with_flutter
from ecgview.formats.source import read_bytes
from ecgview.formats.wfdb import quality
from ecgview.formats.wfdb.annotations import Annotation, AnnotationFile, decode
from ecgview.leads import FUSED, standard_name
from ecgview.record import Record
from ecgview.waves import ABSENT, KINDS, PEAK, QRS, P, Region, T, Waves

BY_LEAD = b"# ecgview: chan is the lead"
"""In the head of our exports of waves. Without it, a file with one `chan` throughout belongs to no lead."""
MARKED_WRONG = b"marked wrong"
"""The note on the peak of a wave that the reviewer rejected but did not correct."""
WAVE_SYMBOLS = dict.fromkeys(SYMBOLS, QRS) | {"p": P, "t": T}
_MEANINGS = {
    "|": "artefact", "s": "ST change", "T": "T change", "*": "systole", "D": "diastole", "^": "pacer spike",
    "u": "U wave", "!": "flutter wave", "[": "ventricular flutter begins", "]": "ventricular flutter ends",
    "x": "blocked P",
}  # fmt: skip
_SKIPPED_BEAT = 1.6
_MARGIN_S = 0.3
_SAME_BEAT_S = 0.15


def channel_names(record: Record) -> list[str]:
    """What each value of `chan` stands for."""
    return list(dict.fromkeys([*record.renamed.of(record.channels), *record.leads, FUSED]))


def looks_like_annotations(path: Path) -> bool:
    """The format has no signature: it is 16-bit words, and the last is zero."""
    size = path.stat().st_size
    return size % 2 == 0 and read_bytes(path, max(0, size - 2), 2) == bytes(2)


def lead_of_file(path: Path, record: Record) -> str | None:
    """LUDB names each annotation file after its lead."""
    lead = record.renamed[standard_name(path.suffix[1:])]
    return lead if lead in record.leads else None


def looks_exported(path: Path) -> bool:
    """It is empty, says that it is ours, or is like what the first release wrote: a rate and only its symbols."""
    try:
        file = decode(path.read_bytes(), path)
    except RecordError:
        return False
    symbols = {row.symbol for row in file.rows}
    is_like = bool(file.resolution) and "N" in symbols and symbols <= {*"()pNt", quality.SYMBOL}
    return not file.rows or BY_LEAD in file.head or is_like


def samples_per_tick(file: AnnotationFile, record: Record) -> float:
    """By the rate that the recording states. Correcting that rate changes no sample's number, so it moves nothing."""
    if file.resolution is None:
        return record.samples_per_frame
    return 1 if np.isclose(file.resolution, record.fs) else (record.stated_fs or file.resolution) / file.resolution


def rhythm_name(row: Annotation) -> str | None:
    return row.text[1:] if row.symbol == "+" and row.text.startswith("(") else None


class AnnotationReader:
    """One file, as it applies to a record. `lead` is the one that the file's name gives."""

    def __init__(self, file: AnnotationFile, record: Record, lead: str | None = None) -> None:
        self.file, self.record, self.scale = file, record, samples_per_tick(file, record)
        rows = file.rows
        self.sample = np.round(np.array([row.tick for row in rows]) * self.scale).astype(np.int64)
        self.symbol, self._chan = np.array([row.symbol for row in rows], str), np.array([r.chan for r in rows], int)
        self.has_waves = bool(np.isin(self.symbol, ["(", ")", "p", "t"]).any())
        changes = (
            quality.QualityChange(int(self.sample[i]), rows[i].chan, rows[i].subtype, rows[i].text)
            for i in np.flatnonzero(self.symbol == quality.SYMBOL)
        )
        self.unreadable = quality.spans_of(changes, channel_names(record), record.n_samples)
        self.by_channel = not lead and self._is_by_channel()
        leads = enumerate(channel_names(record)) if self.by_channel else [(None, lead or FUSED)]
        parts = [self._waves_of(chan, name) for chan, name in leads if chan is None or chan in self._chan]
        self.waves = Waves.join(waves for waves, _ in parts)
        self.rows = np.concatenate([np.empty((0, 3), int), *(rows for _, rows in parts)])
        """For each wave, the annotations of its onset, peak and offset, or `ABSENT`."""

    def _is_by_channel(self) -> bool:
        # A beat file may name a second channel where the first is unreadable; a file per channel repeats every beat.
        waves_on = np.bincount(self._chan[np.isin(self.symbol, list(WAVE_SYMBOLS))])
        if np.count_nonzero(waves_on) > 1:
            several = self.has_waves or np.sort(waves_on)[-2] > waves_on.max() / 2
        else:
            several = self.has_waves and len(waves_on) > 1 and self.file.resolution is not None
        # Where one lead is marked unreadable, the waves that are left still belong to theirs.
        return bool(several or BY_LEAD in self.file.head or (self.has_waves and any(s.leads for s in self.unreadable)))

    def _waves_of(self, chan: int | None, lead: str) -> tuple[Waves, np.ndarray]:
        # Other annotations may fall between a wave and its brackets.
        own = np.flatnonzero(np.isin(self.symbol, [*WAVE_SYMBOLS, *"()u"]) & (chan is None or self._chan == chan))
        symbol, padded = np.r_[[""], self.symbol[own], [""]], np.r_[ABSENT, own, ABSENT]
        at = np.flatnonzero(np.isin(symbol, list(WAVE_SYMBOLS)))
        onsets = np.where(symbol[at - 1] == "(", padded[at - 1], ABSENT)
        rows = np.column_stack([onsets, padded[at], np.where(symbol[at + 1] == ")", padded[at + 1], ABSENT)])
        points = np.where(rows == ABSENT, ABSENT, self.sample[rows]) if len(rows) else rows
        return Waves.of([lead], 0, [WAVE_SYMBOLS[s] for s in symbol[at]], points), rows

    def unvouched(self) -> tuple[Region, ...]:
        wrong = np.array([self.file.rows[row].note == MARKED_WRONG for row in self.rows[:, PEAK].tolist()], bool)
        return each_of(self.waves.take(wrong))

    def rhythms(self) -> list[Rhythm]:
        begins = sorted(
            (
                (int(self.sample[i]), name)
                for i in np.flatnonzero(self.symbol == "+")
                if (name := rhythm_name(self.file.rows[i]))
            ),
            key=lambda change: change[0],
        )
        stops = [*(at for at, _ in begins[1:]), self.record.n_samples]
        named = [Rhythm(at, stop, name) for (at, name), stop in zip(begins, stops, strict=False)]
        return with_flutter(named, self.flutter())

    def flutter(self) -> tuple[Region, ...]:
        return bracketed(self.sample, self.symbol, self.record.n_samples)

    def beats(self) -> BeatLabels:
        """A file of waves by lead may use `N` for any complex, so it classifies only if it has other labels too."""
        peaks = self.rows[self.waves.kind == QRS, 1]
        peaks = peaks[np.argsort(self.sample[peaks], kind="stable")]
        if self.waves.leads != (FUSED,):
            if (self.symbol[peaks] == "N").all() and (self.has_waves or BY_LEAD in self.file.head):
                return BeatLabels.of()
            peaks = peaks[np.diff(self.sample[peaks], prepend=-(1 << 40)) > _SAME_BEAT_S * self.record.heart_fs]
        return BeatLabels.of(self.sample[peaks], self.symbol[peaks], rhythms=self.rhythms())

    def notes(self) -> list[Note]:
        notes = []
        for at, row in zip(self.sample.tolist(), self.file.rows, strict=True):
            if row.symbol == quality.SYMBOL:
                notes.append(Note(at, row.symbol, row.text or quality.meaning(row.subtype, channel_names(self.record))))
            elif row.symbol not in (*WAVE_SYMBOLS, "(", ")") and not rhythm_name(row):
                notes.append(Note(at, row.symbol, row.text or _MEANINGS.get(row.symbol, row.symbol)))
            elif row.note and row.symbol != "+" and row.text:
                notes.append(Note(at, '"', row.text))
        return sorted(notes)


def _labelled_runs(waves: Waves, fs: float) -> tuple[Region, ...]:
    """The stretches of consecutive labelled beats."""
    beats, margin = waves.anchor[waves.kind == QRS], round(_MARGIN_S * fs)
    if len(beats) < 2:
        return spanned_by(waves)
    rr = np.diff(beats)
    runs = np.split(beats, np.flatnonzero(rr > _SKIPPED_BEAT * np.quantile(rr, 0.25)) + 1)
    return tuple(Region(int(run[0]) - margin, int(run[-1]) + 2 * margin) for run in runs)


def read_per_lead(name: str, files: Sequence[Path], record: Record) -> AnnotationSet:
    read = [AnnotationReader(decode(file.read_bytes(), file), record, lead_of_file(file, record)) for file in files]
    waves, unreadable = Waves.join(each.waves for each in read), tuple(s for each in read for s in each.unreadable)
    notes = tuple(sorted({note for each in read for note in each.notes()}))
    labels = AnnotationSet(
        name, waves.in_time_order(), spanned_by(waves), unreadable, beats=read[0].beats(), notes=notes
    )
    return replace(labels, unvouched=tuple(region for each in read for region in each.unvouched()))


def read_labels(name: str, path: Path, record: Record) -> AnnotationSet:
    source = SetOrigin(path.read_bytes(), lead_of_file(path, record))
    if source.lead:
        return replace(read_per_lead(name, [path], record), source=source)
    read = AnnotationReader(decode(source.content, path), record)
    waves, flutter = read.waves.in_time_order(), read.flutter()
    covered = spanned_by(waves) if read.has_waves or read.by_channel else EVERYWHERE
    runs = _labelled_runs(waves, record.heart_fs) if read.has_waves and not read.by_channel else covered
    selective = sum(run.stop - run.start for run in (*runs, *read.unreadable)) < record.n_samples / 3
    return AnnotationSet(
        name, waves, runs if selective else covered, flutter + read.unreadable, KINDS if read.has_waves else ("QRS",),
        selective, beats=read.beats(), notes=tuple(read.notes()), flutter=flutter, unvouched=read.unvouched(),
        source=source,
    )  # fmt: skip
