"""The Tools menu."""

from ecgview.ui.commands import dialogs, measuring
from ecgview.ui.commands.actions.action import (
    LINE,
    Action,
    Menu,
    Submenu,
    on_session,
    on_window,
    on_workspace,
    writable,
)


def _pane(title: str, text: str, keys: str) -> Action:
    return on_workspace(
        title.lower(), text, keys, lambda d: d.details.toggle(title), checked=lambda d: d.details.is_showing(title)
    )


_LONG: Menu = [
    _pane("Shapes", "&Templates: beats grouped by shape", "Shift+S"),
    _pane("Disclosure", "Full &disclosure", "Shift+B"),
    _pane("RR", "&RR plots and variability", "Shift+R"),
    _pane("Trend", "Tr&end of RR and QT", "E"),
]
_DETECTION: Menu = [
    on_workspace("detector", "Choose the &detector…", "Ctrl+D", dialogs.choose_detector, enabled=writable),
    on_workspace(
        "template", "Detect with this beat as the &template…", "Ctrl+T", dialogs.pick_template, enabled=writable
    ),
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
]

ACTIONS: Menu = [
    _pane("Intervals", "Correct the &intervals: PR, QRS and QT", "I"),
    on_workspace(
        "findings", "&Measurements, axes and amplitudes", "Shift+I", lambda d: d.flip_to_panel("Measurements")
    ),
    _pane("Beat", "Magnified &beat", "B"),
    on_session("calipers", "&Calipers", "C", measuring.place_calipers, checked=lambda d: d.session.calipers),
    on_session("march", "March the calipers &out", "M", measuring.march_out),
    Submenu("&Long record", _LONG, shown=lambda d: not d.session.record.is_resting),
    LINE,
    Submenu("&Detection", _DETECTION),
    on_window("lab", "&Teaching lab", "F12", lambda window: window.show_lab()),
]
