"""The Go menu."""

from ecgview.ui.commands import navigation
from ecgview.ui.commands.actions.action import LINE, Menu, on_session, on_workspace, repeating

ACTIONS: Menu = [
    *repeating(
        on_session("back", "Scroll back", "Left", navigation.scroll, -0.1),
        on_session("forward", "Scroll forward", "Right", navigation.scroll, 0.1),
        on_session("page_back", "Previous page", "PgUp", navigation.scroll, -0.95),
        on_session("page_forward", "Next page", "PgDown", navigation.scroll, 0.95),
        on_session("start", "Start of the record", "Home", lambda s: s.look(start=0)),
        on_session("end", "End of the record", "End", lambda s: s.look(start=s.record.n_samples)),
        on_workspace("go_to", "Go to a &time", "Ctrl+G", lambda d: d.ask_time()),
        LINE,
        on_session("next_marker", "Next marker", "Tab", navigation.step_marker, 1),
        on_session("previous_marker", "Previous marker", "Shift+Tab", navigation.step_marker, -1),
        on_session("next_wave", "Next wave", ".", navigation.step_marker, 1, True),
        on_session("previous_wave", "Previous wave", ",", navigation.step_marker, -1, True),
        on_session("lead_up", "Lead above", "Up", navigation.step_lead, -1),
        on_session("lead_down", "Lead below", "Down", navigation.step_lead, 1),
        LINE,
        on_session("cursor_back", "Cursor back", "Ctrl+Left", navigation.step_cursor, -1),
        on_session("cursor_forward", "Cursor forward", "Ctrl+Right", navigation.step_cursor, 1),
        on_session("span_back", "Extend the span back", "Ctrl+Shift+Left", navigation.step_cursor, -1, True),
        on_session("span_forward", "Extend the span forward", "Ctrl+Shift+Right", navigation.step_cursor, 1, True),
    ),
    on_session("select_page", "Select the page as a span", "Ctrl+A", navigation.select_page),
    on_workspace("escape", "Deselect, cancel a drag or dismiss", "Esc", lambda d: d.escape()),
]
