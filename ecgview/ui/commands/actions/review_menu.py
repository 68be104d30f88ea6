"""The Review menu."""

from ecgview.ui.commands import comparison, dialogs, events, files
from ecgview.ui.commands.actions.action import (
    LINE,
    Menu,
    Submenu,
    has_record,
    on_window,
    on_workspace,
    repeating,
    writable,
)

_EVENTS: Menu = [
    on_workspace("events", "Show the &events", "Shift+E", lambda d: d.flip_to_panel("Events")),
    *repeating(
        on_workspace("next_event", "&Next event", "F3 Alt+Down", events.step, 1),
        on_workspace("previous_event", "&Previous event", "Shift+F3 Alt+Up", events.step, -1),
    ),
    on_workspace("confirm_event", "&Confirm the event", "F4 Ctrl+Return", events.confirm, enabled=writable),
    on_workspace("reject_event", "Re&ject the event", "Shift+F4 Ctrl+Backspace", events.reject, enabled=writable),
    on_workspace("judge_several", "Judge several at &once…", "", events.judge_several, enabled=writable),
    on_workspace(
        "pick_event", "Print this as a &strip of the report", "Ctrl+K", lambda d: d.event_list.pick(), enabled=writable
    ),
    on_workspace("thresholds", "&Thresholds of events…", "", events.set_thresholds, enabled=writable),
]
_COMPARE: Menu = [
    on_workspace("reference", "Compare with the record's own &annotations", "Ctrl+R", comparison.next_reference),
    on_workspace("load_reference", "&Load annotations…", "Ctrl+L", comparison.load),
    on_workspace(
        "correct_reference", "&Correct the reference annotations", "", comparison.correct_reference, enabled=writable
    ),
    on_workspace("error_plot", "&Error plot…", "", comparison.plot_errors),
    LINE,
    *repeating(
        on_workspace("next_disagreement", "&Next disagreement", "D", lambda d: d.live_comparison.step(1)),
        on_workspace(
            "previous_disagreement", "&Previous disagreement", "Shift+D", lambda d: d.live_comparison.step(-1)
        ),
    ),
    on_workspace("take_reference", "Take the &reference's version", "[", comparison.settle, True, enabled=writable),
    on_workspace("take_test", "Take the &test's version", "]", comparison.settle, False, enabled=writable),
    on_workspace("take_agreed", "Take what both a&gree on", "", comparison.take_agreed, enabled=writable),
]

ACTIONS: Menu = [
    *repeating(
        on_workspace("next_doubt", "&Next to check", "Return Enter", lambda d: d.doubt_queue.forward()),
        on_workspace(
            "previous_doubt", "&Previous to check", "Shift+Return Shift+Enter", lambda d: d.doubt_queue.back()
        ),
    ),
    on_window("accept", "&Accept this page", "Space", files.accept_page, enabled=writable),
    LINE,
    on_window("next_record", "Ne&xt record", "Ctrl+Down Ctrl+PgDown", files.step_record, 1),
    on_window("previous_record", "Pre&vious record", "Ctrl+Up Ctrl+PgUp", files.step_record, -1),
    on_window(
        "hardest",
        "Put the records with &most to check first",
        "Shift+F8",
        lambda window: window.worklist.hardest_first(),
    ),
    LINE,
    Submenu("&Events", _EVENTS, shown=lambda d: not d.session.record.is_resting or d.panel_on_show == "Events"),
    on_workspace("conclusion", "Write the c&onclusion…", "Ctrl+Shift+K", events.write_conclusion, enabled=writable),
    LINE,
    Submenu("&Compare", _COMPARE),
    on_window("independent", "&Independent review…", "", files.choose_review, enabled=has_record),
    on_workspace("review_settings", "Your name and the &tolerance…", "", dialogs.review_settings),
]
