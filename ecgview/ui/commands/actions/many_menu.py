"""The Many menu."""

from ecgview.ui.commands import many
from ecgview.ui.commands.actions.action import LINE, Menu, edit, on_desk, writable
from ecgview.waves import KINDS

ACTIONS: Menu = [
    on_desk("similar", "&Apply to similar beats", "A", lambda d: d.propagation.take(), enabled=writable),
    on_desk(
        "similar_everywhere",
        "Apply to similar beats in the &whole record",
        "Shift+A",
        lambda d: d.propagation.take_everywhere(),
        enabled=writable,
    ),
    LINE,
    edit("align", "&Put this marker here in all leads", "G", many.align_leads),
    edit("in_all_beats", "Put this limit here in all &beats of this shape", "Shift+G", many.as_on_the_median, False),
    edit("in_all_beats_and_leads", "The same, in all &leads", "Ctrl+Shift+G", many.as_on_the_median, True),
    edit("delete_all", "&Delete the wave in all leads", "Shift+Del Shift+Backspace", many.delete_in_all_leads),
    *(
        edit(
            f"add_all_{kind}",
            f"Add {kind} in all leads, or to each beat of a span",
            f"Shift+{kind[0]}",
            many.add_in_all_leads,
            kind,
        )
        for kind in KINDS
    ),
    LINE,
    *(
        edit(f"clear_{kind}", f"Delete every {kind} of the span or page", f"Alt+{kind[0]}", many.delete_in_span, kind)
        for kind in KINDS
    ),
]
