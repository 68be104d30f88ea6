"""What any report says of a review: who made it, and how the detector fared."""

from ecgview.clock import format_time
from ecgview.export.validation import Summary, in_brief, validation_table
from ecgview.export.writers import Snapshot
from ecgview.review.model.decisions import Topic
from ecgview.ui.printing.pages import Pages


def review_status(snapshot: Snapshot, labels_reviewed: bool = False) -> str:
    """Accepting every wave need not settle the beats' labels, so the caller says whether they all are."""
    summary, run, source = snapshot.summary, snapshot.state.run, snapshot.state.source
    suggested = "model-labelled suggestions"
    labels = f"those of {run.detector}" if source and source.classifies else suggested
    waves = f"those of {run.detector}" if source else suggested
    rest = f"waves and labels are {waves}" if waves == labels else f"waves are {waves}, and labels are {labels}"
    if not summary.is_reviewed:
        return f"{summary.note} The {rest}. The measurements rest on them."
    names = ", ".join(summary.reviewers) or "an unnamed reviewer"
    if sides := dict.fromkeys(about.partition(": ")[0] for about in snapshot.state.decisions.about(Topic.DISPUTE)):
        names += f", adjudicating between {'; '.join(sides)}"
    if not summary.finished:
        return f"Partly reviewed by {names}. The other {rest}."
    return f"Reviewed by {names}." + ("" if labels_reviewed else f" Unconfirmed beat labels are {labels}.")


def print_validation(pages: Pages, summary: Summary) -> None:
    pages.title("Validation")
    pages.paragraph(f"Detector: {summary.detector} {summary.version}")
    header, counts, _, accuracy = in_brief(validation_table([summary]))
    pages.table([[str(name).replace("_", " ") for name in header], counts, accuracy])
    leads = " ".join(summary.leads) or "no lead"
    pages.paragraph(f"Reviewed: {format_time(summary.reviewed_s)} in {leads}. Tolerance: {summary.tolerance_text} ms.")
    if summary.caveats:
        pages.paragraph(summary.caveats)
