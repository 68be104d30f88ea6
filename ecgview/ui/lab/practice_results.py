"""What a check found: the validation table, and a line for each wave or beat."""

from collections.abc import Sequence

from PyQt6.QtCore import QEvent
from PyQt6.QtGui import QFont
from PyQt6.QtWidgets import QHBoxLayout, QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from ecgview.beats import SYMBOLS
from ecgview.lab.practice import Finding
from ecgview.review.model.counts import Counts
from ecgview.ui.panels.counts import CountsTable

_OF_WAVES = ("s", "Wave", "Verdict", "Onset", "Peak", "End")
_OF_BEATS = ("s", "Your label", "Verdict", "Reference")


def _cell(detail: float | str | None) -> str:
    return "" if detail is None else f"{detail}: {SYMBOLS[detail]}" if isinstance(detail, str) else f"{detail:+.0f}"


class PracticeResults(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.counts, self.findings = CountsTable(), QTreeWidget()
        self.findings.setRootIsDecorated(False)
        self.findings.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.counts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if header := self.findings.header():
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.counts, 1)
        row.addWidget(self.findings, 1)

    def show_findings(self, counts: Counts | None, findings: Sequence[Finding], fs: float) -> None:
        """There are no counts for beats. Errors come first, and in bold."""
        columns = _OF_WAVES if counts else _OF_BEATS
        self.counts.setVisible(counts is not None)
        if counts:
            self.counts.show_counts(counts)
        self.findings.clear()
        self.findings.setColumnCount(len(columns))
        self.findings.setHeaderLabels(columns)
        for at, name, verdict, details in sorted(findings, key=lambda finding: finding.verdict == "correct"):
            item = QTreeWidgetItem(self.findings, [f"{at / fs:.2f}", name, verdict, *map(_cell, details)])
            font = QFont()  # it sets only the weight, so the size follows the window's
            font.setBold(verdict != "correct")
            item.setFont(2, font)
        self.setFixedHeight(self.counts.height())
        self.show()

    def changeEvent(self, event: QEvent | None) -> None:
        super().changeEvent(event)
        if event and event.type() == QEvent.Type.FontChange:
            self.setFixedHeight(self.counts.height())
