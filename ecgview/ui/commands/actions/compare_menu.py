"""The Compare menu."""

from ecgview.ui.commands import comparison
from ecgview.ui.commands.actions.action import LINE, Menu, on_workspace, repeating, writable

ACTIONS: Menu = [
    on_workspace("reference", "Next set of &annotations", "Ctrl+R", comparison.next_reference),
    on_workspace("load_reference", "&Load annotations…", "Ctrl+L", comparison.load),
    on_workspace("correct_reference", "&Correct the reference set", "", comparison.correct_reference, enabled=writable),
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
