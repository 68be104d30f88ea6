"""Commands on reference annotations."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QFileDialog

from ecgview.errors import EditError
from ecgview.review.editing import settling
from ecgview.review.model.edits import Edit
from ecgview.review.sets import store_as_run
from ecgview.ui.widgets.basic import accepted

if TYPE_CHECKING:
    from ecgview.ui.app.workspace import Workspace

_NO_REFERENCE = "Choose a reference in the Compare panel first."


def load(workspace: Workspace) -> None:
    name, _ = QFileDialog.getOpenFileName(workspace, "Load annotations", str(workspace.session.record.path.parent))
    if name:
        workspace.comparing.load(Path(name))
        workspace.show_panel("Compare")


def next_reference(workspace: Workspace) -> None:
    """Step through the sets that lie beside the record, and then to none."""
    comparing = workspace.comparing
    names = ["", *comparing.beside]
    current = names.index(comparing.choice.reference) if comparing.choice.reference in names else 0
    comparing.choose(reference=names[(current + 1) % len(names)])
    workspace.show_panel("Compare")


def correct_reference(workspace: Workspace) -> None:
    session, review, labels = workspace.session, workspace.session.review, workspace.comparing.reference
    if not labels:
        raise EditError(_NO_REFERENCE)
    workspace.detection.cancel()
    session.switch_to(store_as_run(review, labels))
    workspace.comparing.choose(reference="")
    session.said.emit(f"You are now correcting {labels.name}. Its own file is never changed.")


def settle(workspace: Workspace, for_reference: bool) -> None:
    """Take one side of the current disagreement into this review, and go to the next."""
    session, fault = workspace.session, workspace.comparing.current
    if not fault:
        raise EditError("Go to a disagreement with D first.")
    session.do(settling.take_version(session.sheet, *(fault if for_reference else fault[::-1])))
    workspace.propagation.withdraw()
    workspace.comparing.current = None
    session.show_ghosts([], "")
    workspace.comparing.step(1)


def take_agreed(workspace: Workspace) -> None:
    session, comparing = workspace.session, workspace.comparing
    reference, test, result = comparing.reference, comparing.test, comparing.result
    if not reference or not test or not result:
        raise EditError(_NO_REFERENCE)
    sheet, steps, leads = session.sheet.snapshot(), len(session.review.log), result.leads

    def finish(edit: Edit) -> None:
        if steps != len(session.review.log):
            raise EditError("The review changed meanwhile, so nothing was taken. Try again.")
        session.do(edit)
        session.said.emit(f"Took {len(edit.after)} waves on which both agree. D goes to the first difference.")

    workspace.jobs.run(
        "Taking what both agree on",
        lambda: [settling.take_agreed(sheet, reference.on_leads(leads), test.on_leads(leads), result)],
        lambda edit: session.attempt(lambda: finish(edit)),
    )


def plot_errors(workspace: Workspace) -> None:
    from ecgview.ui.dialogs.error_plot import ErrorPlotDialog

    if not workspace.comparing.result:
        raise EditError(_NO_REFERENCE)
    accepted(ErrorPlotDialog(workspace, workspace.comparing.result.score))
