"""The Detect menu."""

from ecgview.ui.commands import dialogs
from ecgview.ui.commands.actions.action import LINE, Menu, on_window, on_workspace, writable

ACTIONS: Menu = [
    on_workspace("detector", "&Detector and parameters…", "Ctrl+D", dialogs.choose_detector, enabled=writable),
    on_workspace("template", "Use this beat as the &template", "Ctrl+T", dialogs.pick_template, enabled=writable),
    on_workspace(
        "resume",
        "&Resume detection",
        "F5",
        lambda d: d.detection.resume(),
        enabled=lambda d: d.session.state.unlabelled_chunks and not d.detection.running,
    ),
    on_workspace(
        "cancel", "&Cancel detection", "Shift+F5", lambda d: d.detection.cancel(), enabled=lambda d: d.detection.running
    ),
    LINE,
    on_window("lab", "Teaching &lab", "F12", lambda window: window.show_lab()),
]
