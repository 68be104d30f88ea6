"""A named set of waves that says where it can be trusted to be complete."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ecgview.beats import UNLABELLED, VENTRICULAR_CHAOS, BeatLabels
from ecgview.leads import FUSED, Renaming
from ecgview.waves import ABSENT, KINDS, PEAK, QRS, Region, Waves

EVERYWHERE = (Region(0, 1 << 62),)


class Note(NamedTuple):
    """An annotation that is no wave, beat or rhythm: a change of signal quality, a comment, a U wave."""

    at: int
    symbol: str
    text: str
    """Its own text, or else what its symbol means."""


class SetOrigin(NamedTuple):
    """What a review must remember of the set that it began as, to correct it and to write it back."""

    content: bytes = b""
    """The WFDB annotation file, if it was one."""
    lead: str | None = None
    """The lead that the file is named after."""
    is_shared: bool = False
    classifies: bool = False

    def renamed(self, names: Renaming) -> SetOrigin:
        return self._replace(lead=self.lead and names[self.lead])


@dataclass(frozen=True, eq=False)
class AnnotationSet:
    """Waves, beats and notes from one author: a file, a detector or a reviewer."""

    name: str
    waves: Waves
    covered: tuple[Region, ...] = EVERYWHERE
    """Where the set's author looked."""
    ignored: tuple[Region, ...] = ()
    """Where nothing counts: ventricular flutter, or an unreadable span."""
    kinds: tuple[str, ...] = KINDS
    selective: bool = False
    """Only chosen beats or waves are labelled, so another set's extra waves cannot be called false."""
    claims_all: bool = False
    """A detector's output: where it has no wave, it says that there is none."""
    beats: BeatLabels = field(default_factory=BeatLabels.of)
    """One label a beat, and the rhythms. Empty where the set does not classify its beats."""
    notes: tuple[Note, ...] = ()
    """In time order."""
    flutter: tuple[Region, ...] = ()
    """Those of `ignored` that are ventricular flutter."""
    unvouched: tuple[Region, ...] = ()
    """Waves that the set holds but that are no reference: marked wrong, or left unreviewed."""
    source: SetOrigin = field(default_factory=SetOrigin)
    warnings: tuple[str, ...] = ()

    @classmethod
    def of_beats(cls, name: str, beats: BeatLabels, warnings: Sequence[str] = ()) -> AnnotationSet:
        """A QRS peak of no one lead for each beat. With no label and no rhythm, the set does not classify."""
        beats = beats.take(np.argsort(beats.at, kind="stable"))
        points = np.full((len(beats), 3), ABSENT)
        points[:, PEAK] = beats.at
        classifies = beats.rhythms or (beats.symbol != UNLABELLED).any()
        flutter = tuple(Region(span.start, span.stop) for span in beats.rhythms if span.name in VENTRICULAR_CHAOS)
        waves, labels = Waves.of([FUSED], 0, QRS, points), beats if classifies else beats.of()
        return cls(
            name, waves, ignored=flutter, kinds=("QRS",), beats=labels, flutter=flutter, warnings=tuple(warnings)
        )

    @property
    def unreadable(self) -> tuple[Region, ...]:
        """A span on shared labels is on every lead."""
        spans = (span for span in self.ignored if span not in self.flutter)
        return tuple(span._replace(leads=()) if self.is_shared and FUSED in span.leads else span for span in spans)

    @property
    def leads(self) -> tuple[str, ...]:
        return tuple(lead for lead in self.waves.leads if self.waves.on_lead(lead).any())

    @property
    def is_shared(self) -> bool:
        """The labels belong to no one lead."""
        return self.leads == (FUSED,)

    def renamed(self, names: Renaming) -> AnnotationSet:
        fields = ("covered", "ignored", "flutter", "unvouched")
        regions: dict[str, Any] = {f: tuple(region.renamed(names) for region in getattr(self, f)) for f in fields}
        return replace(self, waves=self.waves.renamed(names), **regions)

    def on_leads(self, leads: Sequence[str]) -> AnnotationSet:
        """Shared labels, repeated on each of these leads. Other labels stay as they are."""
        if not self.is_shared:
            return self
        waves = self.waves
        copies = (Waves.of([lead], 0, waves.kind, waves.points, waves.confidence) for lead in leads)
        covered = tuple(region._replace(leads=tuple(leads)) for region in self.covered)
        ignored = tuple(r._replace(leads=tuple(leads)) if FUSED in r.leads else r for r in self.ignored)
        return replace(self, waves=Waves.join(copies).in_time_order(), covered=covered, ignored=ignored)


def each_of(waves: Waves) -> tuple[Region, ...]:
    """A region for each wave. One that is shared is on every lead."""
    return tuple(Region(w.first, w.last + 1, () if w.lead == FUSED else (w.lead,), (w.wave,)) for w in waves)


def spanned_by(waves: Waves) -> tuple[Region, ...]:
    """For each lead, from its first labelled point to its last."""
    parts = ((lead, waves.take(waves.on_lead(lead))) for lead in waves.leads)
    return tuple(Region(int(own.first.min()), int(own.last.max()) + 1, (lead,)) for lead, own in parts if len(own))
