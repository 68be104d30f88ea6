"""The choice of a detector and its parameters."""

import math
from collections.abc import Mapping

from PyQt6.QtWidgets import QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QVBoxLayout, QWidget

from ecgview.detectors import DEFAULT, NAMES, load_detector
from ecgview.detectors.base import Parameter
from ecgview.review.model.state import Run
from ecgview.ui.widgets.basic import button, ok_cancel, plain_label


def parameter_box(parameter: Parameter, value: float) -> QDoubleSpinBox:
    box, span = QDoubleSpinBox(), parameter.high - parameter.low
    box.setDecimals(3 if span <= 1 or span > 1e5 else 2 if span < 50 and not parameter.choices else 0)
    box.setRange(parameter.low, parameter.high)
    box.setSingleStep(span if parameter.choices else 1 if span > 1e5 else 10 ** round(math.log10(span / 50)))
    box.setSuffix(f" {parameter.unit}".rstrip())
    box.setValue(value)
    return box


class DetectorDialog(QDialog):
    def __init__(self, parent: QWidget, current: Run) -> None:
        super().__init__(parent)
        self.setWindowTitle("Detector")
        self.setMinimumWidth(460)
        self._current = current
        self.boxes: dict[str, QDoubleSpinBox] = {}
        self.names, self._summary, self._form = QComboBox(), plain_label(wrap=True), QFormLayout()
        self.names.addItems(NAMES)
        self.names.setCurrentText(current.detector if current.detector in NAMES else DEFAULT)
        self.names.currentIndexChanged.connect(self._show_current)
        layout = QVBoxLayout(self)
        layout.addWidget(self.names)
        layout.addWidget(self._summary)
        layout.addLayout(self._form)
        layout.addWidget(button("Restore &defaults", lambda: self._show({})))
        layout.addStretch()
        layout.addWidget(plain_label("Your corrections stay, and the new waves are counted against them.", wrap=True))
        layout.addWidget(ok_cancel(self))
        self._show_current()

    @property
    def params(self) -> dict[str, float]:
        return {name: box.value() for name, box in self.boxes.items()}

    def _show_current(self) -> None:
        self._show(self._current.params if self.names.currentText() == self._current.detector else {})

    def _show(self, values: Mapping[str, float]) -> None:
        detector = load_detector(self.names.currentText())
        self._summary.setText(f"{detector.summary}. Finds {', '.join(detector.finds)}.")
        while self._form.rowCount():
            self._form.removeRow(0)
        self.boxes = {p.name: parameter_box(p, values.get(p.name, p.default)) for p in detector.parameters}
        for parameter in detector.parameters:
            self._form.addRow(parameter.label, self.boxes[parameter.name])
