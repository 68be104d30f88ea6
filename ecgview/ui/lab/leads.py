from collections.abc import Callable
from functools import partial

import numpy as np
from PyQt6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout

from ecgview.analysis.intervals import GLOBAL, MEASURES, beats_of, typical
from ecgview.annotation_set import AnnotationSet
from ecgview.beats import P_ON, QRS_OFF, QRS_ON, T_OFF, Beats
from ecgview.lab.lessons import Settings
from ecgview.lab.practice import scratch_review
from ecgview.leads import TWELVE
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.controls import picker
from ecgview.ui.lab.page import LabPage
from ecgview.ui.lab.paper import Paper
from ecgview.ui.paper.calipers import Calipers
from ecgview.ui.paper.reference import Overlay
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.theme import Theme

_PAGE_MM, _ONE_LEAD_MM = 200, 110
_PRESENTED_PAGE_MM = 150
"""The paper's type grows with its millimetre, so a presentation shows less of it."""
_INTERVALS = {"PR": [P_ON, QRS_ON], "QRS": [QRS_ON, QRS_OFF], "QT": [QRS_ON, T_OFF]}
_HOW = "Shift+drag for calipers; M marches them out. Left and Right scroll."


def _measured(beats: Beats, fs: float) -> str:
    values = typical(beats, fs)
    shown = ((name, values[MEASURES.index(name)]) for name in (*_INTERVALS, "QTc Bazett", "QTc Fridericia"))
    rate = [f"{values[1]:.0f}/min"] if np.isfinite(values[1]) else []
    return ", ".join([*rate, *(f"{name} {value:.0f} ms" for name, value in shown if np.isfinite(value))])


class LeadsPage(LabPage):
    """The signal on clinical paper, in twelve leads or in one, with calipers."""

    def __init__(self, theme: Theme, on_change: Callable[[], object]) -> None:
        super().__init__(theme)
        self._calipers: list[str] = []
        self.paper, self.heading, self.remark = Paper(theme), plain_label(wrap=True), plain_label(wrap=True)
        self.leads = picker(["All leads", "One lead"], "Leads on show", on_change)
        self.leads.setSizeAdjustPolicy(self.leads.SizeAdjustPolicy.AdjustToContents)
        self.limits = QCheckBox("Show the reference")
        self.limits.toggled.connect(lambda: on_change())
        top, column = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.heading, 1)
        for widget in (self.leads, self.paper.speed, self.limits):
            top.addWidget(widget)
        column.setContentsMargins(4, 4, 4, 4)
        column.addLayout(top)
        column.addWidget(self.paper, 1)
        column.addWidget(self.remark)

    def caption(self, setup: Setup) -> str:
        return setup.specimen.title

    def set_up(self, settings: Settings) -> None:
        self.leads.setCurrentIndex(settings.get("leads") == "one")
        self.paper.speed.setCurrentText(f"{settings.get('speed', 25)} mm/s")
        self.limits.setChecked("reference" in settings)
        self._calipers = settings.get("calipers", "").split()

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        needed = self.limits.isChecked() or self._calipers

        def work() -> Callable[[], None]:
            specimen = setup.specimen
            return partial(self._show, setup, specimen.reference.on_leads(specimen.record.leads) if needed else None)

        return work

    def _show(self, setup: Setup, reference: AnnotationSet | None) -> None:
        record, one = setup.specimen.record, self.leads.currentIndex() == 1
        is_twelve = not one and set(TWELVE) <= set(record.leads)
        session = self.paper.begin(
            scratch_review(record),
            lambda speed: _ONE_LEAD_MM if one else _PRESENTED_PAGE_MM if self.is_presented else _PAGE_MM,
            leads=(setup.lead,) if one else TWELVE if is_twelve else record.leads,
            columns=4 if is_twelve else 1,
            rhythm_lead=setup.lead,
            pulses=(),
            beat_row=self.limits.isChecked(),
        )
        self.heading.setText(setup.specimen.title)
        self.remark.setText(_HOW)
        if not reference:
            return
        beats = beats_of(reference.waves.in_time_order(), record.fs)[GLOBAL]
        if self.limits.isChecked():
            session.show_overlays([Overlay.of(reference)])
            self.remark.setText(f"Reference, {reference.name}: {_measured(beats, record.fs)}")
        if self._calipers:
            session.set_calipers(Calipers(setup.lead, *self._legs(beats)))
            self._calipers = []

    def _legs(self, beats: Beats) -> tuple[int, int]:
        """An interval of a beat, such as `PR 2`, or the time between two complexes, such as `RR 2 4`."""
        name, *numbers = self._calipers
        rows = [int(number) - 1 for number in numbers]
        legs = beats.limits[rows, QRS_ON] if name == "RR" else beats.limits[rows[0], _INTERVALS[name]]
        return round(legs[0]), round(legs[1])
