"""Commands on a record's events and its conclusion."""

from collections.abc import Callable
from dataclasses import asdict, replace

from ecgview.errors import EditError
from ecgview.export.holter_table import grave_findings, summary
from ecgview.review import usual_thresholds
from ecgview.review.editing import false_events
from ecgview.review.editing.decisions import decide, judge_event
from ecgview.review.model.decisions import CONFIRMED, REJECTED, Decision, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.results.holter import ReviewedEvent
from ecgview.ui.commands.exports import export_report
from ecgview.ui.commands.targets import Workspace
from ecgview.ui.dialogs.conclusion import ConclusionDialog
from ecgview.ui.dialogs.event_sheet import EventSheet
from ecgview.ui.dialogs.false_event import FalseEventDialog
from ecgview.ui.dialogs.thresholds import ThresholdsDialog
from ecgview.ui.widgets.basic import accepted


def step(workspace: Workspace, direction: int) -> None:
    workspace.show_panel("Events")
    workspace.event_list.step(direction)


def show_grave(workspace: Workspace) -> None:
    """The first that awaits a verdict, or else the gravest."""
    workspace.show_panel("Events")
    if (holter := workspace.event_list.holter) and (grave := [item for own in holter.grave for item in own]):
        workspace.event_list.show(next((item for item in grave if item.is_open), grave[0]))


def _to_judge(workspace: Workspace, said: str) -> ReviewedEvent | None:
    """Saying the same again takes it back, and leaves nothing to judge."""
    if (item := workspace.event_list.chosen()).is_gone:
        raise EditError("Its beats were relabelled when it was rejected. Undo that, or label them anew.")
    if item.said == said:
        workspace.session.do(judge_event(workspace.session.state, item.key, ""))
    return None if item.said == said else item


def confirm(workspace: Workspace) -> None:
    if item := _to_judge(workspace, CONFIRMED):
        workspace.event_list.decide(item, judge_event(workspace.session.state, item.key, CONFIRMED))


def reject(workspace: Workspace) -> None:
    if not (item := _to_judge(workspace, REJECTED)):
        return
    instead = next(iter(choices := false_events.choices(item.event)), None)
    if choices[1:]:
        if not accepted(dialog := FalseEventDialog(workspace.widget, item.event.title, choices)):
            return
        instead = dialog.chosen
    page = workspace.session.page
    seen = range(0) if page.zoomed_out else range(page.start, page.stop)
    workspace.event_list.decide(item, false_events.reject(workspace.session.state, item.event, instead, seen))


def judge_several(workspace: Workspace) -> None:
    """Sheet after sheet of one kind, each as one undo step."""
    session, events = workspace.session, workspace.event_list
    events.require_ready()
    if not (waiting := events.open_in_group()):
        raise EditError("No event is left to judge.")
    while waiting and accepted(sheet := EventSheet(workspace.widget, session, waiting)):
        parts = [
            false_events.reject(session.state, strip.item.event, strip.instead, strip.seen)
            if strip.isChecked()
            else judge_event(session.state, strip.item.key, CONFIRMED)
            for strip in sheet.strips
        ]
        events.decide(waiting[0], Edit.joined(f"judge {len(parts)} events {waiting[0].event.kind}", parts))
        waiting = waiting[len(parts) :]


def set_thresholds(workspace: Workspace) -> None:
    """For this review, and for the long human records that are first opened from now on."""
    if accepted(dialog := ThresholdsDialog(workspace.widget, workspace.session.review.decisions.thresholds)):
        workspace.session.do(decide(workspace.session.state, Topic.THRESHOLD, asdict(dialog.thresholds)))
        if workspace.session.record.species.is_human:
            usual_thresholds.remember(asdict(dialog.thresholds))


def write_conclusion(workspace: Workspace, names_patient: bool = False) -> None:
    session, holter = workspace.session, workspace.event_list.holter
    review, record = session.review, session.record
    if review.file.read_only:
        raise EditError(review.file.read_only)
    lines = grave_findings(holter, record) if holter else []
    if holter and not record.is_resting:
        lines = [f"{topic}: {text}" for topic, text in summary(holter, record)]
    before = review.decisions.about(Topic.CONCLUSION).get("", "")
    dialog = ConclusionDialog(
        workspace.widget, "\n".join(lines), before, review.reviewer, bool(review.name), record.patient
    )
    dialog.names_patient.setChecked(names_patient)
    accepted(dialog)
    text, name = dialog.text.toPlainText().strip() or None, dialog.reviewer.text().strip()
    edit = decide(session.state, Topic.CONCLUSION, {"": text})
    if name and name != review.reviewer and not review.name:
        review.reviewer = name
        workspace.settings.set("reviewer", name)
        edit = edit or replace(edit, decisions=(Decision(Topic.CONCLUSION, "", text, text),) * bool(text))
    session.do(edit)
    if dialog.wants_report:
        export_report(workspace, dialog.names_patient.isChecked())


BUTTONS: dict[str, Callable[[Workspace], None]] = {
    "Thresholds…": set_thresholds,
    "✓ Confirm": confirm,
    "✗ Reject": reject,
    "★ Print it": lambda workspace: workspace.event_list.pick(),
    "Judge several at once…": judge_several,
    "Conclusion and report…": write_conclusion,
}
