"""The reviewer's own words for the report."""

from PyQt6.QtGui import QKeySequence, QShortcut, QTextCursor
from PyQt6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from ecgview.ui.widgets.basic import plain_label


class ConclusionDialog(QDialog):
    """However it is closed, what was typed is kept. Undo takes it back."""

    def __init__(self, parent: QWidget, findings: str, text: str, reviewer: str, is_named: bool, patient: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Conclusion")
        self.text, self.reviewer = QPlainTextEdit(), QLineEdit(reviewer)
        self.text.setPlainText(text)
        self.text.setPlaceholderText("Your conclusion, if you want one in the report")
        self.text.moveCursor(QTextCursor.MoveOperation.End)
        self.text.setTabChangesFocus(True)
        self.reviewer.setEnabled(not is_named)
        self.wants_report, self.names_patient = False, QCheckBox("Print the patient's details")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save)
        buttons.accepted.connect(self.accept)
        if report := buttons.addButton("Save and write the report…", QDialogButtonBox.ButtonRole.ActionRole):
            report.clicked.connect(self._go_on)
        QShortcut(QKeySequence("Ctrl+Return"), self).activated.connect(self.accept)
        form = QFormLayout(self)
        form.addRow(plain_label(findings, wrap=True))
        form.addRow(self.text)
        form.addRow("Your name", self.reviewer)
        if patient:
            form.addRow(self.names_patient)
        form.addRow(buttons)
        self.resize(720, 480)

    def _go_on(self) -> None:
        self.wants_report = True
        self.accept()
