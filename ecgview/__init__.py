"""Find, correct and count the P, QRS and T waves of multi-lead ECGs.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ecgview.version import __version__ as __version__

if TYPE_CHECKING:
    from ecgview.api.analysing import delineate, find_events, label_beats, measure, measure_beats
    from ecgview.api.opening import from_samples, open_record
    from ecgview.api.viewing import view
    from ecgview.errors import EcgviewError, EcgviewWarning
    from ecgview.record import Record
    from ecgview.waves import Waves

__all__ = [
    "EcgviewError", "EcgviewWarning", "Record", "Waves", "delineate", "find_events", "from_samples", "label_beats",
    "measure", "measure_beats", "open_record", "view",
]  # fmt: skip

_HOMES = {"EcgviewError": "errors", "EcgviewWarning": "errors", "Record": "record", "Waves": "waves"}
_HOMES |= {"from_samples": "api.opening", "open_record": "api.opening", "view": "api.viewing"}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `ecgview --help` does not wait for numpy.
    if name not in __all__:
        raise AttributeError(f"module 'ecgview' has no attribute {name!r}")
    return getattr(import_module(f"ecgview.{_HOMES.get(name, 'api.analysing')}"), name)
