"""The View menu."""

import math

from ecgview.analysis.display_filters import FILTERS, usable
from ecgview.ui.commands import beats, navigation, viewing
from ecgview.ui.commands.actions.action import (
    LINE,
    Action,
    Menu,
    Submenu,
    on_session,
    on_window,
    on_workspace,
    repeating,
)
from ecgview.ui.commands.targets import Workspace
from ecgview.ui.state.session import Session
from ecgview.waves import KINDS

_LAYOUTS = (("Stacked leads", "7", 1), ("6×2 with a rhythm strip", "8", 2), ("3×4 with a rhythm strip", "9", 4))


def _toggle(layer: str, kind: str, keys: str) -> Action:
    def shown(workspace: Workspace) -> bool:
        return kind in getattr(workspace.session.options, layer)

    return on_session(f"{layer}_{kind}", f"Show the {kind} {layer}", keys, viewing.toggle, layer, kind, checked=shown)


def _switch(option: str, text: str, keys: str) -> Action:
    def flip(session: Session) -> None:
        session.look(**{option: not getattr(session.options, option)})

    return on_session(option, text, keys, flip, checked=lambda d: getattr(d.session.options, option))


def _layout(text: str, keys: str, columns: int) -> Action:
    def arrange(session: Session) -> None:
        session.look(columns=columns, top_row=0)

    return on_session(f"columns_{columns}", text, keys, arrange, checked=lambda d: d.session.options.columns == columns)


def _filter(name: str, keys: str) -> Action:
    text = f"Filter: {FILTERS[name]}" + ("" if name.isdecimal() else f" ({name})")
    return on_session(
        f"filter_{name}", text, keys, viewing.toggle_filter, name,
        enabled=lambda d: usable([name], d.session.record.fs), checked=lambda d: name in d.session.options.filters,
    )  # fmt: skip


_SCALE: Menu = [
    *repeating(
        on_session("faster", "Zoom in: faster paper", "+ =", viewing.step_speed, 1),
        on_session("slower", "Zoom out: slower paper", "-", viewing.step_speed, -1),
        on_session("more_gain", "More gain", "Shift+Up", viewing.step_gain, 1),
        on_session("less_gain", "Less gain", "Shift+Down", viewing.step_gain, -1),
    ),
    on_session("standard_scale", "Standard speed and gain", "0", viewing.standard_scale),
    LINE,
    on_session("larger", "Larger paper", "Ctrl++ Ctrl+=", viewing.step_paper_size, 1),
    on_session("smaller", "Smaller paper", "Ctrl+-", viewing.step_paper_size, -1),
    LINE,
    on_session("hour", "An &hour on the page", "H", viewing.show_seconds, 3600),
    on_session("whole", "The &whole record on the page", "Shift+H", viewing.show_seconds, math.inf),
]
_MARKS: Menu = [
    *(_toggle("markers", kind, key) for kind, key in zip(KINDS, "123", strict=True)),
    *(_toggle("pulses", kind, key) for kind, key in zip(KINDS, "456", strict=True)),
    _switch("beat_row", "Show the &beat labels and rhythms", "Shift+Y"),
]
_GO: Menu = repeating(
    on_session("back", "Scroll back", "Left", navigation.scroll, -0.1),
    on_session("forward", "Scroll forward", "Right", navigation.scroll, 0.1),
    on_session("page_back", "Previous page", "PgUp <", navigation.scroll, -0.95),
    on_session("page_forward", "Next page", "PgDown >", navigation.scroll, 0.95),
    on_session("start", "Start of the record", "Home Ctrl+Shift+Up", lambda s: s.look(start=0)),
    on_session("end", "End of the record", "End Ctrl+Shift+Down", lambda s: s.look(start=s.record.n_samples)),
    on_workspace("go_to", "Go to a &time", "Ctrl+G", lambda d: d.ask_time()),
    LINE,
    *(
        on_workspace(f"{word.lower()}_{name}", f"{word} {text}", prefix + key, beats.step, sought, direction)
        for name, sought, text, key in (
            ("v", "V", "ventricular beat", "J"),
            ("s", "S", "supraventricular beat", "X"),
            ("doubtful_beat", "doubtful beat", "doubtful beat", "Z"),
        )
        for word, prefix, direction in (("Next", "", 1), ("Previous", "Shift+", -1))
    ),
)

ACTIONS: Menu = [
    on_workspace("leads", "Choose the &leads…", "L", lambda d: d.ask_leads()),
    Submenu("L&ayout", [*(_layout(*each) for each in _LAYOUTS), LINE, _switch("cabrera", "&Cabrera order", "K")]),
    Submenu("&Speed, gain and zoom", _SCALE),
    on_session("fit", "Fi&t to the window", "Ctrl+0", viewing.fit_window),
    Submenu("&Markers", _MARKS),
    Submenu("&Filters", [_filter(name, keys) for name, keys in zip(FILTERS, ("F", "", "", "Shift+F"), strict=True)]),
    Submenu("&Go to", _GO),
    LINE,
    on_workspace("side_panel", "Side &panel", "F9", lambda d: d.toggle_panel(), checked=lambda d: d.panel_on_show),
    on_window("worklist", "List of the folder's &records", "F8", lambda window: window.worklist.toggle()),
    on_workspace("focus", "Move the &keyboard to the side panel, or back", "F6", lambda d: d.swap_focus()),
    on_window("theme", "Light or &dark", "F10", lambda window: window.toggle_theme()),
]
