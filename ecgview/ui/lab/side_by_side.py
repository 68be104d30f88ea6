"""Several detectors on one strip, each scored against the reference."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QPushButton, QVBoxLayout, QWidget

from ecgview.analysis.matching import TOLERANCE_MS
from ecgview.analysis.scoring import Comparison, boundary_errors
from ecgview.detectors import NAMES, load_detector
from ecgview.detectors.runner import delineate
from ecgview.errors import EcgviewError
from ecgview.export.score_report import percent
from ecgview.lab.lessons import Settings
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.page import LabPage, counts_text
from ecgview.ui.lab.rows import PlotRow, PlotStack
from ecgview.ui.widgets.theme import Theme, tinted
from ecgview.waves import ABSENT, KINDS, OFFSET, ONSET, Waves

_AT_FIRST = ("neural", "li", "pan-tompkins")
_LEAST_BAND_S = 0.04


class _Result(NamedTuple):
    name: str
    waves: Waves
    facts: str
    errors: Mapping[str, Waves] = {}


def _misplaced(compared: Comparison, waves: Waves, fs: float) -> tuple[Waves, list[str]]:
    """The waves with a limit in the wrong place, and a note on each limit that the method never gives."""
    truth, notes = compared.misplaced_from, []
    points = truth.points.copy()
    for kind in np.unique(truth.kind):
        for point, limit in ((ONSET, "onset"), (OFFSET, "end")):
            if (waves.points[waves.kind == kind, point] == ABSENT).all():
                points[truth.kind == kind, point] = ABSENT
                notes.append(f"It gives no {KINDS[kind]} {limit}, so each {KINDS[kind]} counts as a correction")
    _, is_off = boundary_errors(replace(truth, points=points), compared.misplaced, fs, TOLERANCE_MS)
    return compared.misplaced.take(is_off), notes


def _result(setup: Setup, name: str) -> _Result:
    """The detector that the sliders belong to runs with their values."""
    detector = load_detector(name)
    try:
        waves = delineate(setup.specimen.record, name, params=setup.params if name == setup.detector else None)
    except EcgviewError as error:
        return _Result(name, Waves.empty(), str(error))
    compared = setup.specimen.score(waves, setup.lead, detector.finds)
    facts, errors = counts_text(compared.score), {"missed": compared.missed, "false": compared.false}
    if detector.gives_boundaries:
        errors["misplaced"], notes = _misplaced(compared, waves, setup.specimen.record.fs)
        facts = "\n".join([facts, f"{percent(compared.score.corrections_per_100)} corrections per 100 waves", *notes])
    return _Result(name, waves.take(waves.on_lead(setup.lead)), facts, errors)


class SideBySidePage(LabPage):
    def __init__(self, theme: Theme, on_change: Callable[[], object]) -> None:
        super().__init__(theme)
        self.rows, self.boxes = PlotStack(theme), {name: QAction(name) for name in NAMES}
        layout, menu, chooser = QVBoxLayout(self), QMenu(self), QPushButton("Detectors to compare")
        for name, box in self.boxes.items():
            box.setCheckable(True)
            box.setChecked(name in _AT_FIRST)
            box.triggered.connect(lambda: on_change())
            menu.addAction(box)
        chooser.setMenu(menu)
        layout.setContentsMargins(4, 4, 0, 0)
        layout.addWidget(chooser, 0, Qt.AlignmentFlag.AlignLeft)
        layout.addWidget(self.rows, 1)

    @property
    def picture(self) -> QWidget:
        return self.rows.state

    def set_up(self, settings: Settings) -> None:
        self.rows.set_up(settings)
        for name, box in self.boxes.items():
            box.setChecked(name in settings.get("compare", "").split())

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        names = [name for name, box in self.boxes.items() if box.isChecked()]

        def work() -> Callable[[], None]:
            specimen = setup.specimen
            reference = _Result(
                f"{specimen.title}, lead {setup.lead}",
                specimen.reference_waves(setup.lead),
                f"Reference: {specimen.reference.name}",
            )
            return partial(self._show, setup, [reference, *(_result(setup, name) for name in names)])

        return work

    def _show(self, setup: Setup, results: list[_Result]) -> None:
        record = setup.specimen.record
        self.rows.arrange(len(results), record.duration_s)
        colours = {"missed": self.theme.ventricular, "false": self.theme.accent, "misplaced": self.theme.muted}
        rows = []
        for plot, (name, waves, facts, errors) in zip(self.rows.plots, results, strict=False):
            self.reset(plot)
            self.draw_ecg(plot, setup.specimen.signal(setup.lead), waves, record.fs)
            key = [(f"▮\xa0{fault}", colours[fault]) for fault, faulty in errors.items() if len(faulty)]
            for fault, faulty in errors.items():
                for wave in faulty:
                    margin = _LEAST_BAND_S * (wave.first == wave.last)
                    span = wave.first / record.fs - margin, wave.last / record.fs + margin
                    band = pg.LinearRegionItem(
                        span, brush=tinted(colours[fault], 0.3), pen=pg.mkPen(None), movable=False
                    )
                    band.setZValue(-1)
                    plot.addItem(band, ignoreBounds=True)
            rows.append(PlotRow(name, setup.unit, facts, key=[*self.key_to(waves), *key]))
        self.rows.describe(rows)
