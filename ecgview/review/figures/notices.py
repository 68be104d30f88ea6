"""What a reader must be told, lest an empty page or a short table pass for a finding."""

from collections.abc import Iterator

from ecgview.analysis.quality.silence import Advice, Silences, activity_ends, notices
from ecgview.beats import VENTRICULAR_FLUTTER
from ecgview.clock import format_length
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.sheet import Sheet
from ecgview.review.model.suspects import suspects_between
from ecgview.spans import Spans


def beatless(sheet: Sheet, record: Record, advice: Advice) -> Iterator[str]:
    """Of a detector's finished run, as corrected. A set of annotations may leave out whatever it likes."""
    if sheet.source or sheet.missing_chunks or "QRS" not in sheet.run.finds:
        return
    leads, until = [lead for lead in sheet.run.leads or record.leads if lead in record.leads], activity_ends(record)
    # The run's own waves are far quicker to go through, and nearly always settle it.
    for tables in (map(sheet.detected.__getitem__, sorted(sheet.detected)), (view.waves for view in sheet.views())):
        silences = Silences(record.heart_fs, until)
        for waves in tables:
            silences.add(waves)
        if not leads or silences.are_none(leads, record.n_samples - record.padding):
            return
    flutter = [span for span in rhythms_of(sheet) if span.name == VENTRICULAR_FLUTTER]
    marked = {lead: [*flutter, *(s for s in sheet.unreadable if not s.leads or lead in s.leads)] for lead in leads}
    yield from notices(record, leads, silences, advice, {lead: Spans.of(spans) for lead, spans in marked.items()})


def left_out(sheet: Sheet, record: Record) -> Iterator[str]:
    """What the measurements omit though nobody has confirmed it."""
    suspects = suspects_between(sheet, 0, record.n_samples)
    lengths = {lead: Spans.of(s for s in suspects if s.lead == lead).length for lead in sheet.leads if lead != FUSED}
    if parts := [f"{format_length(length / record.fs)} of {lead}" for lead, length in lengths.items() if length]:
        causes = ", ".join(dict.fromkeys(each.cause for each in suspects))
        yield f"Not measured, since it seems unreadable ({causes}): {', '.join(parts)}. The window can dismiss that."
