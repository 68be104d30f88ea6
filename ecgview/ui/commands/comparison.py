"""Commands on reference annotations."""

from pathlib import Path

from PyQt6.QtWidgets import QFileDialog

from ecgview.errors import EditError
from ecgview.review.adjudication import adoption
from ecgview.review.model.edits import Edit
from ecgview.review.sets import store_as_run
from ecgview.ui.commands.targets import Desk
from ecgview.ui.widgets.basic import accepted

_NO_REFERENCE = "Choose a reference in the Compare panel first."


def load(desk: Desk) -> None:
    name, _ = QFileDialog.getOpenFileName(desk.widget, "Load annotations", str(desk.session.record.path.parent))
    if name:
        desk.comparing.load(Path(name))
        desk.show_panel("Compare")


def next_reference(desk: Desk) -> None:
    """Step through the sets that lie beside the record, and then to none."""
    comparing = desk.comparing
    names = ["", *comparing.beside]
    current = names.index(comparing.choice.reference) if comparing.choice.reference in names else 0
    comparing.choose(reference=names[(current + 1) % len(names)])
    desk.show_panel("Compare")


def correct_reference(desk: Desk) -> None:
    session, review, side = desk.session, desk.session.review, desk.comparing.reference
    if not side:
        raise EditError(_NO_REFERENCE)
    desk.detection.cancel()
    session.switch_to(store_as_run(review, side.settled), side.unreadable)
    desk.detection.resume()
    desk.comparing.choose(reference="")
    session.said.emit(f"You are now correcting {side.name}. Its own file is never changed.")


def settle(desk: Desk, for_reference: bool) -> None:
    """Take one side of the current disagreement into this review, and go to the next."""
    session, found, dispute = desk.session, desk.comparing.found, desk.comparing.current
    if not found or not dispute:
        raise EditError("Go to a disagreement with D first.")
    session.do(adoption.take_side(session.sheet, found, dispute, 0 if for_reference else 1))
    desk.propagation.withdraw()
    desk.comparing.current = None
    session.show_ghosts([], "")
    session.select()
    desk.comparing.step(1)


def take_agreed(desk: Desk) -> None:
    session, comparing = desk.session, desk.comparing
    if not (found := comparing.found):
        raise EditError(_NO_REFERENCE)
    sheet, steps = session.sheet.snapshot(), len(session.review.log)
    if sheet.unlabelled_chunks:
        raise EditError("Detection is not finished. Wait for it, or start it from the Detect menu.")

    def finish(edit: Edit) -> None:
        if steps != len(session.review.log):
            raise EditError("The review changed meanwhile, so nothing was taken. Try again.")
        session.do(edit)
        comparing.rewind()
        left = (
            f"D goes to the first of {len(found.disputes)} differences." if found.disputes else "They differ nowhere."
        )
        session.said.emit(f"Took all that both agree on. {left}")

    desk.jobs.run(
        "Taking what both agree on",
        lambda: [adoption.take_agreed(sheet, found)],
        lambda edit: session.attempt(lambda: finish(edit)),
    )


def plot_errors(desk: Desk) -> None:
    from ecgview.ui.dialogs.error_plot import ErrorPlotDialog

    if not desk.comparing.result:
        raise EditError(_NO_REFERENCE)
    accepted(ErrorPlotDialog(desk.widget, desk.comparing.result.score))
