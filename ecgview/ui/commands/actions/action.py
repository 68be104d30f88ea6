"""A row of the table of actions, and short ways to write one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from ecgview.ui.commands.targets import Window, Workspace
from ecgview.ui.state.session import Session

Condition = Callable[[Workspace], object]
Target = Literal["window", "workspace", "session"]


@dataclass(frozen=True)
class Action:
    name: str
    text: str
    keys: tuple[str, ...]
    target: Target
    """What `command` is called with. The last two need an open record, and so does any action with `enabled`."""
    command: Callable[..., object]
    arguments: tuple[Any, ...] = ()
    enabled: Condition | None = None
    checked: Condition | None = None
    repeats: bool = False
    """Whether a key that is held down goes on. No verdict does, or it would be given unseen."""


@dataclass(frozen=True)
class Submenu:
    title: str
    entries: Menu
    shown: Condition | None = None
    """Its actions keep their keys, and their place in the search, while it is hidden."""


Menu = Sequence[Action | Submenu | None]
LINE = None


def actions_in(menu: Menu) -> Iterator[Action]:
    for entry in menu:
        if isinstance(entry, Submenu):
            yield from actions_in(entry.entries)
        elif entry:
            yield entry


def repeating(*actions: Action | None) -> Menu:
    return [action and replace(action, repeats=True) for action in actions]


@dataclass(frozen=True)
class _Maker[T]:
    """Generic so that mypy checks each command, lambdas too, against what it will be called with."""

    target: Target
    enabled: Condition | None = None

    def __call__[*Arguments](
        self,
        name: str,
        text: str,
        keys: str,
        command: Callable[[T, *Arguments], object],
        *arguments: *Arguments,
        enabled: Condition | None = None,
        checked: Condition | None = None,
    ) -> Action:
        """`keys` are separated by spaces."""
        return Action(
            name, text, tuple(keys.split()), self.target, command, arguments, enabled or self.enabled, checked
        )


def has_record(workspace: Workspace) -> bool:
    """Conditions are asked only while a record is open."""
    return True


def writable(workspace: Workspace) -> bool:
    return not workspace.session.review.file.read_only


on_window: _Maker[Window] = _Maker("window")
on_workspace: _Maker[Workspace] = _Maker("workspace")
on_session: _Maker[Session] = _Maker("session")
edit: _Maker[Session] = _Maker("session", writable)
