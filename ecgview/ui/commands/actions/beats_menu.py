"""The Beats menu."""

from dataclasses import replace

from ecgview.beats import SYMBOLS
from ecgview.ui.commands import beats
from ecgview.ui.commands.actions.action import LINE, Action, Menu, edit, on_session, on_workspace, repeating, writable
from ecgview.ui.commands.targets import Workspace


def _has_beat(workspace: Workspace) -> bool:
    return workspace.session.beat is not None


def _has_beat_or_rhythm(workspace: Workspace) -> bool:
    return _has_beat(workspace) or workspace.session.rhythm is not None


def _has_beats(workspace: Workspace) -> bool:
    return _has_beat_or_rhythm(workspace) or workspace.session.span is not None


def _label(symbol: str) -> Action:
    return edit(f"label_{symbol}", f"Label &{symbol}: {SYMBOLS[symbol].lower()}", symbol, beats.label, symbol)


ACTIONS: Menu = [
    on_session("select_beat", "Select the &beat", "Y", beats.select),
    *repeating(
        replace(on_workspace("next_beat", "Next beat", "Tab .", beats.step, "beat", 1), claims_keys=_has_beat),
        replace(
            on_workspace("previous_beat", "Previous beat", "Shift+Tab ,", beats.step, "beat", -1), claims_keys=_has_beat
        ),
    ),
    LINE,
    _label("V"),
    *(replace(_label(symbol), claims_keys=_has_beats) for symbol in "NS"),
    replace(_label("Q"), claims_keys=_has_beat),
    on_workspace("pick_label", "An&other label…", "O", beats.pick_label, enabled=writable),
    edit("add_beat", "&Add a beat", "Ins Ctrl+I", beats.add),
    replace(
        edit("delete_beat", "&Delete the beat or rhythm", "Del Backspace", beats.delete),
        claims_keys=_has_beat_or_rhythm,
    ),
    on_workspace("pick_rhythm", "&Rhythm of the span…", "Shift+O", beats.pick_rhythm, enabled=writable),
    LINE,
    *repeating(
        *(
            on_workspace(f"{word.lower()}_{name}", f"{word} {sought}", prefix + key, beats.step, sought, direction)
            for name, sought, key in (("v", "V", "J"), ("s", "S", "X"), ("doubtful_beat", "doubtful beat", "Z"))
            for word, prefix, direction in (("Next", "", 1), ("Previous", "Shift+", -1))
        )
    ),
]
