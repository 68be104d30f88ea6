"""The Holter menu."""

from ecgview.ui.commands import events
from ecgview.ui.commands.actions.action import LINE, Menu, on_workspace, repeating, writable
from ecgview.ui.commands.actions.measure_menu import details

ACTIONS: Menu = [
    details("Disclosure", "Full &disclosure", "Shift+B"),
    details("RR", "&RR plots", "Shift+R"),
    LINE,
    on_workspace(
        "events", "&Events", "Shift+E", lambda d: d.show_panel("Counts" if d.panel_on_show == "Events" else "Events")
    ),
    *repeating(
        on_workspace("next_event", "&Next event", "F3", events.step, 1),
        on_workspace("previous_event", "&Previous event", "Shift+F3", events.step, -1),
    ),
    on_workspace("confirm_event", "&Confirm the event", "F4", events.confirm, enabled=writable),
    on_workspace("reject_event", "Re&ject the event", "Shift+F4", events.reject, enabled=writable),
    on_workspace(
        "pick_event",
        "Pic&k the event or span for the report",
        "Ctrl+K",
        lambda d: d.event_list.pick(),
        enabled=writable,
    ),
    on_workspace("conclusion", "C&onclusion…", "Ctrl+Shift+K", events.write_conclusion, enabled=writable),
    on_workspace("thresholds", "&Thresholds…", "", events.set_thresholds, enabled=writable),
]
