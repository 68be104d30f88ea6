"""The user's preferences, which outlast any one record."""

import getpass
from pathlib import Path

from PyQt6.QtCore import QByteArray, QSettings

from ecgview.folders import user_folder
from ecgview.ui.widgets.theme import DARK, LIGHT, Theme

_RECENT_FILES = 10


class Settings:
    def __init__(self) -> None:
        self._stored = QSettings(str(user_folder() / "settings.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        return str(self._stored.value(key, default))

    def data(self, key: str) -> QByteArray:
        value = self._stored.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def set(self, key: str, value: object) -> None:
        self._stored.setValue(key, value)
        self._stored.sync()

    @property
    def reviewer(self) -> str:
        try:
            return self.text("reviewer") or getpass.getuser()
        except (OSError, KeyError):  # an account with no name
            return "reviewer"

    @property
    def theme(self) -> Theme:
        return DARK if self.text("theme") == "dark" else LIGHT

    @property
    def recent(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").splitlines()]

    def remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent]))[:_RECENT_FILES]
        self.set("recent", "\n".join(map(str, paths)))
