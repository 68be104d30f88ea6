"""Takes another reviewer's version of a wave into this review."""

import numpy as np

from ecgview.analysis.matching import match_waves
from ecgview.analysis.scoring import boundary_errors
from ecgview.annotation_set import AnnotationSet
from ecgview.review.editing import operations
from ecgview.review.model.edits import Change, Edit
from ecgview.review.model.state import ReviewState, WaveStatus
from ecgview.waves import Region, Wave, Waves, held_by


def _taken(state: ReviewState, wave_id: int, wave: Wave) -> Change:
    before = state.mark(wave_id)
    points = [own if theirs is None else theirs for own, theirs in zip(before.wave.points, wave.points, strict=True)]
    fitted = operations.fitted(state, wave_id, points)
    return Change(
        before,
        before._replace(wave=fitted, judged="right", edited="direct" if fitted != before.wave else before.edited),
    )


def take_version(state: ReviewState, chosen: Wave | None, rejected: Wave | None) -> Edit:
    """Make this review agree with one side of a disagreement. A side is None where it has no wave."""
    subject = chosen or rejected
    assert subject
    reach = round(state.heart_fs)
    view = state.view(subject.first - reach, subject.last + reach)
    own = view.ids[match_waves(Waves.from_rows([subject]), view.waves, state.heart_fs)[1]].tolist()
    if chosen is None:
        changes = operations.delete(state, own).changes
    elif own:
        changes = (_taken(state, own[0], chosen),)
    else:
        # What lies in its way, such as the same wave under another type, cannot also be right.
        waves = view.waves
        covering = view.ids[waves.on_lead(chosen.lead) & (waves.first <= chosen.anchor) & (waves.last >= chosen.anchor)]
        removed = operations.delete(state, covering.tolist())
        changes = removed.changes + operations.add(state.after(removed), [chosen._replace(confidence=None)]).changes
    return Edit.of("settle a difference", changes)


def mark_wrong(state: ReviewState, wave: Wave) -> Edit:
    view = state.view(wave.first, wave.last + 1)
    own = view.ids[match_waves(Waves.from_rows([wave]), view.waves, state.heart_fs)[1]]
    return operations.judge(state, own.tolist(), "wrong")


def _speaks_for(annotations: AnnotationSet, waves: Waves) -> np.ndarray:
    """Where the lack of a wave in a set means that there is none."""
    looked = held_by(annotations.covered, waves) & Region(0, 1 << 62, kinds=annotations.kinds).holds(waves)
    return looked & ~held_by(annotations.ignored, waves) & (not annotations.selective)


def _deleted(state: ReviewState) -> Waves:
    marks = map(state.marks_in, state.reviewed_chunks)
    return Waves.join((part.waves.take(part["deleted"]) for part in marks), state.leads)


def take_agreed(state: ReviewState, first: AnnotationSet, second: AnnotationSet) -> Edit:
    """Adopt what two reviews agree on, and delete what both left out. Waves settled here stay as they are."""
    i, j = match_waves(first.waves, second.waves, state.heart_fs)
    apart = boundary_errors(first.waves.take(i), second.waves.take(j), state.fs, state.decisions.tolerance_ms)[1]
    agreed, view = first.waves.take(i[~apart]), state.whole()
    agreed = agreed.take(
        ~held_by([*first.ignored, *first.unvouched, *second.ignored], agreed)
    )  # those were never compared
    theirs, own = match_waves(agreed, view.waves, state.heart_fs)
    is_open = view.status == WaveStatus.UNREVIEWED
    pairs = zip(agreed.take(theirs[is_open[own]]), view.ids[own[is_open[own]]].tolist(), strict=True)
    changes = [_taken(state, wave_id, wave) for wave, wave_id in pairs]
    unwanted = is_open & _speaks_for(first, view.waves) & _speaks_for(second, view.waves)
    for labels in (first, second):
        unwanted[match_waves(labels.waves, view.waves, state.heart_fs)[1]] = False
    changes += operations.delete(state, view.ids[unwanted].tolist()).changes
    cleared = state.after(Edit.of("", changes))
    absent = agreed.take(np.delete(np.arange(len(agreed)), theirs))
    absent = absent.take(np.delete(np.arange(len(absent)), match_waves(absent, _deleted(state), state.heart_fs)[0]))
    lacking = (operations.placed(cleared, wave) for wave in absent)
    return Edit.of("take what both agree on", [*changes, *state.additions(filter(None, lacking), "direct")])
