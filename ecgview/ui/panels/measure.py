"""The intervals of the selected beat and of the page. They follow a drag."""

import numpy as np
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.analysis.intervals import GLOBAL, MEASURES, typical
from ecgview.errors import RecordError
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import Figures, plain_label

_LONGEST_S = 30


class MeasurePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table, self._caption = Figures(("Lead", "Global", "Page"), MEASURES), plain_label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.table)
        layout.addWidget(self._caption)
        layout.addStretch()
        for signal in (session.waves_changed, session.view_changed, session.selection_changed):
            signal.connect(self._follow)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        session, fs, (lead, at) = self._session, self._session.record.fs, self._session.focus
        start = max(session.page.start, at - session.samples(_LONGEST_S))
        stop = min(session.page.stop, start + session.samples(2 * _LONGEST_S))
        try:
            found = session.beats(start - session.samples(1), stop + session.samples(1))
        except RecordError as error:  # gaps in the signal decide what can be measured
            self.table.fill([["-"] * 3] * len(MEASURES))
            self._caption.setText(str(error))
            return
        every = found[GLOBAL]
        beat = every.owning(at, session.record.heart_fs)
        own = found.get(lead, every.between(0, 0)).owning(at, session.record.heart_fs)
        columns = [
            typical(beats, fs, is_human=session.record.species.is_human)
            for beats in (own, beat, every.between(start, stop))
        ]
        self.table.fill(
            ["-" if np.isnan(value) else f"{value:.0f}" for value in row] for row in zip(*columns, strict=True)
        )
        self.table.setHorizontalHeaderLabels((lead, "Global", "Page"))
        which = f"the beat at {self._session.record.clock.text(beat.at[0], 2)}" if len(beat) else "the selected beat"
        self._caption.setText(
            f"In ms, and beats a minute.\n\n{lead} and Global: {which}, in that lead and over all leads."
            "\nPage: the mean rate, and the median intervals of the dominant beats."
        )
