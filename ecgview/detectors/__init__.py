"""The registry of detectors. Each module defines `DETECTOR` and is imported on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

from ecgview.errors import DetectorError

if TYPE_CHECKING:
    from ecgview.detectors.base import Detector

NAMES = (
    "neural", "burton-krahn", "li", "chouhan", "gonzalez", "pan-tompkins", "bandpass", "integer-bandpass", "derivative",
    "template-correlation", "template-subtraction", "automaton",
)  # fmt: skip
DEFAULT = "neural"


def load_detector(name: str) -> "Detector":
    if name not in NAMES:
        raise DetectorError(f"there is no detector {name}; choose from {', '.join(NAMES)}")
    return import_module(f"{__name__}.{name.replace('-', '_')}").DETECTOR
