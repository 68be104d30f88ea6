"""One of the two things that are compared: a saved review, or any set of annotations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ecgview.annotation_set import AnnotationSet
from ecgview.record import Record
from ecgview.review import sets
from ecgview.review.model.decisions import REJECTED, RELABELLED, Decisions, EventKey, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import WRONG, Marks
from ecgview.waves import Region, Waves


@dataclass(frozen=True, eq=False)
class Side:
    settled: AnnotationSet
    """What it vouches for."""
    shown: AnnotationSet
    """With the suggestions that its reviewer has not looked at."""
    unreadable: Sequence[Region]
    reviewer: str = ""
    """From here on, only a review has values."""
    dismissed: Sequence[Region] = ()
    accepted: Sequence[Region] = ()
    wrong: Waves = field(default_factory=Waves.empty)
    noted: Marks = field(default_factory=Marks.of)
    decisions: Decisions | None = None
    rejections: Mapping[EventKey, Edit] = field(default_factory=dict)
    """The step that rejected each event, which also changed the labels under it."""

    @classmethod
    def of_annotations(cls, annotations: AnnotationSet) -> Side:
        return cls(annotations, annotations, annotations.unreadable)

    @classmethod
    def of_review(cls, record: Record, name: str) -> Side:
        with sets.read_saved(record, name) as review:
            state, edits = review.state, [entry.edit for entry in review.done]
        verdicts = state.decisions.about(Topic.VERDICT)
        rejected = {event for event, said in verdicts.items() if said in (REJECTED, RELABELLED)}
        marks = Marks.join(map(state.marks_in, state.reviewed_chunks), state.leads)
        marks, title = marks.take(~marks["deleted"]), f"review:{name}" if name else "review"
        return cls(
            sets.reviewed_waves(state, title),
            sets.current_waves(state, title),
            state.unreadable,
            name,
            state.corrections.dismissed,
            state.accepted,
            marks.waves.take(marks["judged"] == WRONG),
            marks.take(marks["note"] > 0),
            state.decisions,
            {
                each.subject: edit
                for edit in edits
                for each in edit.decisions
                if each.topic == Topic.VERDICT and each.subject in rejected
            },
        )

    @property
    def name(self) -> str:
        return self.reviewer or self.settled.name

    @property
    def is_review(self) -> bool:
        return self.decisions is not None

    def on_leads(self, leads: Sequence[str]) -> Side:
        return self if self.is_review else replace(self, settled=(own := self.settled.on_leads(leads)), shown=own)
