from collections.abc import Iterator
from functools import partial

from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QMenu

from ecgview.errors import EcgviewError, describe
from ecgview.ui.commands.actions import BEAT_MENU, CONTEXT_MENU, MENUS
from ecgview.ui.commands.actions.action import Action
from ecgview.ui.commands.targets import Window
from ecgview.ui.state.tasks import window_first
from ecgview.ui.widgets.qt import QObject


class Menus(QObject):
    """Builds the menus from the table of actions, and keeps each action's state true."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget)
        self._window = window
        self._table = {action.name: action for actions in MENUS.values() for action in actions if action}
        self.actions = {name: self._make(action) for name, action in self._table.items()}
        bar = window.widget.menuBar()
        assert bar
        self.recent = QMenu("Open &recent", window.widget)
        self.recent.aboutToShow.connect(self._list_recent)
        for title, actions in MENUS.items():
            menu = QMenu(title, window.widget)
            bar.addMenu(menu)
            for action in actions:
                menu.addAction(self.actions[action.name]) if action else menu.addSeparator()
                if action and action.name == "open":
                    menu.addMenu(self.recent)
        self.context = QMenu(window.widget)
        self.context.addActions([self.actions[name] for name in CONTEXT_MENU])
        self.beat_context = QMenu(window.widget)
        self.beat_context.addActions([self.actions[name] for name in BEAT_MENU])
        self._claims: list[Action] | None = None

    def _make(self, action: Action) -> QAction:
        item = QAction(action.text, self._window.widget)
        item.setShortcuts([QKeySequence(key) for key in action.keys])
        item.setAutoRepeat(action.repeats)
        item.setCheckable(action.checked is not None)
        item.setToolTip(f"{item.iconText()} ({action.keys[0]})" if action.keys else item.iconText())
        item.triggered.connect(partial(self._run, action))
        return item

    def _run(self, action: Action, checked: bool = False) -> None:
        window_first()
        window, workspace = self._window, self._window.workspace
        if action.target == "window":
            try:
                action.command(window, *action.arguments)
            except (EcgviewError, OSError) as error:
                window.banner.say(describe(error))
        elif workspace:
            target = workspace if action.target == "workspace" else workspace.session
            workspace.session.attempt(lambda: action.command(target, *action.arguments))
        self.refresh()

    def refresh(self) -> None:
        workspace = self._window.workspace
        for name, action in self._table.items():
            if workspace:
                self.actions[name].setEnabled(not action.enabled or bool(action.enabled(workspace)))
                self.actions[name].setChecked(bool(action.checked and action.checked(workspace)))
            else:
                self.actions[name].setEnabled(action.target == "window" and not action.enabled)
        self.share_keys()

    def share_keys(self) -> None:
        workspace, table = self._window.workspace, self._table.values()
        claims = [action for action in table if workspace and action.claims_keys and action.claims_keys(workspace)]
        if claims != self._claims:
            self._claims, taken = claims, {key for action in claims for key in action.keys}
            for action in table:
                own = [key for key in action.keys if action in claims or not (action.claims_keys or key in taken)]
                self.actions[action.name].setShortcuts([QKeySequence(key) for key in own])

    def show_context(self, position: QPoint) -> None:
        session = self._window.workspace.session if self._window.workspace else None
        (self.beat_context if session and (session.beat is not None or session.rhythm) else self.context).popup(
            position
        )

    def by_menu(self) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        """The menu, the text and the keys of each action."""
        for title, actions in MENUS.items():
            for action in filter(None, actions):
                when = ", once a beat is selected" if action.claims_keys else ""
                yield title, self.actions[action.name].iconText() + when, action.keys

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.settings.recent:
            self.recent.addAction(str(path).replace("&", "&&"), partial(self._window.open, path))
