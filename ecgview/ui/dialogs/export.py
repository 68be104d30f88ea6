"""Asks what to export, and of which records."""

from typing import NamedTuple

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ecgview.formats import copies
from ecgview.ui.widgets.basic import ok_cancel, plain_label

_CSV, _WFDB = "CSV (*.csv)", "WFDB annotations (*)"
_EXCEL_OR_CSV = f"Excel workbook (*.xlsx);;{_CSV}"


class Export(NamedTuple):
    title: str
    purpose: str
    ending: str
    file_type: str = _CSV


EXPORTS = {
    "counts": Export("Counts", "Correct and missed waves, for a validation", "-counts.xlsx", _EXCEL_OR_CSV),
    "pdf": Export("Report", "To print and sign", "-report.pdf", "PDF (*.pdf)"),
    "summary": Export("Measurements", "Rate, intervals, axes and amplitudes", "-summary.xlsx", _EXCEL_OR_CSV),
    "events": Export("Events", "Pauses, runs and rhythms, with their times", "-events.xlsx", _EXCEL_OR_CSV),
    "beats": Export("Beats", "Each beat's time, label and rhythm", "-beats.csv"),
    "measurements": Export("Intervals of each beat", "PR, QRS and QT of every beat in every lead", "-measurements.csv"),
    "csv": Export("Waves", "The onset, peak and end of every wave, as corrected", "-waves.csv"),
    "wfdb": Export("Waves for WFDB", "For PhysioNet's programs", ".waves", _WFDB),
    "wfdb-beats": Export("Beats for WFDB", "For PhysioNet's programs", ".beats", _WFDB),
    "aecg": Export("HL7 aECG", "The signal with its waves, for a regulator", copies.ENDING, "HL7 aECG (*.xml)"),
    "signal": Export("Signal", "The leads in millivolts, for other programs", "-signal.csv"),
    "audit": Export("Audit trail", "Who changed what, and when", "-audit.csv"),
    "png": Export("Picture", "The page on screen, for slides", ".png", "PNG (*.png)"),
    "svg": Export("Drawing", "The page on screen as SVG, for a publication", ".svg", "SVG (*.svg)"),
}  # fmt: skip
PICTURES = ("png", "svg")


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, record_name: str, folder_size: int, has_patient: bool) -> None:
        """`folder_size` is 0 unless the record was opened with its folder."""
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.kinds = {name: QRadioButton(export.title) for name, export in EXPORTS.items()}
        self._group, what, which = QButtonGroup(self), QGroupBox("What"), QGroupBox("Of which records")
        grid, row = QGridLayout(what), QHBoxLayout(which)
        for number, (name, choice) in enumerate(self.kinds.items()):
            self._group.addButton(choice)
            grid.addWidget(choice, number, 0)
            grid.addWidget(plain_label(EXPORTS[name].purpose), number, 1)
        grid.setHorizontalSpacing(20)
        self.one = QRadioButton(f"This record, {record_name.replace('&', '&&')}")
        self.folder = QRadioButton(
            f"All {folder_size} records in the folder" if folder_size else "All records in its folder"
        )
        self.names_patient = QCheckBox("Print the patient's details in the report")
        for widget in (self.one, self.folder):
            row.addWidget(widget)
        column, buttons = QVBoxLayout(self), ok_cancel(self)
        for part in (what, which, *[self.names_patient] * has_patient, buttons):
            column.addWidget(part)
        if ok := buttons.button(QDialogButtonBox.StandardButton.Ok):
            ok.setText("Export…")
        self._group.buttonToggled.connect(self._follow)
        self.kinds["counts"].setChecked(True)
        self.kinds["counts"].setFocus(Qt.FocusReason.OtherFocusReason)
        (self.folder if folder_size else self.one).setChecked(True)

    @property
    def kind(self) -> str:
        return next(name for name, choice in self.kinds.items() if choice.isChecked())

    def _follow(self, choice: object, is_chosen: bool) -> None:
        if is_chosen:
            self.names_patient.setEnabled(self.kind == "pdf")
            self.folder.setEnabled(self.kind not in PICTURES)
            if self.kind in PICTURES:
                self.one.setChecked(True)
