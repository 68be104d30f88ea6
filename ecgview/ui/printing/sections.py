"""What any report says: the grave findings, who reviewed and what they concluded, and how the detector fared."""

from datetime import datetime

from ecgview.clock import format_time
from ecgview.export.holter_table import grave_findings
from ecgview.export.validation import Summary, in_brief, validation_table
from ecgview.export.writers import Snapshot
from ecgview.record import Record
from ecgview.review.model.decisions import Topic
from ecgview.review.results.holter import Holter
from ecgview.ui.printing.pages import TOPIC_WIDTH, Pages
from ecgview.ui.state.settings import login_name
from ecgview.ui.widgets.theme import LIGHT

_SIGNATURE_MM = 12
_BLANK = "_" * 34


def review_status(snapshot: Snapshot, labels_reviewed: bool = False) -> str:
    """Accepting every wave need not settle the beats' labels, so the caller says whether they all are."""
    summary, run, source = snapshot.summary, snapshot.state.run, snapshot.state.source
    suggested = "model-labelled suggestions"
    labels = f"those of {run.detector}" if source and source.classifies else suggested
    waves = f"those of {run.detector}" if source else suggested
    rest = f"waves and labels are {waves}" if waves == labels else f"waves are {waves}, and labels are {labels}"
    if not summary.is_reviewed:
        return f"{summary.note} The {rest}. The measurements rest on them."
    # Until someone gives their name, their steps go under the login's.
    given = [name for name in summary.reviewers if name != login_name()]
    names = ", ".join(given or summary.reviewers) or "an unnamed reviewer"
    if sides := dict.fromkeys(about.partition(": ")[0] for about in snapshot.state.decisions.about(Topic.DISPUTE)):
        names += f", adjudicating between {'; '.join(sides)}"
    if not summary.finished:
        said = f"Partly reviewed by {names}.", summary.unsettled, f"The other {rest}."
        return " ".join(filter(None, said))
    return f"Reviewed by {names}." + ("" if labels_reviewed else f" Unconfirmed beat labels are {labels}.")


def print_grave_findings(pages: Pages, holter: Holter, record: Record) -> None:
    if lines := grave_findings(holter, record):
        pages.paragraph(".\n".join(lines) + ".", bold=True, topic="Grave findings", colour=LIGHT.ventricular)


def _conclusion(snapshot: Snapshot) -> str:
    return str(snapshot.state.decisions.about(Topic.CONCLUSION).get("", ""))


def conclusion_height(pages: Pages, snapshot: Snapshot) -> float:
    return pages.height_of(_conclusion(snapshot), indent=TOPIC_WIDTH) + _SIGNATURE_MM


def print_conclusion(pages: Pages, snapshot: Snapshot) -> None:
    """Over the name of whoever wrote it, and that day. With none written, all three are left to the pen."""
    text, name, day = _conclusion(snapshot), _BLANK, _BLANK[:16]
    steps = (entry for entry in reversed(snapshot.log) if entry.operation == "do")
    for entry in steps if text else ():
        if any((each.topic, each.value) == (Topic.CONCLUSION, text) for each in entry.edit.decisions):
            name, day = entry.reviewer, datetime.fromisoformat(entry.time).astimezone().date().isoformat()
            break
    pages.paragraph(text, topic="Conclusion")
    y = pages.reserve(_SIGNATURE_MM) + _SIGNATURE_MM - 5
    for x, width, words in ((0, 88, f"Name: {name}"), (90, 43, f"Date: {day}"), (135, 78, f"Signature: {_BLANK}")):
        pages.text(words, TOPIC_WIDTH + x, y, width)


def print_validation(pages: Pages, summary: Summary) -> None:
    pages.title("Validation")
    pages.paragraph(f"Detector: {summary.detector} {summary.version}")
    header, counts, _, accuracy = in_brief(validation_table([summary]))
    pages.table([[str(name).replace("_", " ") for name in header], counts, accuracy])
    leads = " ".join(summary.leads) or "no lead"
    pages.paragraph(f"Reviewed: {format_time(summary.reviewed_s)} in {leads}. Tolerance: {summary.tolerance_text} ms.")
    if summary.caveats:
        pages.paragraph(summary.caveats)
