"""What a reader must be told, lest an empty page or a short table pass for a finding."""

from collections.abc import Iterator

from ecgview.analysis.quality.silence import Advice, Silences, activity_ends, notices
from ecgview.beats import ASYSTOLE, VENTRICULAR_CHAOS, VENTRICULAR_TACHYCARDIA
from ecgview.clock import format_length
from ecgview.detectors import DEFAULT, NAMES
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.labelling import rhythms_of, settled_rhythms
from ecgview.review.model.signal_faults import signal_faults_between
from ecgview.review.model.state import ReviewState
from ecgview.spans import Spans


def missing_beat_notices(state: ReviewState, record: Record, advice: Advice, has_events: bool = False) -> Iterator[str]:
    """Of a detector's finished run, as corrected. A set of annotations may leave out whatever it likes.

    A reader who `has_events` is told of a suggested tachycardia, fibrillation or standstill by those.
    """
    if state.source or state.missing_chunks or "QRS" not in state.run.finds:
        return
    is_published = state.run.detector in NAMES and state.run.detector != DEFAULT
    if has_events and is_published and record.species.is_human and (record.is_long or "P" not in state.run.finds):
        yield (
            f"{state.run.detector} can take P waves or pacing spikes for beats, so it cannot exclude a standstill or"
            f" block. Use {DEFAULT} for that."
        )
    rhythms, end = rhythms_of(state), record.n_samples - record.padding
    if has_events and any(span.name == ASYSTOLE and span.start < end <= span.stop for span in rhythms):
        judged = Spans.of([*settled_rhythms(state), *(span for span in state.unreadable if not span.leads)])
        if not judged.touch(end - record.heart_fs, end):
            yield "No beats return: a standstill lasts to the end of the record. Check whether electrodes came off."
    leads, until = [lead for lead in state.run.leads or record.leads if lead in record.leads], activity_ends(record)
    # The run's own waves are far quicker to go through, and nearly always settle it.
    for tables in (map(state.detected.__getitem__, sorted(state.detected)), (view.waves for view in state.views())):
        silences = Silences(record.heart_fs, until)
        for waves in tables:
            silences.add(waves)
        if not leads or silences.are_none(leads, end):
            return
    chaos = Spans.common([settled_rhythms(state), Spans.of(s for s in rhythms if s.name in VENTRICULAR_CHAOS)])
    told = (*VENTRICULAR_CHAOS, VENTRICULAR_TACHYCARDIA, ASYSTOLE) * has_events
    reach = round(2 * record.heart_fs)
    named = Spans.of((start - reach, stop + reach) for start, stop, name in rhythms if name in told)
    # The events tell of the whole silence around such a span, with times that a notice would contradict.
    around = (span for span in Spans.common(silences.of(lead, end) for lead in (*leads, FUSED)) if named.within(*span))
    chaos = Spans.of([*chaos, *named, *around])
    marked = {lead: [*chaos, *(s for s in state.unreadable if not s.leads or lead in s.leads)] for lead in leads}
    yield from notices(record, leads, silences, advice, {lead: Spans.of(spans) for lead, spans in marked.items()})


def left_out(state: ReviewState, record: Record) -> Iterator[str]:
    """What the measurements omit though nobody has confirmed it."""
    signal_faults = signal_faults_between(state, 0, record.n_samples)
    lengths = {
        lead: Spans.of(s for s in signal_faults if s.lead == lead).length for lead in state.leads if lead != FUSED
    }
    if parts := [f"{format_length(length / record.fs)} of {lead}" for lead, length in lengths.items() if length]:
        causes = ", ".join(dict.fromkeys(each.cause for each in signal_faults))
        yield f"Not measured, since it seems unreadable ({causes}): {', '.join(parts)}. The window can dismiss that."
