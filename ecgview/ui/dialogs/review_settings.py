"""The reviewer's name and the tolerance of the counts."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QLineEdit, QWidget

from ecgview.ui.widgets.basic import ok_cancel, plain_label
from ecgview.waves import KINDS


class ReviewSettingsDialog(QDialog):
    def __init__(self, parent: QWidget, reviewer: str, tolerance_ms: Sequence[float], is_independent: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("Reviewer and tolerance")
        self.reviewer = QLineEdit(reviewer)
        self.reviewer.setEnabled(not is_independent)  # it is signed with its own name
        self.limits = [QDoubleSpinBox() for _ in KINDS]
        form = QFormLayout(self)
        form.addRow("&Reviewer", self.reviewer)
        form.addRow(plain_label("A wave still counts as correct if no point is moved by more than:"))
        for kind, box, value in zip(KINDS, self.limits, tolerance_ms, strict=True):
            box.setRange(0, 500)
            box.setDecimals(int(value != round(value)))
            box.setSuffix(" ms")
            box.setValue(value)
            form.addRow(f"&{kind}", box)
        form.addRow(ok_cancel(self))

    @property
    def tolerance_ms(self) -> dict[str, float]:
        return {kind: box.value() for kind, box in zip(KINDS, self.limits, strict=True)}
