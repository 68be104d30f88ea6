"""The strip under study: a stretch of a real or a synthetic record, with any added noise and its reference."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ecgview.analysis.scoring import Comparison, compare
from ecgview.detectors.runner import delineate
from ecgview.lab.generator import NAME
from ecgview.lab.noise import Noise
from ecgview.labels import Labels
from ecgview.record import Record
from ecgview.waves import Waves

STRIP_S = 20
_EDGE_S = 0.15


@dataclass(frozen=True, eq=False)
class Specimen:
    clean: Record
    labels: Labels | None
    origin: str
    noise: Noise = Noise()  # noqa: RUF009 (it is frozen)

    @classmethod
    def cut(cls, record: Record, labels: Labels | None, start_s: float) -> "Specimen":
        length = min(record.n_samples, round(STRIP_S * record.fs))
        start = max(0, min(round(start_s * record.fs), record.n_samples - length))
        clean = Record.from_samples(record.read(start, start + length), record.fs, record.leads, record.name)
        if labels:
            waves = labels.waves.take((labels.waves.first >= start) & (labels.waves.last < start + length)).shifted(
                -start
            )
            covered, ignored = (
                tuple(r._replace(start=r.start - start, stop=r.stop - start) for r in regions)
                for regions in (labels.covered, labels.ignored)
            )
            labels = replace(labels, waves=waves, covered=covered, ignored=ignored) if len(waves) else None
        is_synthetic = (record.format, record.name) == ("memory", NAME)
        return cls(
            clean, labels, "SYNTHETIC signal" if is_synthetic else f"{record.name} from {start / record.fs:.0f} s"
        )

    @property
    def title(self) -> str:
        return f"{self.origin}, with synthetic noise" if self.noise else self.origin

    @cached_property
    def record(self) -> Record:
        samples = self.clean.read()
        noisy = samples + self.noise.samples(samples.shape, self.clean.fs) if self.noise else samples
        return Record.from_samples(noisy, self.clean.fs, self.clean.leads, self.clean.name)

    @cached_property
    def reference(self) -> Labels:
        """A record with no annotations borrows the default detector's waves, found before the noise is added."""
        return self.labels or Labels("neural (model-labelled)", delineate(self.clean, "neural"))

    def reference_waves(self, lead: str) -> Waves:
        waves = self.reference.on_leads([lead]).waves
        return waves.take(waves.on_lead(lead))

    def score(self, waves: Waves, lead: str, kinds: tuple[str, ...]) -> Comparison:
        """Only the types of wave that were looked for count. A wave that the strip's end cuts off is not false."""
        reference = replace(self.reference, kinds=tuple(kind for kind in self.reference.kinds if kind in kinds))
        edge, length = round(_EDGE_S * self.clean.fs), self.clean.n_samples
        inner = tuple(r._replace(start=max(r.start, edge), stop=min(r.stop, length - edge)) for r in reference.covered)
        return compare(replace(reference, covered=inner), Labels("", waves), self.clean, lead)

    def signal(self, lead: str) -> np.ndarray:
        return self.record.read(leads=[lead])[0]
