"""The Many menu."""

from ecgview.ui.commands import bulk_edits
from ecgview.ui.commands.actions.action import LINE, Menu, edit, on_workspace, writable
from ecgview.waves import KINDS

ACTIONS: Menu = [
    on_workspace("similar", "&Apply to similar beats", "A", lambda d: d.propagation.take(), enabled=writable),
    on_workspace(
        "similar_everywhere",
        "Apply to similar beats in the &whole record",
        "Shift+A",
        lambda d: d.propagation.take_everywhere(),
        enabled=writable,
    ),
    LINE,
    edit("align", "&Put this marker here in all leads", "G", bulk_edits.align_leads),
    edit(
        "in_all_beats", "Put this limit here in all &beats of this shape", "Shift+G", bulk_edits.as_on_the_median, False
    ),
    edit("in_all_beats_and_leads", "The same, in all &leads", "Ctrl+Shift+G", bulk_edits.as_on_the_median, True),
    edit("delete_all", "&Delete the wave in all leads", "Shift+Del Shift+Backspace", bulk_edits.delete_in_all_leads),
    *(
        edit(
            f"add_all_{kind}",
            f"Add {kind} in all leads, or to each beat of a span",
            f"Shift+{kind[0]}",
            bulk_edits.add_in_all_leads,
            kind,
        )
        for kind in KINDS
    ),
    LINE,
    *(
        edit(
            f"clear_{kind}",
            f"Delete every {kind} of the span or page",
            f"Alt+{kind[0]}",
            bulk_edits.delete_in_span,
            kind,
        )
        for kind in KINDS
    ),
]
