"""The one table of actions, in a file for each menu. Menus, toolbar, search, shortcuts and help are made from it."""

from ecgview.ui.commands.actions import edit_menu, file_menu, help_menu, review_menu, tools_menu, view_menu
from ecgview.ui.commands.actions.action import Menu, actions_in

MENUS: dict[str, Menu] = {
    "&File": file_menu.ACTIONS,
    "&Edit": edit_menu.ACTIONS,
    "&View": view_menu.ACTIONS,
    "&Review": review_menu.ACTIONS,
    "T&ools": tools_menu.ACTIONS,
    "&Help": help_menu.ACTIONS,
}
UNLISTED = file_menu.SINGLE_EXPORTS
"""Only the search offers these."""
BY_NAME = {action.name: action for menu in (*MENUS.values(), UNLISTED) for action in actions_in(menu)}

ALSO_CALLED = {
    "label_V": "PVC VEB VES ectopic", "label_S": "PAC APC SVES atrial ectopic", "accept": "finish done approve",
    "conclusion": "diagnosis interpretation comment sign", "export_pdf": "sign patient", "note": "comment",
    "calipers": "ruler measure", "review_settings": "my name reviewer", "export": "save Excel patient",
    "unreadable": "noise artefact artifact", "signal_settings": "rate unit gain invert turn over",
    **{f"markers_{kind}": "hide" for kind in ("P", "QRS", "T")},
}  # fmt: skip
"""Other words that the search knows."""

CONTEXT_MENUS = {
    "wave": (
        "right", "wrong", "delete", "note", "", "type_P", "type_QRS", "type_T", "", "align", "in_all_beats",
        "in_all_beats_and_leads", "delete_all", "", "label_N", "label_S", "label_V", "", "calipers",
    ),
    "beat": ("label_N", "label_S", "label_V", "label_Q", "pick_label", "", "delete"),
    "rhythm": ("pick_rhythm", "delete", "", "label_N", "label_S", "label_V", "", "pick_event"),
    "span": (
        "unreadable", "lead_unreadable", "pick_rhythm", "", "label_N", "label_S", "label_V", "pick_label", "", "type_P",
        "type_QRS", "type_T", "clear_P", "clear_T", "", "calipers", "pick_event",
    ),
    "paper": ("type_P", "type_QRS", "type_T", "add_beat", "", "unreadable", "dismiss", "", "calipers", "pick_event"),
}  # fmt: skip
"""By what is selected. An empty name is a line."""
