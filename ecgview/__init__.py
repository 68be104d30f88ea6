"""Find, correct and count the P, QRS and T waves of multi-lead ECGs.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ecgview.detectors.runner import delineate
    from ecgview.errors import EcgviewError
    from ecgview.export.record_table import measure
    from ecgview.formats import open_record
    from ecgview.review.sources import label_beats

__version__ = "0.3.0"
__all__ = ["EcgviewError", "delineate", "label_beats", "measure", "open_record"]

_HOMES = {
    "EcgviewError": "errors",
    "delineate": "detectors.runner",
    "label_beats": "review.sources",
    "measure": "export.record_table",
    "open_record": "formats",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `ecgview --help` does not wait for numpy.
    if name not in _HOMES:
        raise AttributeError(f"module 'ecgview' has no attribute {name!r}")
    return getattr(import_module(f"ecgview.{_HOMES[name]}"), name)
