"""The Compare menu."""

from ecgview.ui.commands import comparison
from ecgview.ui.commands.actions.action import LINE, Menu, on_desk, repeating, writable

ACTIONS: Menu = [
    on_desk("reference", "Next set of &annotations", "Ctrl+R", comparison.next_reference),
    on_desk("load_reference", "&Load annotations…", "Ctrl+L", comparison.load),
    on_desk("correct_reference", "&Correct the reference set", "", comparison.correct_reference, enabled=writable),
    on_desk("error_plot", "&Error plot…", "", comparison.plot_errors),
    LINE,
    *repeating(
        on_desk("next_disagreement", "&Next disagreement", "D", lambda d: d.comparing.step(1)),
        on_desk("previous_disagreement", "&Previous disagreement", "Shift+D", lambda d: d.comparing.step(-1)),
    ),
    on_desk("take_reference", "Take the &reference's version", "[", comparison.settle, True, enabled=writable),
    on_desk("take_test", "Take the &test's version", "]", comparison.settle, False, enabled=writable),
    on_desk("take_agreed", "Take what both a&gree on", "", comparison.take_agreed, enabled=writable),
]
