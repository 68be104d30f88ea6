"""The registry of detectors. Each module defines `DETECTOR` and is imported on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

from ecgview.errors import DetectorError

if TYPE_CHECKING:
    from ecgview.detectors.base import Detector

_MODULES = {
    "neural": "neural.method",
    "burton-krahn": "burton_krahn.method",
    "li": "li.method",
    "chouhan": "chouhan.method",
    "gonzalez": "gonzalez.method",
    "pan-tompkins": "afonso.pan_tompkins",
    "bandpass": "afonso.bandpass",
    "integer-bandpass": "afonso.integer_bandpass",
    "derivative": "afonso.derivative",
    "template-correlation": "afonso.template_correlation",
    "template-subtraction": "afonso.template_subtraction",
    "automaton": "afonso.automaton",
}
NAMES = tuple(_MODULES)
DEFAULT = "neural"


def load_detector(name: str) -> Detector:
    if name not in NAMES:
        raise DetectorError(f"there is no detector {name}; choose from {', '.join(NAMES)}")
    return import_module(f"{__name__}.{_MODULES[name]}").DETECTOR
