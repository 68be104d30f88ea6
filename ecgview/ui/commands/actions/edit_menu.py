"""The Edit menu."""

from ecgview.ui.commands import dialogs, editing, suggestions
from ecgview.ui.commands.actions.action import LINE, Menu, edit, on_session, on_workspace, repeating, writable
from ecgview.ui.state.session import Session
from ecgview.waves import KINDS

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
        LINE,
        edit("earlier", "Nudge 2 ms earlier", "Shift+Left", editing.nudge, -2),
        edit("later", "Nudge 2 ms later", "Shift+Right", editing.nudge, 2),
        edit("much_earlier", "Nudge 10 ms earlier", "Alt+Left", editing.nudge, -10),
        edit("much_later", "Nudge 10 ms later", "Alt+Right", editing.nudge, 10),
    ),
    LINE,
    *(edit(f"type_{kind}", f"Add or change to &{kind}", kind[0], editing.set_type, kind) for kind in KINDS),
    edit("delete", "&Delete the wave", "Del Backspace", editing.delete),
    edit("right", "Mark r&ight", "R", editing.judge, "right"),
    edit("wrong", "Mark &wrong", "W", editing.judge, "wrong"),
    edit("unreadable", "Span u&nreadable, on or off", "U", editing.toggle_unreadable, False),
    edit("lead_unreadable", "Span unreadable in this &lead", "Shift+U", editing.toggle_unreadable, True),
    edit("dismiss", "Dis&miss the unreadable suggestion", "Ctrl+U /", suggestions.dismiss),
    on_workspace("note", "N&ote…", "F2", dialogs.edit_note, enabled=writable),
]
