"""The Edit menu."""

from ecgview.beats import SYMBOLS
from ecgview.ui.commands import beats, bulk_edits, dialogs, editing, navigation, suggestions
from ecgview.ui.commands.actions.action import LINE, Menu, Submenu, edit, on_session, on_workspace, repeating, writable
from ecgview.ui.state.session import Session
from ecgview.waves import KINDS

_WAVE: Menu = [
    edit("right", "This wave is r&ight", "R", editing.judge, "right"),
    edit("wrong", "This wave is &wrong", "W", editing.judge, "wrong"),
    on_workspace("note", "Add a n&ote…", "F2", dialogs.edit_note, enabled=writable),
    LINE,
    *(edit(f"type_{kind}", f"Mark a &{kind} wave here", kind[0], editing.set_type, kind) for kind in KINDS),
    LINE,
    *repeating(
        edit("earlier", "Move the marker 2 ms earlier", "Shift+Left", editing.nudge, -2),
        edit("later", "Move the marker 2 ms later", "Shift+Right", editing.nudge, 2),
        edit("much_earlier", "Move the marker 10 ms earlier", "Alt+Left", editing.nudge, -10),
        edit("much_later", "Move the marker 10 ms later", "Alt+Right", editing.nudge, 10),
    ),
]
_ALL_LEADS: Menu = [
    edit("align", "&Put this marker here in all leads", "G", bulk_edits.align_leads),
    edit(
        "in_all_beats", "Put this marker so in all &beats of this lead", "Shift+G", bulk_edits.as_on_the_median, False
    ),
    edit(
        "in_all_beats_and_leads",
        "Put this marker so in all beats of all &leads",
        "Ctrl+Shift+G",
        bulk_edits.as_on_the_median,
        True,
    ),
    edit("delete_all", "&Delete this wave in all leads", "Shift+Del Shift+Backspace", bulk_edits.delete_in_all_leads),
    LINE,
    *(
        edit(
            f"add_all_{kind}",
            f"Add a {kind} wave in all leads, or to each beat of the span",
            f"Shift+{kind[0]}",
            bulk_edits.add_in_all_leads,
            kind,
        )
        for kind in KINDS
    ),
    LINE,
    *(
        edit(
            f"clear_{kind}",
            f"Delete every {kind} wave of the span or page",
            f"Alt+{kind[0]}",
            bulk_edits.delete_in_span,
            kind,
        )
        for kind in KINDS
    ),
]
_BEAT: Menu = [
    *(
        edit(f"label_{symbol}", f"Label the beat &{symbol}: {SYMBOLS[symbol].lower()}", keys, beats.label, symbol)
        for symbol, keys in zip("NSVQ", ("N", "S", "V", ""), strict=True)
    ),
    on_workspace("pick_label", "An&other beat label…", "O", beats.pick_label, enabled=writable),
    edit("add_beat", "&Add a beat here", "Ctrl+I Ins", beats.add),
]
_SPAN: Menu = [
    edit("unreadable", "Mark as u&nreadable, or as readable again", "U", editing.toggle_unreadable, False),
    edit("lead_unreadable", "Mark as unreadable in this &lead only", "Shift+U", editing.toggle_unreadable, True),
    edit("dismiss", "This hatched stretch can be &read", "Ctrl+U", suggestions.dismiss),
    on_workspace("pick_rhythm", "Name the r&hythm…", "Shift+O", beats.pick_rhythm, enabled=writable),
]
_SELECT: Menu = [
    *repeating(
        on_workspace("next_marker", "Select the next marker or beat", "Tab", navigation.step_selection, 1),
        on_workspace(
            "previous_marker", "Select the previous marker or beat", "Shift+Tab", navigation.step_selection, -1
        ),
        on_workspace("next_wave", "Select the next wave or beat", ".", navigation.step_selection, 1, True),
        on_workspace("previous_wave", "Select the previous wave or beat", ",", navigation.step_selection, -1, True),
        on_session("lead_up", "Go to the lead above", "Up", navigation.step_lead, -1),
        on_session("lead_down", "Go to the lead below", "Down", navigation.step_lead, 1),
    ),
    on_session("select_beat", "Select the &beat", "Y", beats.select),
    LINE,
    *repeating(
        on_session("cursor_back", "Move the cursor back", "Ctrl+Left", navigation.step_cursor, -1),
        on_session("cursor_forward", "Move the cursor forward", "Ctrl+Right", navigation.step_cursor, 1),
        on_session("span_back", "Extend the span back", "Ctrl+Shift+Left", navigation.step_cursor, -1, True),
        on_session("span_forward", "Extend the span forward", "Ctrl+Shift+Right", navigation.step_cursor, 1, True),
    ),
    on_session("select_page", "Select the page as a span", "Ctrl+A", navigation.select_page),
    on_workspace("escape", "Deselect, or cancel a drag", "Esc", lambda d: d.escape()),
]

ACTIONS: Menu = [
    *repeating(
        on_session("undo", "&Undo", "Ctrl+Z", Session.undo, enabled=lambda d: writable(d) and d.session.review.done),
        on_session(
            "redo",
            "&Redo",
            "Ctrl+Shift+Z Ctrl+Y",
            Session.redo,
            enabled=lambda d: writable(d) and d.session.review.undone,
        ),
    ),
    LINE,
    edit("delete", "&Delete", "Del Backspace", beats.delete_selection),
    Submenu("&Wave", _WAVE),
    Submenu("Waves in all &leads or beats", _ALL_LEADS),
    Submenu("&Beat", _BEAT),
    Submenu("Spa&n of time", _SPAN),
    Submenu("&Select", _SELECT),
    LINE,
    on_workspace(
        "similar", "&Apply the last correction to similar beats", "A", lambda d: d.propagation.take(), enabled=writable
    ),
    on_workspace(
        "similar_everywhere",
        "Apply it in the w&hole record",
        "Shift+A",
        lambda d: d.propagation.take_everywhere(),
        enabled=writable,
    ),
]
