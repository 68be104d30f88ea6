"""What counts as an event."""

from dataclasses import fields
from typing import Any

from PyQt6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QWidget

from ecgview.analysis.events.thresholds import Thresholds
from ecgview.ui.widgets.basic import ok_cancel


class ThresholdsDialog(QDialog):
    def __init__(self, parent: QWidget, limits: Thresholds) -> None:
        super().__init__(parent)
        self.setWindowTitle("Thresholds of events")
        self.boxes = {each.name: QDoubleSpinBox() for each in fields(limits)}
        form = QFormLayout(self)
        for each in fields(limits):
            box = self.boxes[each.name]
            box.setDecimals(int(isinstance(each.default, float)))
            box.setRange(*each.metadata["range"])
            box.setValue(getattr(limits, each.name))
            form.addRow(each.metadata["text"], box)
        form.addRow(ok_cancel(self))

    @property
    def thresholds(self) -> Thresholds:
        values: dict[str, Any] = {
            name: box.value() if box.decimals() else round(box.value()) for name, box in self.boxes.items()
        }
        return Thresholds(**values)
