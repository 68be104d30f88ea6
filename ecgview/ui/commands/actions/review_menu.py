"""The Review menu."""

from ecgview.ui.commands import dialogs, files
from ecgview.ui.commands.actions.action import LINE, Menu, has_record, on_window, on_workspace, repeating, writable

ACTIONS: Menu = [
    *repeating(
        on_workspace("next_doubt", "&Next doubtful", "N", lambda d: d.doubt_queue.forward()),
        on_workspace("previous_doubt", "&Previous doubtful", "Shift+N", lambda d: d.doubt_queue.back()),
    ),
    on_window("accept", "&Accept page", "Space", files.accept_page, enabled=writable),
    LINE,
    on_window("next_record", "Ne&xt record", "Ctrl+PgDown", files.step_record, 1),
    on_window("previous_record", "Pre&vious record", "Ctrl+PgUp", files.step_record, -1),
    on_window("worklist", "Show or hide the &worklist", "F8", lambda window: window.worklist.toggle()),
    on_window("hardest", "&Hardest records first", "Shift+F8", lambda window: window.worklist.hardest_first()),
    LINE,
    on_window("independent", "&Independent review…", "", files.choose_review, enabled=has_record),
    on_workspace("review_settings", "&Reviewer and tolerance…", "", dialogs.review_settings),
]
