"""Asks what a rejected event really is."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QVBoxLayout, QWidget

from ecgview.review.editing.false_events import Instead
from ecgview.ui.widgets.basic import plain_label


class FalseEventDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, choices: Sequence[Instead]) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Reject: {title}")
        self.chosen = choices[0]
        column = QVBoxLayout(self)
        column.addWidget(plain_label("What is it instead? The labels on the paper change to match."))
        for number, choice in enumerate(choices, 1):
            column.addWidget(widget := QPushButton(f"{number}   {choice.text}"))
            widget.setShortcut(str(number))
            widget.setStyleSheet("text-align: left; padding: 5px 10px")
            widget.clicked.connect(lambda _, choice=choice: self._choose(choice))
        column.addWidget(cancel := QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel))
        cancel.rejected.connect(self.reject)

    def _choose(self, choice: Instead) -> None:
        self.chosen = choice
        self.accept()
