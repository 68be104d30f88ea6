"""The one table of actions. Menus, shortcuts and the help are all made from it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from ecgview.analysis.display_filters import FILTERS, usable
from ecgview.formats import demo_path
from ecgview.ui.commands import comparison, dialogs, editing, exports, files, many, measuring, navigation, viewing
from ecgview.ui.state.session import Session
from ecgview.waves import KINDS

if TYPE_CHECKING:
    from ecgview.ui.app.workspace import Workspace

Condition = Callable[["Workspace"], object]


@dataclass(frozen=True)
class Action:
    name: str
    text: str
    keys: tuple[str, ...]
    target: Literal["window", "workspace", "session"]
    """What `command` is called with. The last two need an open record."""
    command: Callable[..., object]
    arguments: tuple[Any, ...] = ()
    enabled: Condition | None = None
    checked: Condition | None = None


def _on(target: Literal["window", "workspace", "session"]) -> Callable[..., Action]:
    def make(name: str, text: str, keys: str, command: Callable[..., object], *arguments: Any, **state: Any) -> Action:
        return Action(name, text, tuple(keys.split()), target, command, arguments, **state)

    return make


_window, _workspace, _session = _on("window"), _on("workspace"), _on("session")
LINE = None
_LAYOUTS = (("Stacked leads", "7", 1), ("6×2 with a rhythm strip", "8", 2), ("3×4 with a rhythm strip", "9", 4))


def _writable(workspace: Workspace) -> bool:
    return not workspace.session.review.keeper.read_only


def _edit(*fields: Any) -> Action:
    return _session(*fields, enabled=_writable)


def _toggle(layer: str, kind: str, keys: str) -> Action:
    def shown(workspace: Workspace) -> bool:
        return kind in getattr(workspace.session.options, layer)

    return _session(f"{layer}_{kind}", f"{kind} {layer}", keys, viewing.toggle, layer, kind, checked=shown)


def _layout(text: str, keys: str, columns: int) -> Action:
    def arrange(session: Session) -> None:
        session.look(columns=columns, top_row=0)

    return _session(f"columns_{columns}", text, keys, arrange, checked=lambda w: w.session.options.columns == columns)


def _filter(name: str, keys: str) -> Action:
    text = f"Filter: {FILTERS[name]}" + ("" if name.isdecimal() else f" ({name})")
    return _session(
        f"filter_{name}", text, keys, viewing.toggle_filter, name,
        enabled=lambda w: usable([name], w.session.record.fs), checked=lambda w: name in w.session.options.filters,
    )  # fmt: skip


def _details(title: str, text: str, keys: str) -> Action:
    return _workspace(
        title.lower(), text, keys, lambda w: w.details.toggle(title), checked=lambda w: w.details.is_showing(title)
    )


# fmt: off
MENUS: dict[str, list[Action | None]] = {
    "&File": [
        _window("open", "&Open…", "Ctrl+O", files.open_file),
        _window("open_folder", "Open a &folder…", "Ctrl+Shift+O", files.open_folder),
        _window("demo", "Open the &demo", "", lambda window: window.open(demo_path())),
        _window("close", "&Close", "Ctrl+W", lambda window: window.close_record(), enabled=lambda w: True),
        _window("signal_settings", "&Signal settings…", "", files.signal_settings, enabled=lambda w: True),
        LINE,
        _workspace("export_counts", "&Export the counts…", "Ctrl+E", exports.export, "counts"),
        _window("export_folder_counts", "Export the counts of a fo&lder…", "", exports.export_folder_counts),
        _workspace("export_waves", "Export the &waves as CSV…", "Ctrl+Shift+E", exports.export, "csv"),
        _workspace("export_wfdb", "Export WFD&B annotations…", "", exports.export, "wfdb"),
        _workspace("export_aecg", "Export &HL7 aECG…", "", exports.export, "aecg"),
        _workspace("export_measurements", "Export the &measurements…", "", exports.export, "measurements"),
        _workspace("export_audit", "Export the &audit trail…", "", exports.export, "audit"),
        _workspace("export_pdf", "&PDF report…", "Ctrl+P", exports.export, "pdf"),
        _workspace("export_named_pdf", "PDF report with the pa&tient's name…", "", exports.export, "pdf", True,
                   enabled=lambda w: w.session.record.patient),
        LINE,
        _workspace("copy_view", "Cop&y the view", "Ctrl+C", exports.copy_view),
        _workspace("save_png", "Save the view as P&NG…", "", exports.save_view, "png"),
        _workspace("save_svg", "Save the view as S&VG…", "", exports.save_view, "svg"),
        LINE,
        _window("quit", "&Quit", "Ctrl+Q", lambda window: window.close()),
    ],
    "&Edit": [
        _session("undo", "&Undo", "Ctrl+Z", Session.undo, enabled=lambda w: _writable(w) and w.session.review.done),
        _session("redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y", Session.redo,
                 enabled=lambda w: _writable(w) and w.session.review.undone),
        LINE,
        _edit("earlier", "Nudge 2 ms earlier", "Shift+Left", editing.nudge, -2),
        _edit("later", "Nudge 2 ms later", "Shift+Right", editing.nudge, 2),
        _edit("much_earlier", "Nudge 10 ms earlier", "Alt+Left", editing.nudge, -10),
        _edit("much_later", "Nudge 10 ms later", "Alt+Right", editing.nudge, 10),
        LINE,
        *(_edit(f"type_{kind}", f"Add or change to &{kind}", kind[0], editing.set_type, kind) for kind in KINDS),
        _edit("delete", "&Delete the wave", "Del Backspace", editing.delete),
        _edit("right", "Mark r&ight", "R", editing.judge, "right"),
        _edit("wrong", "Mark &wrong", "W", editing.judge, "wrong"),
        _edit("unreadable", "Span u&nreadable, on or off", "U", editing.toggle_unreadable, False),
        _edit("lead_unreadable", "Span unreadable in this &lead", "Shift+U", editing.toggle_unreadable, True),
        _workspace("note", "N&ote…", "F2", dialogs.edit_note, enabled=_writable),
    ],
    "&Many": [
        _workspace("similar", "&Apply to similar beats", "A", lambda w: w.propagation.take(), enabled=_writable),
        _workspace("similar_everywhere", "Apply to similar beats in the &whole record", "Shift+A",
                   lambda w: w.propagation.take_everywhere(), enabled=_writable),
        LINE,
        _edit("align", "&Put this marker here in all leads", "G", many.align_leads),
        _edit("delete_all", "&Delete the wave in all leads", "Shift+Del Shift+Backspace", many.delete_in_all_leads),
        *(_edit(f"add_all_{kind}", f"Add {kind} in all leads, or to each beat of a span", f"Shift+{kind[0]}",
                many.add_in_all_leads, kind) for kind in KINDS),
        LINE,
        *(_edit(f"clear_{kind}", f"Delete every {kind} of the span or page", f"Alt+{kind[0]}",
                many.delete_in_span, kind) for kind in KINDS),
    ],
    "&Review": [
        _workspace("next_doubt", "&Next doubtful", "N", lambda w: w.queueing.forward()),
        _workspace("previous_doubt", "&Previous doubtful", "Shift+N", lambda w: w.queueing.back()),
        _window("accept", "&Accept page", "Space", files.accept_page, enabled=_writable),
        LINE,
        _window("next_record", "Ne&xt record", "Ctrl+PgDown", files.step_record, 1),
        _window("previous_record", "Pre&vious record", "Ctrl+PgUp", files.step_record, -1),
        _window("worklist", "Show or hide the &worklist", "F8", lambda w: w.worklist.setVisible(w.worklist.isHidden())),
        LINE,
        _window("independent", "&Independent review…", "", files.choose_review, enabled=lambda w: True),
        _workspace("review_settings", "&Reviewer and tolerance…", "", dialogs.review_settings),
    ],
    "&Go": [
        _session("back", "Scroll back", "Left", navigation.scroll, -0.1),
        _session("forward", "Scroll forward", "Right", navigation.scroll, 0.1),
        _session("page_back", "Previous page", "PgUp", navigation.scroll, -0.95),
        _session("page_forward", "Next page", "PgDown", navigation.scroll, 0.95),
        _session("start", "Start of the record", "Home", lambda s: s.look(start=0)),
        _session("end", "End of the record", "End", lambda s: s.look(start=s.record.n_samples)),
        _workspace("go_to", "Go to a &time", "Ctrl+G", lambda w: w.view_bar.ask_time()),
        LINE,
        _session("next_marker", "Next marker", "Tab", navigation.step_marker, 1),
        _session("previous_marker", "Previous marker", "Shift+Tab", navigation.step_marker, -1),
        _session("next_wave", "Next wave", ".", navigation.step_marker, 1, True),
        _session("previous_wave", "Previous wave", ",", navigation.step_marker, -1, True),
        _session("lead_up", "Lead above", "Up", navigation.step_lead, -1),
        _session("lead_down", "Lead below", "Down", navigation.step_lead, 1),
        LINE,
        _session("cursor_back", "Cursor back", "Ctrl+Left", navigation.step_cursor, -1),
        _session("cursor_forward", "Cursor forward", "Ctrl+Right", navigation.step_cursor, 1),
        _session("span_back", "Extend the span back", "Ctrl+Shift+Left", navigation.step_cursor, -1, True),
        _session("span_forward", "Extend the span forward", "Ctrl+Shift+Right", navigation.step_cursor, 1, True),
        _session("select_page", "Select the page as a span", "Ctrl+A", navigation.select_page),
        _workspace("escape", "Deselect, cancel a drag or dismiss", "Esc", lambda w: w.escape()),
    ],
    "&View": [
        _workspace("leads", "&Leads…", "L", lambda w: w.view_bar.leads.showMenu()),
        _session("faster", "Faster paper", "+ =", viewing.step_speed, 1),
        _session("slower", "Slower paper", "-", viewing.step_speed, -1),
        _session("hour", "An &hour on the page", "H", viewing.show_seconds, 3600),
        _session("whole", "The &whole record", "Shift+H", viewing.show_seconds, math.inf),
        _session("more_gain", "More gain", "Shift+Up", viewing.step_gain, 1),
        _session("less_gain", "Less gain", "Shift+Down", viewing.step_gain, -1),
        _session("standard_scale", "25 mm/s and 10 mm/mV", "0", viewing.standard_scale),
        _session("larger", "Larger paper", "Ctrl++ Ctrl+=", viewing.step_paper_size, 1),
        _session("smaller", "Smaller paper", "Ctrl+-", viewing.step_paper_size, -1),
        LINE,
        *(_toggle("markers", kind, key) for kind, key in zip(KINDS, "123", strict=True)),
        *(_toggle("pulses", kind, key) for kind, key in zip(KINDS, "456", strict=True)),
        LINE,
        *(_layout(text, key, columns) for text, key, columns in _LAYOUTS),
        _session("cabrera", "&Cabrera order", "K", lambda s: s.look(cabrera=not s.options.cabrera),
                 checked=lambda w: w.session.options.cabrera),
        LINE,
        *(_filter(name, keys) for name, keys in zip(FILTERS, ("F", "", "", "Shift+F"), strict=True)),
        LINE,
        _window("theme", "Light or &dark", "F10", lambda window: window.toggle_theme()),
        _workspace("focus", "Keyboard to the side panel, or back", "F6", lambda w: w.swap_focus()),
        _workspace("side_panel", "Side &panel", "F9", lambda w: w.panels.setVisible(w.panels.isHidden()),
                   checked=lambda w: not w.panels.isHidden()),
    ],
    "Mea&sure": [
        _workspace("intervals", "&Intervals", "I",
                   lambda w: w.show_panel("Counts" if w.measure.isVisible() else "Measure")),
        _session("calipers", "&Calipers", "C", measuring.place_calipers),
        _session("march", "&March out", "M", measuring.march_out),
        LINE,
        _details("Beat", "Magnified &beat", "B"),
        _details("Trend", "&Trend of RR and QT", "E"),
        _details("Shapes", "Beats by &shape", "S"),
    ],
    "&Compare": [
        _workspace("reference", "Next set of &annotations", "Ctrl+R", comparison.next_reference),
        _workspace("load_reference", "&Load annotations…", "Ctrl+L", comparison.load),
        _workspace("correct_reference", "&Correct the reference set", "", comparison.correct_reference,
                   enabled=_writable),
        _workspace("error_plot", "&Error plot…", "", comparison.plot_errors),
        LINE,
        _workspace("next_disagreement", "&Next disagreement", "D", lambda w: w.comparing.step(1)),
        _workspace("previous_disagreement", "&Previous disagreement", "Shift+D", lambda w: w.comparing.step(-1)),
        _workspace("take_reference", "Take the &reference's version", "[", comparison.settle, True, enabled=_writable),
        _workspace("take_test", "Take the &test's version", "]", comparison.settle, False, enabled=_writable),
        _workspace("take_agreed", "Take what both a&gree on", "", comparison.take_agreed, enabled=_writable),
    ],
    "&Detect": [
        _workspace("detector", "&Detector and parameters…", "Ctrl+D", dialogs.choose_detector, enabled=_writable),
        _workspace("template", "Use this beat as the &template", "Ctrl+T", dialogs.pick_template, enabled=_writable),
        _workspace("resume", "&Resume detection", "F5", lambda w: w.detection.resume(),
                   enabled=lambda w: w.session.sheet.missing_chunks and not w.detection.running),
        _workspace("cancel", "&Cancel detection", "Shift+F5", lambda w: w.detection.cancel(),
                   enabled=lambda w: w.detection.running),
        LINE,
        _window("lab", "Teaching &lab", "F12", dialogs.open_lab),
    ],
    "&Help": [
        _window("keys", "&Keys and mouse", "F1", dialogs.keys),
        _window("about", "&About ecgview", "", dialogs.about),
    ],
}
# fmt: on

TOOLBAR = ("undo", "redo", "next_doubt", "accept", "beat", "trend")
CONTEXT_MENU = (
    "type_P",
    "type_QRS",
    "type_T",
    "delete",
    "delete_all",
    "align",
    "right",
    "wrong",
    "note",
    "unreadable",
    "calipers",
)
