"""The Help menu."""

from ecgview.ui.commands import dialogs
from ecgview.ui.commands.actions.action import Menu, on_window

ACTIONS: Menu = [
    on_window("keys", "&Keys and mouse", "F1", lambda window: window.show_keys()),
    on_window("about", "&About ecgview", "", dialogs.about),
]
