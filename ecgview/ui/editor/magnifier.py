"""A magnified view of the marker that is being dragged, with the interval that it moves."""

from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from ecgview.ui.editor.readout import name_handle
from ecgview.ui.paper.batches import draw_curve, draw_lines
from ecgview.ui.paper.markers import Handle
from ecgview.ui.paper.scene import Scene
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.theme import Theme, pen
from ecgview.waves import KINDS, OFFSET, ONSET, QRS

_WIDTH, _HEIGHT, _LINE = 300, 150, 18
_MS_PER_PX = 2
_SMALL_BOX_MS = 40
_LEAST_MV = 0.25
_LONGEST_S = 0.8


def moving_interval(session: Session, scene: Scene, handle: Handle) -> str:
    """The one that a cardiologist thinks of with this marker, in its own lead."""
    wave, waves = session.wave(handle.wave_id), scene.markers.view.waves
    onsets = np.sort(waves.first[(waves.kind == QRS) & waves.on_lead(wave.lead)])
    name, lengths = "QRS" if wave.wave == "QRS" else wave.wave, [wave.last - wave.first]
    if (wave.wave, handle.point) == ("T", OFFSET):
        name, lengths = "QT", (wave.last - onsets[onsets < wave.first][-1:]).tolist()
    elif (wave.wave, handle.point) == ("P", ONSET):
        name, lengths = "PR", (onsets[onsets > wave.first][:1] - wave.first).tolist()
    return "".join(f"{name} {session.ms(length):.0f} ms" for length in lengths if length < session.samples(_LONGEST_S))


class Magnifier(NamedTuple):
    """It stands still during a drag, so that the pointer can move into it."""

    frame: QRectF
    origin: int
    """The sample at which the drag began."""
    px_per_sample: float

    @classmethod
    def above(cls, session: Session, pointer: QPointF, origin: int) -> Magnifier:
        page, gap = session.page, 9 * session.page.mm
        top = pointer.y() - gap - _HEIGHT if pointer.y() - gap - _HEIGHT >= 0 else pointer.y() + gap
        left = max(0, min(page.x(origin) - _WIDTH / 2, page.width - _WIDTH - 1))
        px_per_sample = session.ms(1) * session.record.species.pace / _MS_PER_PX
        return cls(QRectF(round(left), round(top), _WIDTH, _HEIGHT), origin, px_per_sample)

    def sample_at(self, x: float) -> int:
        return self.origin + round((x - self.frame.center().x()) / self.px_per_sample)


def _set_font(painter: QPainter, bold: bool) -> None:
    """Of one size like the frame, whatever the paper's."""
    font = painter.font()
    font.setPixelSize(_LINE - 5)
    font.setBold(bold)
    painter.setFont(font)


def paint_magnifier(magnifier: Magnifier, session: Session, painter: QPainter, scene: Scene, theme: Theme) -> None:
    if not (handle := session.selected) or handle.wave_id not in session.preview:
        return
    (lead, at), (frame, origin, px_per_sample) = session.spot_of(handle), magnifier
    half, plot = round(_WIDTH / 2 / px_per_sample) + 1, frame.adjusted(0, _LINE, 0, -_LINE)
    was, middle = session.wave(handle.wave_id), origin if abs(at - origin) <= half else at
    samples = np.arange(max(middle - half, scene.page.start), min(middle + half, scene.page.stop))
    level, x = scene.signals.millivolts([lead], 0, samples), frame.center().x() + (samples - middle) * px_per_sample
    scale = min(0.9 * plot.height() / max(float(np.ptp(level)), _LEAST_MV), 6 * scene.page.px_per_mv)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillRect(frame, QColor(theme.paper))
    painter.setPen(pen(theme.accent))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(frame)
    painter.setClipRect(frame)
    painter.setPen(pen(theme.bold_grid))
    boxes = frame.center().x() + np.arange(-7, 8) * _SMALL_BOX_MS / _MS_PER_PX
    draw_lines(painter, boxes, plot.top(), boxes, plot.bottom())
    marker = round(frame.center().x() + (at - middle) * px_per_sample)
    painter.fillRect(QRectF(marker - 1, plot.top(), 2, plot.height()), QColor(theme.waves[KINDS.index(was.wave)]))
    painter.setPen(pen(theme.trace))
    _set_font(painter, bold=True)
    painter.drawText(QPointF(frame.left() + 5, plot.top() - 4), name_handle(session, handle))
    painter.drawText(QPointF(frame.left() + 5, frame.bottom() - 5), moving_interval(session, scene, handle))
    painter.drawText(frame.adjusted(0, 2, -5, 0), Qt.AlignmentFlag.AlignRight, f"{session.ms(at - origin):+.0f} ms")
    _set_font(painter, bold=False)
    corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
    painter.drawText(frame.adjusted(0, 0, -5, -2), corner, "Drag in here for fine steps")
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    draw_curve(painter, x, plot.center().y() - (level - (level.max() + level.min()) / 2) * scale)
    painter.restore()
