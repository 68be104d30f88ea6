"""The Help menu."""

from ecgview.ui.commands import dialogs
from ecgview.ui.commands.actions.action import Menu, on_window

ACTIONS: Menu = [
    on_window("guide", "&Guide", "F1", dialogs.show_guide),
    on_window("search", "&Search the commands", "Ctrl+F", lambda window: window.search_commands()),
    on_window("keys", "&Keys and mouse", "Shift+F1", lambda window: window.show_keys()),
    on_window("about", "&About ecgview", "", dialogs.about),
]
