"""Sliders, and the panels of them that choose the signal and the detector."""

import math
from collections.abc import Callable, Mapping, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QGroupBox, QSlider, QVBoxLayout, QWidget

from ecgview.detectors.base import Parameter
from ecgview.ui.widgets.basic import plain_label

_STEPS = 100


def _step_of(parameter: Parameter) -> float:
    """A round number that gives the slider about a hundred positions."""
    if parameter.choices:
        return parameter.high - parameter.low
    rough = (parameter.high - parameter.low) / _STEPS
    power = 10.0 ** math.floor(math.log10(rough))
    return power * next(factor for factor in (5, 2, 1) if factor * power <= rough * 1.001)


class Dial(QWidget):
    """A slider under a label that shows its value."""

    def __init__(self, parameter: Parameter, on_change: Callable[[], object]) -> None:
        super().__init__()
        self.parameter, self._step, self._on_change = parameter, _step_of(parameter), on_change
        self.value = parameter.default
        self._label, self.slider = plain_label(wrap=True), QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(
            *(round((limit - parameter.default) / self._step) for limit in (parameter.low, parameter.high))
        )
        self.slider.setAccessibleName(parameter.label)
        self.slider.valueChanged.connect(self._moved)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._label)
        layout.addWidget(self.slider)
        self._show()

    def set(self, value: float) -> None:
        self.slider.setValue(round((value - self.parameter.default) / self._step))

    def _moved(self, position: int) -> None:
        parameter = self.parameter
        self.value = min(max(round(parameter.default + position * self._step, 6), parameter.low), parameter.high)
        self._show()
        self._on_change()

    def _show(self) -> None:
        self._label.setText(f"{self.parameter.label}: {self.value:g} {self.parameter.unit}".rstrip())


class Dials(QGroupBox):
    def __init__(self, title: str, on_change: Callable[[], object], *leading: QWidget) -> None:
        super().__init__(title)
        self._on_change = on_change
        self.dials: dict[str, Dial] = {}
        self._column = QVBoxLayout(self)
        self._column.setSpacing(2)
        for widget in leading:
            self._column.addWidget(widget)

    def show_parameters(self, parameters: Sequence[Parameter]) -> None:
        """A slider that is still wanted keeps its value."""
        old, self.dials = self.dials, {}
        for parameter in parameters:
            same = parameter.name in old and old[parameter.name].parameter == parameter
            self.dials[parameter.name] = old.pop(parameter.name) if same else Dial(parameter, self._on_change)
            self._column.addWidget(self.dials[parameter.name])
        for dial in old.values():
            dial.hide()
            dial.deleteLater()

    def set_up(self, settings: Mapping[str, str]) -> None:
        for name, dial in self.dials.items():
            dial.set(float(settings.get(name, dial.parameter.default)))

    @property
    def values(self) -> Mapping[str, float]:
        return {name: dial.value for name, dial in self.dials.items()}


def picker(items: Sequence[str], name: str, on_change: Callable[[], object]) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.addItems(items)
    box.currentIndexChanged.connect(lambda: on_change())
    return box
