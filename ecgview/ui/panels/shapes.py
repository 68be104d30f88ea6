"""The record's beats, grouped by the shape of their QRS complex. A click goes to a group's next beat."""

from collections.abc import Iterator

import numpy as np
from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QColor, QIcon, QPainter, QPixmap, QShowEvent
from PyQt6.QtWidgets import QListWidget, QListWidgetItem

from ecgview.analysis.shapes import Excerpt, ShapeGroups
from ecgview.review.model.measurements import global_beats
from ecgview.ui.paper.batches import draw_curve
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Session, Spot
from ecgview.ui.widgets.theme import pen

_ICON = QSize(130, 110)
_JOB = "Grouping the beats"
_TELLING = ("II", "V1", "V5")


class ShapesPanel(QListWidget):
    def __init__(self, session: Session, jobs: Jobs) -> None:
        super().__init__()
        self._session, self._jobs = session, jobs
        self.groups: list[np.ndarray] = []
        leads = session.record.leads
        self._leads = _TELLING if {*_TELLING} <= {*leads} else leads[: len(_TELLING)]
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setIconSize(_ICON)
        self.setSpacing(4)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.itemClicked.connect(self._go)

    def showEvent(self, event: QShowEvent | None) -> None:
        if self._jobs.is_running(_JOB):
            return
        sheet, record, leads = self._session.sheet.snapshot(), self._session.record, self._leads

        def work() -> Iterator[float | list[np.ndarray]]:
            groups, times, numbers = ShapeGroups(), [], []
            for chunk, beats in enumerate(global_beats(sheet, record)):
                start, stop = sheet.chunks.bounds(chunk)
                times.append(beats.at.astype(np.int64))
                numbers.append(
                    groups.assign(Excerpt(record, start - int(record.fs), stop + int(record.fs), leads), times[-1])
                )
                yield chunk / len(sheet.chunks)
            at, number = np.concatenate(times), np.concatenate(numbers)
            yield sorted((at[number == group] for group in np.unique(number)), key=len, reverse=True)

        self._jobs.run(_JOB, work, lambda groups: self._session.attempt(lambda: self._list(groups)))

    def _list(self, groups: list[np.ndarray]) -> None:
        self.groups = groups
        self.clear()
        for beats in groups:
            QListWidgetItem(self._icon(int(beats[len(beats) // 2])), f"{len(beats)} beat{'s' * (len(beats) > 1)}", self)

    def _icon(self, at: int) -> QIcon:
        session, picture = self._session, QPixmap(_ICON)
        picture.fill(QColor(session.theme.paper))
        samples = session.record.read(at - session.samples(0.25), at + session.samples(0.45), self._leads)
        row = _ICON.height() / len(samples)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(session.theme.trace))
            for index, (lead, signal) in enumerate(zip(self._leads, samples, strict=True)):
                above, below = session.extents[lead]
                y = (index + (1.3 * above - signal + signal[0]) / (1.3 * (above + below) + 1e-6)) * row
                draw_curve(painter, np.linspace(0, _ICON.width(), len(signal)), y)
        return QIcon(picture)

    def _go(self, item: QListWidgetItem) -> None:
        session, beats = self._session, self.groups[self.row(item)]
        lead, at = session.focus
        spot = Spot(lead, int(beats[np.searchsorted(beats, at, "right") % len(beats)]))
        session.reveal(*spot)
        session.select(cursor=spot)
