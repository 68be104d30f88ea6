"""The Measure menu."""

from ecgview.ui.commands import measuring
from ecgview.ui.commands.actions.action import LINE, Action, Menu, on_session, on_workspace


def details(title: str, text: str, keys: str) -> Action:
    return on_workspace(
        title.lower(), text, keys, lambda d: d.details.toggle(title), checked=lambda d: d.details.is_showing(title)
    )


ACTIONS: Menu = [
    on_workspace(
        "intervals", "&Intervals", "I", lambda d: d.show_panel("Counts" if d.panel_on_show == "Measure" else "Measure")
    ),
    on_workspace(
        "findings",
        "Axes and &amplitudes",
        "Shift+I",
        lambda d: d.show_panel("Counts" if d.panel_on_show == "Record" else "Record"),
    ),
    on_session("calipers", "&Calipers", "C", measuring.place_calipers),
    on_session("march", "&March out", "M", measuring.march_out),
    LINE,
    details("Beat", "Magnified &beat", "B"),
    details("Trend", "RR and QT &trend", "E"),
    details("Shapes", "Template&s", "Shift+S S"),
]
