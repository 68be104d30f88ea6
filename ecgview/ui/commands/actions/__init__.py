"""The one table of actions, in a file for each menu. Menus, shortcuts and the help are all made from it."""

from ecgview.ui.commands.actions import (
    beats_menu,
    bulk_menu,
    compare_menu,
    detect_menu,
    edit_menu,
    file_menu,
    go_menu,
    help_menu,
    holter_menu,
    measure_menu,
    review_menu,
    view_menu,
)
from ecgview.ui.commands.actions.action import Menu

MENUS: dict[str, Menu] = {
    "&File": file_menu.ACTIONS,
    "&Edit": edit_menu.ACTIONS,
    "&Many": bulk_menu.ACTIONS,
    "&Beats": beats_menu.ACTIONS,
    "&Review": review_menu.ACTIONS,
    "&Go": go_menu.ACTIONS,
    "&View": view_menu.ACTIONS,
    "Mea&sure": measure_menu.ACTIONS,
    "Ho&lter": holter_menu.ACTIONS,
    "&Compare": compare_menu.ACTIONS,
    "&Detect": detect_menu.ACTIONS,
    "&Help": help_menu.ACTIONS,
}

TOOLBAR = ("undo", "redo", "next_doubt", "accept", "beat", "findings")
LONG_TOOLBAR = ("undo", "redo", "next_doubt", "accept", "disclosure", "shapes", "rr", "trend")
CONTEXT_MENU = (
    "type_P",
    "type_QRS",
    "type_T",
    "delete",
    "delete_all",
    "align",
    "right",
    "wrong",
    "note",
    "unreadable",
    "dismiss",
    "calipers",
    "add_beat",
    "pick_rhythm",
)
BEAT_MENU = ("label_N", "label_S", "label_V", "label_Q", "pick_label", "delete_beat", "pick_rhythm")
