"""Commands on reference annotations."""

from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog

from ecgview.errors import EditError
from ecgview.review.adjudication import adoption
from ecgview.review.model.edits import Edit
from ecgview.review.sets import store_as_run
from ecgview.ui.commands.targets import Workspace
from ecgview.ui.widgets.basic import accepted

_NO_REFERENCE = "Choose a reference in the Compare panel first."


def load(workspace: Workspace) -> None:
    name, _ = QFileDialog.getOpenFileName(
        workspace.widget, "Load annotations", str(workspace.session.record.path.parent)
    )
    if name:
        workspace.live_comparison.load(Path(name))
        workspace.show_panel("Compare")


def next_reference(workspace: Workspace) -> None:
    """Step through the sets that lie beside the record, and then to none."""
    live_comparison = workspace.live_comparison
    names = ["", *live_comparison.beside]
    current = names.index(live_comparison.choice.reference) if live_comparison.choice.reference in names else 0
    live_comparison.choose(reference=names[(current + 1) % len(names)])
    workspace.show_panel("Compare")


def correct_reference(workspace: Workspace) -> None:
    session, review, side = workspace.session, workspace.session.review, workspace.live_comparison.reference
    if not side:
        raise EditError(_NO_REFERENCE)
    workspace.detection.cancel()
    session.switch_to(store_as_run(review, side.settled), side.unreadable)
    workspace.detection.resume()
    workspace.live_comparison.choose(reference="")
    session.said.emit(f"You are now correcting {side.name}. Its own file is never changed.")


def settle(workspace: Workspace, for_reference: bool) -> None:
    """Take one side of the current disagreement into this review, and go to the next."""
    session, found, dispute = workspace.session, workspace.live_comparison.found, workspace.live_comparison.current
    if not found or not dispute:
        raise EditError("Go to a disagreement with D first.")
    session.do(adoption.take_side(session.state, found, dispute, 0 if for_reference else 1))
    workspace.propagation.withdraw()
    workspace.live_comparison.current = None
    session.show_ghosts([], "")
    session.select()
    workspace.live_comparison.step(1)


def take_agreed(workspace: Workspace) -> None:
    session, live_comparison = workspace.session, workspace.live_comparison
    if not (found := live_comparison.found):
        raise EditError(_NO_REFERENCE)
    state = session.state.snapshot()
    if state.unlabelled_chunks:
        raise EditError("Detection is not finished. Wait for it, or resume it under Tools → Detection.")

    def finish(edit: Edit) -> None:
        session.do(edit)
        live_comparison.rewind()
        left = f"D goes through the differences: {len(found.disputes)}." if found.disputes else "They differ nowhere."
        session.said.emit(f"Took all that both agree on. {left}")

    work = partial(adoption.take_agreed, state, found)
    workspace.jobs.run("Taking what both agree on", lambda: [work()], session.unless_edited(finish))


def plot_errors(workspace: Workspace) -> None:
    from ecgview.ui.dialogs.error_plot import ErrorPlotDialog

    if not workspace.live_comparison.result:
        raise EditError(_NO_REFERENCE)
    accepted(ErrorPlotDialog(workspace.widget, workspace.live_comparison.result.score))
