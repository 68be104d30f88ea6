"""The strip under study: a stretch of a real or a synthetic record, with any added noise and its reference."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ecgview.analysis.scoring import Comparison, compare
from ecgview.annotation_set import AnnotationSet
from ecgview.beats import Rhythm
from ecgview.detectors.runner import delineate
from ecgview.lab.generator import NAME
from ecgview.lab.noise import Noise
from ecgview.record import Record
from ecgview.waves import Waves

STRIP_S = 20
SYNTHETIC_TITLE, WITH_NOISE = "SYNTHETIC signal", ", with synthetic noise"
_EDGE_S = 0.15


def excerpt(annotations: AnnotationSet, start: int, stop: int) -> AnnotationSet:
    """The whole waves, the beats and the regions of a stretch, timed from its start."""
    waves, beats = annotations.waves, annotations.beats.between(start, stop)
    covered, ignored, unvouched = (
        tuple(r._replace(start=r.start - start, stop=r.stop - start) for r in rs if r.start < stop and r.stop > start)
        for rs in (annotations.covered, annotations.ignored, annotations.unvouched)
    )
    rhythms = tuple(Rhythm(a - start, b - start, name) for a, b, name in beats.rhythms)
    return replace(
        annotations,
        waves=waves.take((waves.first >= start) & (waves.last < stop)).shifted(-start),
        covered=covered,
        ignored=ignored,
        unvouched=unvouched,
        beats=replace(beats, at=beats.at - start, rhythms=rhythms),
        notes=(),
        flutter=(),
    )


def is_synthetic(record: Record) -> bool:
    return (record.format, record.name) == ("memory", NAME)


@dataclass(frozen=True, eq=False)
class Specimen:
    """A strip before and after its noise was added, with its reference."""

    clean: Record
    labels: AnnotationSet | None
    origin: str
    noise: Noise = Noise()  # noqa: RUF009 (it is frozen)

    @classmethod
    def cut(cls, record: Record, annotations: AnnotationSet | None, start_s: float) -> Specimen:
        length = min(record.n_samples, round(STRIP_S * record.fs))
        start = max(0, min(round(start_s * record.fs), record.n_samples - length))
        clean = Record.from_samples(record.read(start, start + length), record.fs, record.leads, record.name)
        own = annotations and excerpt(annotations, start, start + length)
        origin = SYNTHETIC_TITLE if is_synthetic(record) else f"{record.name} from {start / record.fs:.0f} s"
        return cls(clean, own if own and (len(own.waves) or is_synthetic(record)) else None, origin)

    @property
    def title(self) -> str:
        return self.origin + WITH_NOISE if self.noise else self.origin

    @cached_property
    def record(self) -> Record:
        samples = self.clean.read()
        noisy = samples + self.noise.samples(samples.shape, self.clean.fs) if self.noise else samples
        return Record.from_samples(noisy, self.clean.fs, self.clean.leads, self.clean.name)

    @cached_property
    def reference(self) -> AnnotationSet:
        """A record with no annotations borrows the default detector's waves, found before the noise is added."""
        return self.labels or AnnotationSet("neural (model-labelled)", delineate(self.clean, "neural"))

    def reference_waves(self, lead: str) -> Waves:
        waves = self.reference.on_leads([lead]).waves
        return waves.take(waves.on_lead(lead))

    def score(self, waves: Waves, lead: str, kinds: tuple[str, ...]) -> Comparison:
        """Only the types of wave that were looked for count. A wave that the strip's end cuts off is not false."""
        reference = replace(self.reference, kinds=tuple(kind for kind in self.reference.kinds if kind in kinds))
        edge, length = round(_EDGE_S * self.clean.fs), self.clean.n_samples
        inner = tuple(r._replace(start=max(r.start, edge), stop=min(r.stop, length - edge)) for r in reference.covered)
        return compare(replace(reference, covered=inner), AnnotationSet("", waves), self.clean, lead)

    def signal(self, lead: str) -> np.ndarray:
        return self.record.read(leads=[lead])[0]

    def noises(self, lead: str) -> dict[str, np.ndarray]:
        """Each kind that was added."""
        parts = self.noise.parts((len(self.clean.leads), self.clean.n_samples), self.clean.fs)
        return {name: part[self.clean.leads.index(lead)] for name, part in parts.items()}
