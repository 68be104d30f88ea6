"""Commands on reference annotations."""

from pathlib import Path

from PyQt6.QtWidgets import QFileDialog

from ecgview.errors import EditError
from ecgview.review.editing import settling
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
    session, review, labels = desk.session, desk.session.review, desk.comparing.reference
    if not labels:
        raise EditError(_NO_REFERENCE)
    desk.detection.cancel()
    session.switch_to(store_as_run(review, labels), labels.unreadable)
    desk.detection.resume()
    desk.comparing.choose(reference="")
    session.said.emit(f"You are now correcting {labels.name}. Its own file is never changed.")


def settle(desk: Desk, for_reference: bool) -> None:
    """Take one side of the current disagreement into this review, and go to the next."""
    session, fault = desk.session, desk.comparing.current
    if not fault:
        raise EditError("Go to a disagreement with D first.")
    session.do(settling.take_version(session.sheet, *(fault if for_reference else fault[::-1])))
    desk.propagation.withdraw()
    desk.comparing.current = None
    session.show_ghosts([], "")
    desk.comparing.step(1)


def take_agreed(desk: Desk) -> None:
    session, comparing = desk.session, desk.comparing
    reference, test, result = comparing.reference, comparing.test, comparing.result
    if not reference or not test or not result:
        raise EditError(_NO_REFERENCE)
    sheet, steps, leads = session.sheet.snapshot(), len(session.review.log), result.leads

    def finish(edit: Edit) -> None:
        if steps != len(session.review.log):
            raise EditError("The review changed meanwhile, so nothing was taken. Try again.")
        session.do(edit)
        session.said.emit(f"Took {len(edit.after)} waves on which both agree. D goes to the first difference.")

    desk.jobs.run(
        "Taking what both agree on",
        lambda: [settling.take_agreed(sheet, reference.on_leads(leads), test.on_leads(leads), result)],
        lambda edit: session.attempt(lambda: finish(edit)),
    )


def plot_errors(desk: Desk) -> None:
    from ecgview.ui.dialogs.error_plot import ErrorPlotDialog

    if not desk.comparing.result:
        raise EditError(_NO_REFERENCE)
    accepted(ErrorPlotDialog(desk.widget, desk.comparing.result.score))
