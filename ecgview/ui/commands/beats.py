"""Commands on beats and rhythms."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from PyQt6.QtWidgets import QInputDialog, QWidget

from ecgview.beats import RHYTHMS, SYMBOLS, UNLABELLED, Beats, Rhythm
from ecgview.errors import EditError
from ecgview.review.editing import beats
from ecgview.review.model.edits import Edit
from ecgview.review.model.measurements import global_beats
from ecgview.ui.commands import editing
from ecgview.ui.commands.targets import Workspace
from ecgview.ui.state.session import Session

_SOUGHT: dict[str, Callable[[Beats], np.ndarray]] = {
    "beat": lambda found: np.ones(len(found), bool),
    "V": lambda found: found.classes == "V",
    "S": lambda found: found.classes == "S",
    "doubtful beat": lambda found: found.doubtful,
}
_CHUNKS_AT_ONCE = 8


def _in_focus(session: Session) -> Beats:
    """The selected beat, or else that of the selected wave or the cursor. It is brought into view."""
    spot = session.spot_of(session.selected) if session.selected else session.cursor
    at = session.beat if session.beat is not None else spot and spot.at
    if at is None or not len(beat := session.beat_owning(at)):
        raise EditError("Select a beat first: click its label above the traces, or press Y.")
    session.select_beat(int(beat.samples[0]))
    return beat


def select(session: Session) -> None:
    """With nothing selected, the first beat of the page."""
    if session.selected or session.cursor:
        _in_focus(session)
    elif len(shown := session.global_beats(session.page.start, session.page.stop)):
        session.select_beat(int(shown.samples[0]))
    else:
        raise EditError("There is no beat on this page. Double-click above the traces to add one.")


def _to_label(session: Session) -> Beats:
    """All the beats of a selected span, or else the one in focus."""
    if not (span := session.rhythm or session.span):
        return _in_focus(session)
    if not len(inside := beats.between(session.state, span.start - 1, span.stop + 1)):
        raise EditError("There is no beat in this span.")
    return inside


def label(session: Session, symbol: str) -> None:
    chosen, page = _to_label(session), session.page
    is_seen = (chosen.at >= page.start) & (chosen.at < page.stop) & (not page.zoomed_out)
    parts = [beats.relabel(chosen.take(is_seen), symbol), beats.relabel(chosen.take(~is_seen), symbol, "propagated")]
    session.do(Edit.joined(parts[0].action, parts))


def _pick(parent: QWidget, title: str, choices: Mapping[str, str], current: str) -> str | None:
    texts = [f"{code}   {meaning}" for code, meaning in choices.items()]
    first = list(choices).index(current) if current in choices else 0
    text, chosen = QInputDialog.getItem(parent, title, f"{title}:", texts, first, editable=False)
    return text.split()[0] if chosen else None


def ask_label(parent: QWidget, current: str) -> str | None:
    choices = {symbol: meaning for symbol, meaning in SYMBOLS.items() if symbol != UNLABELLED}
    return _pick(parent, "Beat label", choices, current)


def pick_label(workspace: Workspace) -> None:
    if symbol := ask_label(workspace.widget, _to_label(workspace.session).label[0]):
        label(workspace.session, symbol)


def add(session: Session) -> None:
    spot = session.spot_of(session.selected) if session.selected else session.cursor
    if not spot:
        raise EditError("Click where the beat is, or move the cursor there with Ctrl+Left and Ctrl+Right.")
    edit = beats.add_beat(session.record, session.state, *spot, session.options.leads)
    session.do(edit)
    if len(edit.labels):
        session.select_beat(int(edit.labels["at"][0]))


def delete_selection(session: Session) -> None:
    """A wave, a rhythm, or a beat with all its waves."""
    if session.rhythm:
        session.do(beats.delete_rhythm(session.state, session.rhythm))
    elif session.beat is not None:
        session.do(beats.delete_beats(session.state, _in_focus(session), session.options.leads))
    else:
        editing.delete(session)


def pick_rhythm(workspace: Workspace) -> None:
    session = workspace.session
    if not (span := session.rhythm or session.span):
        raise EditError("Select a span first: drag across empty paper, or click a rhythm above the traces.")
    was = session.rhythm.name if session.rhythm else ""
    if name := _pick(workspace.widget, "Rhythm", RHYTHMS, was):
        session.do(beats.add_rhythm(session.state, Rhythm(span.start, span.stop, name), was))
        session.select()


def step(workspace: Workspace, sought: str, direction: int) -> None:
    """Select the next such beat. Beyond a few chunks, the search goes on in the background."""
    session, page = workspace.session, workspace.session.page
    at, record, chunks = session.focus.at, session.record, session.state.chunks
    if session.beat is None or not page.start <= session.beat < page.stop:
        at -= 1
    order = range(chunks.index_of(at), len(chunks) if direction > 0 else -1, direction)
    state = session.state.snapshot() if len(order) > _CHUNKS_AT_ONCE else session.state

    def search(within: range) -> Iterator[float | list[int]]:
        for done, chunk in enumerate(within):
            found = next(global_beats(state, record, *chunks.bounds(chunk)))
            if hits := found.samples[_SOUGHT[sought](found) & (direction * (found.samples - at) > 0)].tolist():
                yield hits[::direction][:1]
                return
            yield done / len(within)
        yield []

    def show(hits: list[int]) -> None:
        if hits:
            session.select_beat(hits[0])
        else:
            session.said.emit(f"There is no {'further' if direction > 0 else 'earlier'} {sought}.")

    *_, near = search(order[:_CHUNKS_AT_ONCE])
    if isinstance(near, list) and (near or len(order) <= _CHUNKS_AT_ONCE):
        show(near)
    elif not workspace.jobs.is_running(title := f"Looking for a {sought}"):
        workspace.jobs.run(title, lambda: search(order[_CHUNKS_AT_ONCE:]), show)
