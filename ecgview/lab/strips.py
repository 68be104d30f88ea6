"""Where practice draws its strips: the generator, a specimen, or a folder, which is only ever read."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ecgview import beats
from ecgview.annotation_set import AnnotationSet
from ecgview.errors import EcgviewError, describe
from ecgview.formats import records_in
from ecgview.formats.references import references_beside
from ecgview.lab import heart
from ecgview.lab.clues import Conduction, conduction
from ecgview.lab.generator import generate
from ecgview.lab.noise import Noise
from ecgview.lab.practice import BEATS, WAVES, Exercise
from ecgview.lab.specimen import SYNTHETIC_TITLE, Specimen, excerpt, is_synthetic
from ecgview.record import Record
from ecgview.review.sets import saved_review
from ecgview.review.storage.location import saved_reviews
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.waves import KINDS, QRS, Region, T, held_by

_SECONDS = {WAVES: 4, BEATS: 6}
_SYNTHETIC_S = 6
"""Enough for a dropped beat and the group before it, or for three escapes. Any other length would betray a rhythm."""
_MARGIN_S = 0.06
_LEAST_BEATS = 2
_TRIES = 20
_BURY_T = (beats.FIBRILLATION, beats.FLUTTER)
"""With no baseline, nobody can see where a T wave begins and ends."""
_RATES = {
    heart.FLUTTER_TITLE: (60, 110),
    heart.VT_TITLE: (140, 190),
    heart.SVT_TITLE: (165, 210),
    heart.COMPLETE: (70, 95),
    heart.LONG_QT: (50, 70),
    heart.TWO_TO_ONE: (66, 84),
}
_BLOCKS = (heart.WENCKEBACH, heart.MOBITZ_TWO, heart.TWO_TO_ONE, heart.COMPLETE)
_WITH_ECTOPICS = (heart.SINUS, heart.SINUS, heart.SINUS, heart.RIGHT_BLOCK, heart.LEFT_BLOCK, heart.AF_TITLE)


def strip_at(
    record: Record, annotations: AnnotationSet, lead: str, task: str, start: int, seconds: float = 0
) -> Exercise | None:
    """It begins and ends between waves, where the reference is complete. None if that leaves too little."""
    fs, annotations = record.fs, annotations.on_leads([lead])
    margin, length = round(_MARGIN_S * fs), round((seconds or _SECONDS[task]) * record.heart_fs)
    stop = min(record.n_samples, start + length)
    waves = annotations.waves.take(annotations.waves.on_lead(lead))
    if task == WAVES:
        inside = waves.take((waves.first >= start) & (waves.last < stop))
        # A T wave is no use without its complex.
        inside = inside.take(inside.first >= inside.first[inside.kind != T].min(initial=stop))
        if not len(inside):
            return None
        # A bare peak needs room for the rest of its wave.
        first, last = int(inside.first.min()), int(inside.last.max())
        reach = margin * (1 if (inside.first < inside.last).all() else 3)
        start = max(first - reach, int(waves.last[waves.last < first].max(initial=-1)) + 1)
        stop = min(last + reach, int(waves.first[waves.first > last].min(initial=record.n_samples)))
    own = excerpt(replace(annotations, waves=waves), start, stop)
    if task == BEATS:  # a complex that the edge cuts cannot be labelled
        at = own.beats.at
        own = replace(own, beats=own.beats.take((at > 2 * margin) & (at < stop - start - 2 * margin)))
    samples = record.read(start, stop, [lead])
    complexes = len(own.beats) if task == BEATS else (own.waves.kind == QRS).sum()
    unreadable = any(r.kinds == KINDS and (not r.leads or lead in r.leads) for r in own.ignored)
    if complexes < _LEAST_BEATS or unreadable or not np.isfinite(samples).all():
        return None
    buried = (Region(a, b, kinds=("T",)) for a, b, name in own.beats.rhythms if name in _BURY_T)
    own = replace(own, unvouched=(*own.unvouched, *buried))
    own = replace(own, waves=own.waves.take(~held_by((*own.unvouched, *own.ignored), own.waves)))
    whole = [span.name for span in own.beats.rhythms if span.stop - span.start == stop - start]
    rhythm = beats.RHYTHMS.get(whole[0], "") if whole else ""
    origin = SYNTHETIC_TITLE if is_synthetic(record) else f"Record {record.name} from {start / fs:.1f} s"
    strip = Record.from_samples(samples, fs, [lead], record.name)
    return Exercise(strip, own, task, origin, rhythm, tuple(beats.RHYTHMS.values()) if rhythm else ())


def _drawn(
    record: Record, annotations: AnnotationSet, task: str, rng: np.random.Generator, lead: str = "", seconds: float = 0
) -> Exercise | None:
    leads = [name for name in record.leads if name in annotations.on_leads(record.leads).leads]
    if not leads or (task == BEATS and not len(annotations.beats)):
        return None
    if (
        task == BEATS
        and annotations.source.content
        and annotations.kinds == KINDS
        and (annotations.beats.symbol == "N").all()
    ):
        return None  # a file of waves may write N for any complex
    length = round((seconds or _SECONDS[task]) * record.heart_fs)
    # Ectopic beats are rare, and a strip without one teaches little about them.
    ectopic = annotations.beats.at[np.isin(beats.classes_of(annotations.beats.symbol), ["S", "V"])]
    places = annotations.waves.anchor if task == WAVES else ectopic if len(ectopic) else annotations.beats.at
    for _ in range(_TRIES):
        start = int(rng.choice(places) - rng.uniform(0.2, 0.8) * length)
        # Shared labels were made on the first lead, and beats are told apart best where P waves are plain.
        usual = leads[0] if annotations.is_shared or "II" not in leads else "II"
        chosen = lead or (usual if task == BEATS or annotations.is_shared else leads[rng.integers(len(leads))])
        start = max(0, min(start, record.n_samples - length))
        if exercise := strip_at(record, annotations, chosen, task, start, seconds):
            return exercise
    return None


def from_specimen(specimen: Specimen, lead: str, task: str, rng: np.random.Generator, seconds: float = 0) -> Exercise:
    if not (exercise := _drawn(specimen.record, specimen.reference, task, rng, lead, seconds)):
        raise EcgviewError(f"{specimen.origin} has too few labelled {task} in lead {lead}; choose another source")
    if is_synthetic(specimen.clean):  # annotations would call a long QT a normal rhythm
        exercise = replace(exercise, rhythm="", rhythms=())
    return replace(exercise, origin=specimen.title)


def _telling_strip(specimen: Specimen, rhythm: str, lead: str, rng: np.random.Generator) -> Exercise:
    """A stretch of block that shows what it is."""
    record = specimen.record
    for start in rng.permutation(np.arange(0, record.duration_s - _SYNTHETIC_S, 0.25)):
        exercise = strip_at(record, specimen.reference, lead, WAVES, round(start * record.fs), _SYNTHETIC_S)
        if exercise and _shows_block(rhythm, conduction(exercise.reference.waves, record.fs)):
            return exercise
    return from_generator(WAVES, rng, rhythm)


def _shows_block(rhythm: str, seen: Conduction) -> bool:
    pr_ms = seen.pr_ms
    if rhythm == heart.COMPLETE:  # the P waves that are in sight keep no one distance from the complexes
        return len(seen.complexes) >= 4 and len(seen.p_waves) >= 5 and np.ptp(pr_ms[np.isfinite(pr_ms)]) > 150
    pattern = "".join(np.where(seen.dropped, "x", "o"))
    return ("oxoxo" if rhythm == heart.TWO_TO_ONE else "oooxo") in pattern


def from_generator(task: str, rng: np.random.Generator, rhythm: str = "") -> Exercise:
    rhythm = rhythm or str(rng.choice(heart.RHYTHMS if task == WAVES else _WITH_ECTOPICS))
    values = {p.name: p.default for p in heart.parameters_of(rhythm)}
    values["rate"] = rng.uniform(*_RATES.get(rhythm, (60, 90)))
    for name, spread in (("pr_ms", 30), ("qrs_ms", 12), ("qt_ms", 25)):
        values[name] = values.get(name, 160) + rng.uniform(-spread, spread)
    if task == BEATS:
        values |= {"ectopic_percent": rng.uniform(5, 25), "atrial_percent": rng.uniform(5, 25)}
    elif rhythm == heart.SINUS:
        values["ectopic_percent"] = rng.choice([0, 25])
    specimen = Specimen.cut(*generate(heart.Heart(rhythm, **values), int(rng.integers(1 << 31))), 0)
    # A bundle branch block is named from V1.
    lead = "V1" if rhythm in (heart.LEFT_BLOCK, heart.RIGHT_BLOCK) else "II"
    if task == WAVES and rhythm in (heart.SINUS, heart.AF_TITLE, heart.VT_TITLE):
        lead = str(rng.choice(["II", "V1"]))
    specimen = replace(specimen, noise=Noise(wander_mv=0.02, muscle_mv=0.004))
    if rhythm == heart.VF_TITLE:  # there is nothing to mark, and any mark is false
        strip = Record.from_samples(
            specimen.signal(lead)[None, : round(_SYNTHETIC_S * specimen.clean.fs)],
            specimen.clean.fs,
            [lead],
            specimen.clean.name,
        )
        exercise = Exercise(strip, specimen.reference, task, "")
    elif rhythm in _BLOCKS:
        exercise = _telling_strip(specimen, rhythm, lead, rng)
    else:
        exercise = from_specimen(specimen, lead, task, rng, _SYNTHETIC_S)
    return replace(exercise, origin=SYNTHETIC_TITLE, rhythm=rhythm, rhythms=heart.RHYTHMS)


def _sets_of(record: Record) -> Iterator[AnnotationSet]:
    """Reviews first. A set inside the record is a machine's."""
    reviews: list[Callable[[], AnnotationSet]] = [partial(saved_review, record, name) for name in saved_reviews(record)]
    for load in (*reviews, *references_beside(replace(record, labels=())).values()):
        with suppress(EcgviewError):
            yield load()


def from_folder(folder: Path, task: str, rng: np.random.Generator) -> Exercise:
    try:
        files = records_in(folder)
    except OSError as error:
        raise EcgviewError(describe(error)) from error
    for index in rng.permutation(len(files)):
        with suppress(EcgviewError, OSError):
            record = open_as_reviewed(files[index], {})[0]
            # To mark waves, a set with P and T comes before one of beats alone.
            for labels in sorted(_sets_of(record), key=lambda each: task == WAVES and each.kinds != KINDS):
                if exercise := _drawn(record, labels, task, rng):
                    return exercise
    raise EcgviewError(f"No readable record in {folder} has reviewed or labelled {task}; choose another folder")
