"""Commands on a long record's events."""

import json
from collections.abc import Callable
from dataclasses import asdict

from ecgview.review.editing.decisions import decide
from ecgview.review.model.decisions import CONFIRMED, REJECTED, Topic
from ecgview.ui.commands.targets import Workspace
from ecgview.ui.dialogs.thresholds import ThresholdsDialog
from ecgview.ui.widgets.basic import accepted


def step(workspace: Workspace, direction: int) -> None:
    workspace.show_panel("Events")
    workspace.event_list.step(direction)


def set_thresholds(workspace: Workspace) -> None:
    """For this review, and for the long human records that are first opened from now on."""
    if accepted(dialog := ThresholdsDialog(workspace.widget, workspace.session.review.decisions.thresholds)):
        workspace.session.do(decide(workspace.session.state, Topic.THRESHOLD, asdict(dialog.thresholds)))
        if workspace.session.record.species.is_human:
            workspace.settings.set("thresholds", json.dumps(asdict(dialog.thresholds)))


BUTTONS: dict[str, Callable[[Workspace], None]] = {
    "Thresholds…": set_thresholds,
    "✓ Confirm": lambda workspace: workspace.event_list.judge(CONFIRMED),
    "✗ Reject": lambda workspace: workspace.event_list.judge(REJECTED),
    "★ Report": lambda workspace: workspace.event_list.pick(),
}
