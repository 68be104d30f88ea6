"""Builds the menus from the table of actions, and keeps each action's state true."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QMenu

from ecgview.errors import EcgviewError, describe
from ecgview.ui.commands.actions import CONTEXT_MENU, MENUS, Action
from ecgview.ui.widgets.qt import QObject

if TYPE_CHECKING:
    from ecgview.ui.app.main_window import MainWindow


class Menus(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._table = {action.name: action for actions in MENUS.values() for action in actions if action}
        self.actions = {name: self._make(action) for name, action in self._table.items()}
        bar = window.menuBar()
        assert bar
        self.recent = QMenu("Open &recent", window)
        self.recent.aboutToShow.connect(self._list_recent)
        for title, actions in MENUS.items():
            menu = QMenu(title, window)
            bar.addMenu(menu)
            for action in actions:
                menu.addAction(self.actions[action.name]) if action else menu.addSeparator()
                if action and action.name == "open":
                    menu.addMenu(self.recent)
        self.context = QMenu(window)
        self.context.addActions([self.actions[name] for name in CONTEXT_MENU])

    def _make(self, action: Action) -> QAction:
        item = QAction(action.text, self._window)
        item.setShortcuts([QKeySequence(key) for key in action.keys])
        item.setCheckable(action.checked is not None)
        item.setToolTip(f"{item.iconText()} ({action.keys[0]})" if action.keys else item.iconText())
        item.triggered.connect(partial(self._run, action))
        return item

    def _run(self, action: Action, checked: bool = False) -> None:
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

    def show_context(self, position: QPoint) -> None:
        self.context.popup(position)

    def by_menu(self) -> Iterator[tuple[str, QAction]]:
        return ((title, self.actions[action.name]) for title, actions in MENUS.items() for action in actions if action)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.settings.recent:
            self.recent.addAction(str(path).replace("&", "&&"), partial(self._window.open, path))
