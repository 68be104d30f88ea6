"""The power spectra of the signal's parts, and what they mean for the centre frequency of a QRS filter."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QVBoxLayout

from ecgview.detectors.runner import delineate
from ecgview.lab.specimen import is_synthetic
from ecgview.lab.spectra import power_spectra, signal_to_noise
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.page import LabPage
from ecgview.ui.widgets import plots
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.theme import Theme

_HIGHEST_HZ = 70
_QS = (1, 3, 5, 8)
_PARTS = ("ECG", "QRS", "P and T", "Muscle noise", "Motion artefact", "Between the waves", "Mains hum")
_Curve = tuple[np.ndarray, np.ndarray]


class SpectraPage(LabPage):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.plot, self.ratio, self.remark = plots.plot_widget(), plots.plot_widget(), plain_label(wrap=True)
        self.plot.setYRange(-60, 15)
        layout = QVBoxLayout(self)
        for plot, share in ((self.plot, 3), (self.ratio, 2)):
            plot.setXRange(0, _HIGHEST_HZ)
            plot.setMouseEnabled(x=False, y=False)
            layout.addWidget(plot, share)
        layout.addWidget(self.remark)

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        def work() -> Callable[[], None]:
            specimen, lead, clean = setup.specimen, setup.lead, setup.specimen.clean
            # Annotations may leave waves out, which would then count as noise.
            waves = specimen.reference.waves if is_synthetic(clean) else delineate(clean)
            hertz, spectra = power_spectra(
                clean.read(leads=[lead])[0], waves.take(waves.on_lead(lead)), clean.fs, specimen.noises(lead)
            )
            ratios = {q: signal_to_noise(hertz, spectra, q) for q in _QS}
            return partial(self._show, f"{specimen.title}, lead {lead}", hertz, spectra, ratios)

        return work

    def _show(self, title: str, hertz: np.ndarray, spectra: dict[str, np.ndarray], ratios: dict[int, _Curve]) -> None:
        self.reset(self.plot, "Power: dB against Hz")
        self.add_legend(self.plot, (-4, 4), columns=2)
        for name, power in spectra.items():
            style = Qt.PenStyle.SolidLine if name in _PARTS else Qt.PenStyle.DashLine
            colour = self.colour_of(_PARTS.index(name) if name in _PARTS else 0)
            pen = pg.mkPen(colour, width=self.line_width + (name != "ECG"), style=style)
            if power.max() > -100:  # a generated signal has nothing between its waves
                self.plot.plot(hertz, power, name=name, pen=pen)
        self.reset(self.ratio, "Signal-to-noise ratio: dB against the filter's centre in Hz")
        self.add_legend(self.ratio, (-4, 4))
        for index, (q, curve) in enumerate(ratios.items()):
            self.ratio.plot(*curve, name=f"Q = {q}", pen=pg.mkPen(self.colour_of(index), width=self.line_width + 1))
        centres, decibels = ratios[3]
        self.remark.setText(
            f"{title}. With a Q of 3, the complexes stand highest above all else at "
            f"{centres[decibels.argmax()]:.0f} Hz, by {decibels.max():.0f} dB."
            if len(centres)
            else f"{title}. No complex was found."
        )
