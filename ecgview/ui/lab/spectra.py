"""The power spectra of the signal's parts, and what they mean for the centre frequency of a QRS filter."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QLabel

from ecgview.detectors.runner import delineate
from ecgview.lab.specimen import is_synthetic
from ecgview.lab.spectra import Lines, power_spectra, signal_to_noise, spectral_lines
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.page import LabPage, lab_plot
from ecgview.ui.lab.rows import key_html
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.theme import Theme
from ecgview.waves import QRS

_HIGHEST_HZ = 70
_QS = (1, 3, 5, 8, 20)
_PARTS = ("ECG", "QRS", "P and T", "Muscle noise", "Motion artefact", "Between the waves", "Mains hum")
_Curve = tuple[np.ndarray, np.ndarray]


def _named(curve: pg.PlotDataItem) -> tuple[str, str]:
    pen = curve.opts["pen"]
    line = "―" if pen.style() == Qt.PenStyle.SolidLine else "- -"
    return f"{line} {curve.name()}".replace(" ", "\xa0"), pen.color().name()


class SpectraPage(LabPage):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.plot, self.ratio, self.lines, self.remark = lab_plot(), lab_plot(), lab_plot(), plain_label(wrap=True)
        self.plot.setYRange(-60, 15)
        grid = QGridLayout(self)
        for plot, place in ((self.plot, (0, 0, 1, 2)), (self.ratio, (2, 0)), (self.lines, (2, 1, 2, 1))):
            plot.setMouseEnabled(x=False, y=False)
            grid.addWidget(plot, *place)
        self.plot.setXRange(0, _HIGHEST_HZ)
        # A legend inside a plot would hide part of its curves.
        self.keys = {self.plot: QLabel(), self.ratio: QLabel()}
        for key, cell in zip(self.keys.values(), ((1, 0, 1, 2), (3, 0)), strict=True):
            key.setWordWrap(True)
            key.setTextFormat(Qt.TextFormat.RichText)
            key.setAlignment(Qt.AlignmentFlag.AlignCenter)
            grid.addWidget(key, *cell)
        grid.addWidget(self.remark, 4, 0, 1, 2)
        grid.setVerticalSpacing(2)
        for row in (0, 2):
            grid.setRowStretch(row, 1)
        grid.setColumnStretch(0, 3)
        grid.setColumnStretch(1, 2)

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        def work() -> Callable[[], None]:
            specimen, lead, clean = setup.specimen, setup.lead, setup.specimen.clean
            # Annotations may leave waves out, which would then count as noise.
            waves = specimen.reference.waves if is_synthetic(clean) else delineate(clean)
            hertz, spectra = power_spectra(
                clean.read(leads=[lead])[0], waves.take(waves.on_lead(lead)), clean.fs, specimen.noises(lead)
            )
            ratios = {q: signal_to_noise(hertz, spectra, q) for q in _QS}
            lines, rr = spectral_lines(specimen.signal(lead), clean.fs), np.diff(waves.select(lead, QRS).anchor)
            rate = f"; the beats come at {60 * clean.fs / rr.mean():.0f}/min" if len(rr) else ""
            return partial(self._show, f"{specimen.title}, lead {lead}", hertz, spectra, ratios, lines, rate)

        return work

    def _show(
        self,
        title: str,
        hertz: np.ndarray,
        spectra: dict[str, np.ndarray],
        ratios: dict[int, _Curve],
        lines: Lines,
        rate: str,
    ) -> None:
        self.reset(self.plot, "Power: dB against Hz")
        for name, power in spectra.items():
            style = Qt.PenStyle.SolidLine if name in _PARTS else Qt.PenStyle.DashLine
            colour = self.colour_of(_PARTS.index(name) if name in _PARTS else 0)
            pen = pg.mkPen(colour, width=self.line_width + (name != "ECG"), style=style)
            if power.max() > -100:  # a generated signal has nothing between its waves
                self.plot.plot(hertz, power, name=name, pen=pen)
        self.reset(self.lines, "The rhythm's lines, against Hz")
        self.lines.plot(lines.hertz, lines.size, pen=pg.mkPen(self.theme.trace, width=self.line_width))
        self.lines.addLine(x=lines.first_hz, pen=pg.mkPen(self.theme.accent, style=Qt.PenStyle.DashLine))
        self.reset(self.ratio, "Signal-to-noise ratio: dB against centre Hz")
        for index, (q, curve) in enumerate(ratios.items()):
            self.ratio.plot(*curve, name=f"Q = {q}", pen=pg.mkPen(self.colour_of(index), width=self.line_width + 1))
        for plot, label in self.keys.items():
            key = tuple(map(_named, plot.listDataItems()))
            plot.setProperty("key", key)
            label.setText(key_html(key))
        centres, decibels = ratios[3]
        best = (
            f"With a Q of 3, the complexes stand highest above all else at {centres[decibels.argmax()]:.0f} Hz, "
            f"by {decibels.max():.0f} dB."
            if len(centres)
            else "No complex was found."
        )
        strongest = (
            "and is the strongest"
            if lines.strongest_hz == lines.first_hz
            else f"and the strongest {60 * lines.strongest_hz:.0f}/min"
        )
        self.remark.setText(
            f"{title}. {best} The first of the evenly spaced lines, at {lines.first_hz:.2f} Hz, gives "
            f"{60 * lines.first_hz:.0f}/min, {strongest}{rate}."
        )
