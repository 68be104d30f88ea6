"""The plot of boundary errors."""

from PyQt6.QtCore import QByteArray, Qt
from PyQt6.QtSvgWidgets import QSvgWidget
from PyQt6.QtWidgets import QDialog, QVBoxLayout, QWidget

from ecgview.analysis.scoring import Score
from ecgview.export.error_plot import error_plot


class ErrorPlotDialog(QDialog):
    def __init__(self, parent: QWidget, score: Score) -> None:
        super().__init__(parent)
        self.setWindowTitle("Boundary errors")
        self.plot = QSvgWidget()
        self.plot.load(QByteArray(error_plot(score)))
        if renderer := self.plot.renderer():
            renderer.setAspectRatioMode(Qt.AspectRatioMode.KeepAspectRatio)
        QVBoxLayout(self).addWidget(self.plot)
