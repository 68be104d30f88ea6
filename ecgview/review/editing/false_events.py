"""Rejects an event together with the labels that make it, so that a verdict and the paper never disagree."""

from typing import NamedTuple

import numpy as np

from ecgview.analysis.events import event as kinds
from ecgview.analysis.events.episodes import KIND_OF_RHYTHM
from ecgview.analysis.events.event import Event, are_alike
from ecgview.beats import ASYSTOLE, ORDINARY, PACED, VENTRICULAR_FIBRILLATION, Rhythm, clipped, kinds_of
from ecgview.review.editing import beats
from ecgview.review.editing.decisions import about_event, judge_event
from ecgview.review.model.decisions import REJECTED, RELABELLED, EventKey, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.state import ReviewState
from ecgview.waves import Region


class Instead(NamedTuple):
    """What a false event really is."""

    text: str
    label: str
    """For the beats that made the event."""
    rhythm: str = ORDINARY


NORMAL, ARTEFACT = Instead("Normal beats", "N"), Instead("Artefact: unreadable", "Q")
_SINUS, _S, _V = Instead("Sinus rhythm", "N"), Instead("Supraventricular beats", "S"), Instead("Ventricular beats", "V")
_FIBRILLATION, _FLUTTER = Instead("Atrial fibrillation", "N", "AFIB"), Instead("Atrial flutter", "N", "AFL")
_OF_V = (NORMAL, _S, Instead("Paced beats", PACED), ARTEFACT)
_CHOICES = {
    kinds.VF: (ARTEFACT, Instead("Ventricular tachycardia", "V", "VT"), NORMAL, Instead("Asystole", "Q", ASYSTOLE)),
    kinds.VT: (*_OF_V, Instead("Ventricular fibrillation", "Q", VENTRICULAR_FIBRILLATION)),
    **dict.fromkeys((kinds.V_RUN, kinds.COUPLET), _OF_V),
    **dict.fromkeys((kinds.BIGEMINY, kinds.TRIGEMINY), _OF_V[:-1]),
    **dict.fromkeys((kinds.SVT, kinds.S_RUN), (NORMAL, _V, _FIBRILLATION, _FLUTTER, ARTEFACT)),
    kinds.AF: (_SINUS, _FLUTTER, ARTEFACT),
    kinds.A_FLUTTER: (_SINUS, _FIBRILLATION, Instead("Supraventricular tachycardia", "S", "SVTA"), ARTEFACT),
    kinds.PACED_RHYTHM: (NORMAL, _V),
    **dict.fromkeys((kinds.AV_BLOCK, kinds.OTHER_RHYTHM), (_SINUS,)),
}
_MADE_OF = {
    **dict.fromkeys((kinds.VT, kinds.V_RUN, kinds.COUPLET, kinds.BIGEMINY, kinds.TRIGEMINY), "V"),
    **dict.fromkeys((kinds.SVT, kinds.S_RUN), "S"), kinds.PACED_RHYTHM: PACED, kinds.VF: "Q",
}  # fmt: skip
_MARGIN_S = 0.15


def choices(event: Event) -> tuple[Instead, ...]:
    """The likeliest first. There are none for an event that rests on no label."""
    return () if event.is_inferred_block else _CHOICES.get(event.kind, ())


def _own_spans(state: ReviewState, event: Event) -> list[Rhythm]:
    reach = round(2 * state.heart_fs)  # an episode is cut to its beats, and its spans are not

    def is_own(name: str) -> bool:
        kind = kinds.PAUSE if name == ASYSTOLE else KIND_OF_RHYTHM.get(name, "")
        return (name == event.rhythm and not event.is_inferred_block) or are_alike(kind, event.kind)

    near = rhythms_of(state, event.start - reach, event.stop + reach)
    return [span for span in near if is_own(span.name) and span.start < event.stop and span.stop > event.start]


def reject(state: ReviewState, event: Event, instead: Instead | None = None, seen: range = range(0)) -> Edit:
    """As one step. `seen` are the samples on the page."""
    key, spans = EventKey.of(event), _own_spans(state, event)
    # Fibrillation does not end on a beat, and a margin would shorten the pause beside it.
    margin = 0 if event.kind == kinds.VF else round(_MARGIN_S * state.heart_fs)
    rhythms = [span._replace(name=instead.rhythm if instead else ORDINARY) for span in spans]
    if instead is None:
        verdict = judge_event(state, key, REJECTED)
        return Edit.joined(verdict.action, [verdict, Edit("", rhythms=tuple(rhythms))])
    whole = Rhythm(event.start - margin, event.stop + margin, instead.rhythm)
    (whole,) = clipped([whole], 0, state.chunks.n_samples)
    renaming = Edit("", rhythms=(*rhythms, *[whole] * (not rhythms and instead.rhythm != ORDINARY)))
    # That brings back what the detector marked in fibrillation.
    under = beats.between(state.after(renaming) if event.kind == kinds.VF else state, whole.start, whole.stop)
    is_all = instead.label == "S" and event.kind not in _MADE_OF
    chosen = under.take((kinds_of(under.label) == _MADE_OF.get(event.kind, "")) | np.full(len(under), is_all))
    is_seen = (chosen.at >= seen.start) & (chosen.at < seen.stop)
    parts = [
        renaming,
        beats.relabel(chosen.take(is_seen), instead.label),
        beats.relabel(chosen.take(~is_seen), instead.label, "propagated"),
        Edit("", unreadable=(Region(whole.start, whole.stop),) * (instead == ARTEFACT)),
        Edit("", decisions=about_event(state, Topic.VERDICT, key, RELABELLED)),
    ]
    return Edit.joined(f"reject event {event.kind} as {instead.text.lower()}", parts)
