"""The menus and keys, made from the table of actions."""

from collections.abc import Iterator
from functools import partial

from PyQt6.QtCore import QEvent, QPoint
from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import QMenu

from ecgview.errors import EcgviewError, describe
from ecgview.ui.commands.actions import ALSO_CALLED, BY_NAME, CONTEXT_MENUS, MENUS, UNLISTED
from ecgview.ui.commands.actions.action import Action, Menu, Submenu, actions_in
from ecgview.ui.commands.targets import Window
from ecgview.ui.state.tasks import window_first
from ecgview.ui.widgets.keyboard import latin_chord
from ecgview.ui.widgets.qt import QObject


class Menus(QObject):
    """Builds the menus from the table of actions, and keeps each action's state true."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget)
        self._window = window
        self.actions = {name: self._make(action) for name, action in BY_NAME.items()}
        window.widget.addActions(list(self.actions.values()))  # so that keys work whichever menus are on show
        self._submenus: list[tuple[Submenu, QAction]] = []
        self.recent = QMenu("Open &recent", window.widget)
        self.recent.aboutToShow.connect(self._list_recent)
        bar = window.widget.menuBar()
        assert bar
        for title, entries in MENUS.items():
            bar.addMenu(self._menu(title, entries))
        self.context = QMenu(window.widget)
        self._released = (0, 0)

    def _menu(self, title: str, entries: Menu) -> QMenu:
        menu = QMenu(title, self._window.widget)
        menu.aboutToShow.connect(self.refresh)
        for entry in entries:
            if isinstance(entry, Action):
                menu.addAction(self.actions[entry.name])
                self.actions[entry.name].setWhatsThis(f"{title} {ALSO_CALLED.get(entry.name, '')}")  # for the search
                if entry.name == "open_folder":
                    menu.addMenu(self.recent)
            elif entry and (item := menu.addMenu(self._menu(entry.title, entry.entries))):
                self._submenus.append((entry, item))
            else:
                menu.addSeparator()
        return menu

    def _make(self, action: Action) -> QAction:
        item = QAction(action.text, self._window.widget)
        item.setShortcuts([QKeySequence(key) for key in action.keys])
        item.setShortcutVisibleInContextMenu(True)
        item.setIconVisibleInMenu(False)
        item.setAutoRepeat(action.repeats)
        item.setCheckable(action.checked is not None)
        keys = item.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        item.setToolTip(f"{item.iconText()} ({keys})" if keys else item.iconText())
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

    def run_by_place(self, event: QKeyEvent) -> bool:
        """For a key that no shortcut took, since it has a letter of another alphabet."""
        chord = latin_chord(event)
        for item in (item for item in self.actions.values() if chord in item.shortcuts() and item.isEnabled()):
            if item.autoRepeat() or not event.isAutoRepeat():
                item.trigger()
            return True
        return False

    def eventFilter(self, watched: object, event: QEvent | None) -> bool:
        """X11 repeats a key as a release and a press at one instant. When it is busy, Qt takes that for a new press."""
        if not isinstance(event, QKeyEvent) or not event.timestamp():
            return False
        if event.type() == QEvent.Type.KeyRelease:
            self._released = event.key(), event.timestamp()
        elif self._released == (event.key(), event.timestamp()) and not event.isAutoRepeat():
            chord = latin_chord(event) or QKeySequence(event.keyCombination())
            if any(chord in item.shortcuts() and not item.autoRepeat() for item in self.actions.values()):
                event.accept()
                return True
        return False

    def refresh(self) -> None:
        workspace = self._window.workspace
        for name, action in BY_NAME.items():
            if workspace:
                self.actions[name].setEnabled(not action.enabled or bool(action.enabled(workspace)))
                self.actions[name].setChecked(bool(action.checked and action.checked(workspace)))
            else:
                self.actions[name].setEnabled(action.target == "window" and not action.enabled)
        for submenu, item in self._submenus:
            item.setVisible(not submenu.shown or bool(workspace and submenu.shown(workspace)))

    def show_context(self, position: QPoint) -> None:
        if workspace := self._window.workspace:
            session = workspace.session
            selected = {
                "wave": session.selected,
                "beat": session.beat is not None,
                "rhythm": session.rhythm,
                "span": session.span,
            }
            self.context.clear()
            for name in CONTEXT_MENUS[next((kind for kind, chosen in selected.items() if chosen), "paper")]:
                if name != "pick_event" or not session.record.is_resting:
                    self.context.addAction(self.actions[name]) if name else self.context.addSeparator()
            self.context.popup(position)

    def by_menu(self) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        """The menu, the text and the keys of each action."""
        for title, entries in (*MENUS.items(), ("&File", UNLISTED)):
            for action in actions_in(entries):
                yield title, action.text.replace("&", ""), action.keys

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.settings.recent:
            self.recent.addAction(str(path).replace("&", "&&"), partial(self._window.open, path))
