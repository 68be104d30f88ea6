import getpass
import json
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QByteArray, QSettings

from ecgview.record import Record
from ecgview.review import usual_thresholds
from ecgview.system.folders import user_folder
from ecgview.ui.widgets.theme import DARK, LIGHT, Theme

_RECENT_FILES = 10


def _kind_of(record: Record) -> str:
    length, leads = "resting" if record.is_resting else "long", "few" if len(record.leads) < 6 else "many"
    return f"view/{record.species.name}-{length}-{leads}"


def login_name() -> str:
    try:
        return getpass.getuser()
    except OSError, KeyError:  # an account with no name
        return "reviewer"


class Settings:
    """The user's preferences, which outlast any one record."""

    def __init__(self) -> None:
        self._stored = QSettings(str(user_folder() / "settings.ini"), QSettings.Format.IniFormat)
        if kept_here := self.saved("thresholds"):  # where commands cannot read them
            usual_thresholds.remember(kept_here)
            self._stored.remove("thresholds")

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
        return self.text("reviewer") or login_name()

    @property
    def theme(self) -> Theme:
        return DARK if self.text("theme") == "dark" else LIGHT

    def saved(self, key: str) -> dict[str, Any]:
        try:
            return dict(json.loads(self.text(key, "{}")))
        except ValueError, TypeError:
            return {}

    def view_defaults(self, record: Record) -> dict[str, Any]:
        """How the reviewer last chose to see a record of this kind."""
        return self.saved(_kind_of(record))

    def keep_view_defaults(self, record: Record, view_defaults: dict[str, Any]) -> None:
        self.set(_kind_of(record), json.dumps(view_defaults))

    @property
    def recent(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").splitlines()]

    def remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent]))[:_RECENT_FILES]
        self.set("recent", "\n".join(map(str, paths)))

    def note_progress(self, path: Path, text: str) -> None:
        """For the start page, which must not wait for each recent review to be read."""
        known = self.saved("progress") | {str(path): text}
        self.set("progress", json.dumps({str(each): known[str(each)] for each in self.recent if str(each) in known}))
