"""What a command may touch, if a `Session` is not enough. mypy checks that `ecgview.ui.app` provides it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from PyQt6.QtWidgets import QMainWindow, QWidget

from ecgview.record import Record
from ecgview.ui.paper.scene import Scene
from ecgview.ui.state.detection import Detection
from ecgview.ui.state.doubt_queue import DoubtQueue
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.live_comparison import LiveComparison
from ecgview.ui.state.propagation import Propagation
from ecgview.ui.state.session import Session
from ecgview.ui.state.settings import Settings
from ecgview.ui.widgets.banner import Banner


class Panes(Protocol):
    """Views that are known by their titles, so a new one needs nothing here."""

    def is_showing(self, title: str) -> bool: ...
    def toggle(self, title: str) -> None: ...


class Workspace(Protocol):
    """The open record with its background work, and the views of it."""

    session: Session
    detection: Detection
    live_comparison: LiveComparison
    event_list: EventList
    propagation: Propagation
    doubt_queue: DoubtQueue
    settings: Settings
    jobs: Jobs
    banner: Banner

    @property
    def widget(self) -> QWidget:
        """The parent for dialogs."""

    @property
    def scene(self) -> Scene:
        """The page on screen."""

    @property
    def details(self) -> Panes: ...
    @property
    def panel_on_show(self) -> str | None:
        """The side panel's title, or None while it is hidden."""

    def show_panel(self, title: str) -> None: ...
    def flip_to_panel(self, title: str) -> None: ...
    def toggle_panel(self) -> None: ...
    def ask_time(self) -> None: ...
    def ask_leads(self) -> None: ...
    def swap_focus(self) -> None: ...
    def escape(self) -> None: ...


class RecordList(Protocol):
    paths: list[Path]
    overrides: Mapping[str, Any]

    def load(self, paths: list[Path], overrides: Mapping[str, Any], review_name: str) -> None: ...
    def neighbour(self, path: Path | None, direction: int) -> Path | None: ...
    def toggle(self) -> None: ...
    def release(self) -> None: ...
    def hardest_first(self) -> None: ...


class Window(Protocol):
    """What outlasts any one record."""

    review_name: str
    overrides: Mapping[str, Any]
    settings: Settings
    jobs: Jobs
    banner: Banner

    @property
    def widget(self) -> QMainWindow:
        """The parent for dialogs."""

    @property
    def workspace(self) -> Workspace | None: ...
    @property
    def worklist(self) -> RecordList: ...

    def open(self, path: Path) -> None: ...
    def open_listed(self, path: Path) -> None: ...
    def show_record(self, record: Record, overrides: Mapping[str, Any]) -> None: ...
    def close_record(self) -> bool: ...
    def close(self) -> bool: ...
    def remark(self, text: str) -> None: ...
    def toggle_theme(self) -> None: ...
    def show_lab(self) -> None: ...
    def search_commands(self) -> None: ...
    def show_keys(self) -> None: ...
