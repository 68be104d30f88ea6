import time
from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import Q_ARG, QMargins, QMetaObject, QRect, QSize, Qt
from PyQt6.QtGui import QColor, QPainter, QPixmap
from PyQt6.QtWidgets import QWidget

from ecgview.beats import classes_of
from ecgview.errors import EcgviewError
from ecgview.ui.paper.batches import draw_curve
from ecgview.ui.paper.layout import baselines
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.qt import single_shot
from ecgview.ui.widgets.theme import pen, tinted

_CAPTION_PX = 15
_KEPT = 1000
"""More than any screen holds."""
_DRAWING_S = 0.025
"""How long one turn of the event loop may spend on new tiles. The rest follow in the next."""
_HEADROOM = 1.2


class BeatTiles:
    """Draws beats on tiles, singly or superimposed."""

    def __init__(self, session: Session, leads: Sequence[str], before_s: float, after_s: float, on: QWidget) -> None:
        self._session, self._leads, self._widget = session, leads, on
        self._before, self._after = session.samples(before_s), session.samples(after_s)
        self._pictures: dict[object, QPixmap] = {}
        self._spent = 0.0
        self._turn = single_shot(on, self._next_turn)

    def _next_turn(self) -> None:
        if self._spent > _DRAWING_S:
            self._widget.update()
        self._spent = 0.0

    def draw(self, painter: QPainter, rect: QRect, members: np.ndarray, caption: str, reviewed: bool) -> bool:
        """Whether the signal could be shown."""
        theme, label = self._session.theme, members["label"][:1]
        colours = {"V": theme.ventricular, "F": theme.ventricular, "S": theme.waves[0], "Q": theme.muted}
        at = members["at"] + members["shift"] * (len(members) > 1)
        if picture := self._picture(at, rect.size().shrunkBy(QMargins(0, _CAPTION_PX, 0, 0))):
            painter.drawPixmap(rect.left(), rect.top() + _CAPTION_PX, picture)
        line, font = rect.adjusted(5, 2, -5, 0), self._widget.font()
        painter.setFont(font)
        painter.setPen(QColor(theme.muted))
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, caption)
        font.setBold(True)
        font.setUnderline(reviewed)
        painter.setFont(font)
        painter.setPen(QColor(colours.get(classes_of(label)[0], theme.trace)))
        painter.drawText(line, Qt.AlignmentFlag.AlignLeft, label[0])
        return picture is not None

    def _picture(self, at: np.ndarray, size: QSize) -> QPixmap | None:
        session = self._session
        key = (at.tobytes(), size.width(), size.height(), session.theme, session.options.filters)
        if key not in self._pictures and self._spent <= _DRAWING_S and not size.isEmpty():
            began = time.perf_counter()
            try:
                self._pictures[key] = self._drawn(at, size)
            except EcgviewError as error:
                # Queued, since this runs in a paint. Qt drops the call if the session is gone by then.
                QMetaObject.invokeMethod(session, "said", Qt.ConnectionType.QueuedConnection, Q_ARG(str, str(error)))
                return None
            if len(self._pictures) > _KEPT:
                del self._pictures[next(iter(self._pictures))]
            self._spent += time.perf_counter() - began
            self._turn.start(0)
        return self._pictures.get(key)

    def _drawn(self, at: np.ndarray, size: QSize) -> QPixmap:
        session, ratio = self._session, self._widget.devicePixelRatioF()
        record = session.seen if len(at) == 1 else session.record
        beats = [record.read(time - self._before, time + self._after, self._leads) for time in at.tolist()]
        picture = QPixmap(size * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(QColor(session.theme.paper))
        x, row = np.linspace(4, size.width() - 4, self._before + self._after), size.height() / len(self._leads)
        with QPainter(picture) as painter:
            if len(at) == 1:
                painter.fillRect(
                    QRect(round(x[self._before]) - 5, 0, 11, size.height()), tinted(session.theme.bold_grid, 0.35)
                )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(tinted(session.theme.trace, max(0.3, len(at) ** -0.5))))
            for index, lead in enumerate(self._leads):
                signals = np.array([samples[index] for samples in beats])
                signals = signals - baselines(signals)[:, None]
                # Tiles share a scale, which one gives up only if its beats would not fit.
                tallest = np.median(np.nan_to_num([np.fmax.reduce(signals, 1), -np.fmin.reduce(signals, 1)]), axis=1)
                above, below = np.maximum(session.extents[lead], tallest)
                for height in (signals - (above - below) / 2) / (_HEADROOM * (above + below) + 1e-6):
                    draw_curve(painter, x, (index + 0.5 - np.clip(height, -4, 4)) * row)
        return picture
