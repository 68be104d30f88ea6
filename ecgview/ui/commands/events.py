"""Commands on a long record's events."""

import json
from collections.abc import Callable
from dataclasses import asdict

from ecgview.review.editing.decisions import decide
from ecgview.review.model.decisions import CONFIRMED, REJECTED, Topic
from ecgview.ui.commands.targets import Desk
from ecgview.ui.dialogs.thresholds import ThresholdsDialog
from ecgview.ui.widgets.basic import accepted


def step(desk: Desk, direction: int) -> None:
    desk.show_panel("Events")
    desk.following.step(direction)


def set_thresholds(desk: Desk) -> None:
    """For this review, and for the long human records that are first opened from now on."""
    if accepted(dialog := ThresholdsDialog(desk.widget, desk.session.review.decisions.thresholds)):
        desk.session.do(decide(desk.session.sheet, Topic.THRESHOLD, asdict(dialog.thresholds)))
        if desk.session.record.species.is_human:
            desk.settings.set("thresholds", json.dumps(asdict(dialog.thresholds)))


BUTTONS: dict[str, Callable[[Desk], None]] = {
    "Thresholds…": set_thresholds,
    "✓ Confirm": lambda desk: desk.following.judge(CONFIRMED),
    "✗ Reject": lambda desk: desk.following.judge(REJECTED),
    "★ Report": lambda desk: desk.following.pick(),
}
