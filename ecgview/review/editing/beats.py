"""The reviewer's gestures on beats and rhythms. None of them changes the review."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecgview.analysis.intervals import SAME_BEAT_S, owners
from ecgview.beats import LABEL_IN_RHYTHM, ORDINARY, SYMBOLS, UNLABELLED, Beats, Rhythm, kinds_of
from ecgview.errors import EditError
from ecgview.record import Record
from ecgview.review.editing import bulk, operations, proposal
from ecgview.review.model.edits import Edit
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.marks import LABEL, ORIGINS, PROPAGATED, Marks, Origin
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import ReviewState
from ecgview.spans import Spans
from ecgview.waves import QRS, Region


def _labels(beats: Beats, symbols: str | np.ndarray, origin: Origin) -> np.ndarray:
    labels = np.zeros(len(beats), LABEL)
    labels["at"], labels["was"], labels["before"] = beats.samples, np.round(beats.was), beats.label
    labels["symbol"], labels["edited"] = symbols, ORIGINS.index(origin)
    return labels[np.argsort(labels["at"], kind="stable")]


def between(state: ReviewState, start: int, stop: int) -> Beats:
    chunks = state.chunks.covering(start, stop)
    return Beats.join(beats_around(state, None, c)[0].between(*state.chunks.bounds(c)) for c in chunks).between(
        start, stop
    )


def relabel(beats: Beats, symbol: str, origin: Origin = "direct") -> Edit:
    """Giving a beat the label that was suggested for it confirms that."""
    if symbol not in SYMBOLS:
        raise EditError(f"{symbol} is not a WFDB beat label.")
    return Edit(
        f"label {symbol}", labels=_labels(beats.take(~beats.reviewed | (beats.label != symbol)), symbol, origin)
    )


def add_beat(record: Record, state: ReviewState, lead: str, at: int, leads: Sequence[str], symbol: str = "N") -> Edit:
    """A complex in each lead on show, near a place in one of them. It takes the place of any P or T wave there."""
    reach, wave = round(SAME_BEAT_S * state.heart_fs), proposal.propose(record, state, lead, at, "QRS")
    if len(between(state, wave.anchor - reach, wave.anchor + reach)):
        raise EditError("There is already a beat here.")
    under = state.view(wave.first, wave.last + 1)
    hiding = (under.waves.kind != QRS) & (under.waves.first <= wave.anchor) & (under.waves.last >= wave.anchor)
    removed = _deleting(state, under.ids[hiding], leads, PROPAGATED)
    added = bulk.add_in_all_leads(record, state.after(removed), wave, leads)
    edit = Edit("add beat", removed.before, Marks.join([removed.after, added.after]))
    new = between(state.after(edit), wave.anchor - reach, wave.anchor + reach)
    labels = _labels(new, symbol, "direct")
    labels["before"] = ""
    return replace(edit, labels=labels)


def _deleting(state: ReviewState, ids: np.ndarray, leads: Sequence[str], edited: int) -> Edit:
    before = state.marks_of(ids)
    after = before.changed(deleted=True, edited=edited, unseen=before.waves.lead_index(leads) < 0)
    return Edit("", before, after)


def delete_beats(state: ReviewState, beats: Beats, leads: Sequence[str], origin: Origin = "") -> Edit:
    """With their waves in every lead. Those of leads that are not on show go too, but count only once seen."""
    ids, reach = [np.empty(0, np.int64)], round(state.heart_fs)
    for chunk in np.unique(beats.at // state.chunks.length).astype(int).tolist():
        (start, stop), around = state.chunks.bounds(chunk), beats_around(state, None, chunk)[0]
        view = state.view(start - reach, stop + reach)
        chosen = np.flatnonzero(np.isin(around.samples, beats.between(start, stop).samples))
        ids.append(view.ids[np.isin(owners(view.waves, around.at, state.heart_fs), chosen)])
    origin = origin or ("direct" if len(beats) == 1 else "propagated")
    edit, labels = _deleting(state, np.concatenate(ids), leads, ORIGINS.index(origin)), _labels(beats, "", origin)
    return replace(edit, action="delete beat" if len(beats) == 1 else "delete beats", labels=labels)


def _repainting(state: ReviewState, action: str, spans: Sequence[Rhythm], was: str = "") -> Edit:
    """A rhythm that is made of one kind of beat gives its beats that label, and takes it away when it goes.

    `was` names the rhythm that is edited, which may be a run of beats that has no span.
    """
    spans, labels = tuple(span for span in spans if span.start < span.stop), [np.zeros(0, LABEL)]
    for start, stop, name in spans:
        beats = between(state, start, stop)
        kinds, wanted = kinds_of(beats.label), LABEL_IN_RHYTHM.get(name)
        of_old_rhythm = np.array([LABEL_IN_RHYTHM.get(was or old, "") for old in beats.rhythm], "U1")
        labels.append(
            _labels(beats.take(kinds != wanted if wanted else kinds == of_old_rhythm), wanted or "N", "propagated")
        )
    return Edit(action, rhythms=spans, labels=np.sort(np.concatenate(labels), order="at"))


def add_rhythm(state: ReviewState, span: Rhythm, was: str = "") -> Edit:
    span = span._replace(start=max(span.start, 0), stop=min(span.stop, state.chunks.n_samples))
    return _repainting(state, f"mark rhythm {span.name}", [span], was)


def _beside(state: ReviewState, at: int, unlike: str) -> str:
    """The rhythm that takes over what a span gives up."""
    names = [span.name for span in rhythms_of(state, at, at + 1) if span.name != unlike]
    return names[0] if names else ORDINARY


def delete_rhythm(state: ReviewState, span: Rhythm) -> Edit:
    """The rhythm before it goes on."""
    before = span._replace(name=_beside(state, span.start - 1, span.name))
    return _repainting(state, f"delete rhythm {span.name}", [before], span.name)


def move_rhythm(state: ReviewState, span: Rhythm, start: int, stop: int) -> Edit:
    """Only what changes hands is settled, since the rest of a long span was not on screen."""
    start, stop = max(start, 0), min(stop, state.chunks.n_samples)
    if start >= stop:
        return delete_rhythm(state, span)
    changes = (
        Rhythm(span.start, min(start, span.stop), _beside(state, span.start - 1, span.name)),
        Rhythm(max(stop, span.start), span.stop, _beside(state, span.stop, span.name)),
        Rhythm(start, min(stop, span.start), span.name),
        Rhythm(max(start, span.stop), stop, span.name),
    )
    return _repainting(state, f"move rhythm {span.name}", changes, span.name)


def accept_with_labels(state: ReviewState, pages: Sequence[Region]) -> Edit:
    """Accept pages whose beat labels and rhythms are on show, and settle those too."""
    edit, beats, rhythms = operations.accept(state, pages), [], []
    for start, stop in Spans.of(page for page in pages if "QRS" in page.kinds):
        shown = between(state, start, stop)
        beats.append(shown.take(~shown.reviewed & (shown.label != UNLABELLED)))
        settled = Spans.of(span for c in state.chunks.covering(start, stop) for span, _ in state.corrections.rhythms(c))
        rhythms += [
            s
            for s in rhythms_of(state, start, stop)
            if Spans.common([settled, Spans.of([s])]).length < s.stop - s.start
        ]
    confirmed = Beats.join(beats)
    return replace(edit, labels=_labels(confirmed, confirmed.label, ""), confirmed_rhythms=tuple(rhythms))
