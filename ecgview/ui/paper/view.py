"""A page of paper on screen: a pyqtgraph view with a curve for each trace, and an item for each layer."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QBrush, QPainter, QPaintEvent
from PyQt6.QtWidgets import QGraphicsScene, QGraphicsView, QSizePolicy

from ecgview.errors import EcgviewError
from ecgview.ui.paper.items import BatchItem, GridItem, TraceItem
from ecgview.ui.paper.layout import TRUE_SIZE
from ecgview.ui.paper.scene import LAYERS, Layer, Scene
from ecgview.ui.widgets.theme import LIGHT, Theme, pen

_GRID, _UNDER_TRACES, _TRACES, _OVER_TRACES = range(4)


class PaperView(pg.GraphicsView):
    """Shows the `Scene` that a subclass composes, or why there is none. The mouse does nothing here."""

    ink_px = 1.0

    def __init__(self) -> None:
        super().__init__(useOpenGL=False, background=None)
        self._composed: Scene | None = None
        self._drawn: Scene | None = None
        """What the items hold."""
        self._problem = ""
        self._grid = GridItem()
        self._curves: list[TraceItem] = []
        self._add(self._grid, _GRID)
        for layer in LAYERS:
            self._add(BatchItem(partial(self._paint_layer, layer)), _UNDER_TRACES)
        self._add(BatchItem(self._paint_problem), _OVER_TRACES)
        # The items are fed as a paint begins, once however many changes came before. They must not ask for another.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        # The grid covers everything, so no background is painted under it.
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.setBackgroundBrush(QBrush())
        self.viewport().setAutoFillBackground(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setInteractive(False)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)

    def compose(self) -> Scene:
        """The page for the view's present size. An `EcgviewError` is shown in its place."""
        raise NotImplementedError

    @property
    def theme(self) -> Theme:
        return LIGHT

    @property
    def ruling(self) -> tuple[float, int]:
        """The pixels in a millimetre, and those by which the grid has scrolled. A blank page is ruled too."""
        return TRUE_SIZE, 0

    @property
    def shown(self) -> Scene:
        """The page that is on screen, or will be after the next paint. (`scene()` is Qt's holder of the items.)"""
        if self._composed is None:
            self._composed = self.compose()
        return self._composed

    @property
    def blank(self) -> bool:
        """Whether the paper on screen holds a message in place of the signal."""
        return bool(self._problem)

    def add_overlay(self, layer: Layer) -> None:
        """One more item, over the traces and on screen only."""
        self._add(BatchItem(partial(self._paint_layer, layer)), _OVER_TRACES)

    def refresh(self) -> None:
        """Compose the page anew."""
        self._composed = None
        self.redraw()

    def redraw(self) -> None:
        self.viewport().update()

    def sizeHint(self) -> QSize:
        return self.minimumSize()  # Qt's own hint follows the present size

    def paintEvent(self, event: QPaintEvent | None) -> None:
        mm, shift = self.ruling
        self._grid.rule(self.width(), self.height(), mm, self.devicePixelRatioF(), self.theme)
        self._grid.setX(-shift)
        try:
            scene, self._problem = self.shown, ""
        except EcgviewError as error:
            scene, self._problem = None, str(error)
        if not (scene and self._drawn and scene.signals is self._drawn.signals):
            self._feed_curves(scene)
        self._drawn = scene
        super().paintEvent(event)

    def _add(self, item: pg.GraphicsObject, level: int) -> None:
        item.setZValue(level)
        self.addItem(item)

    def _feed_curves(self, scene: Scene | None) -> None:
        traces = scene.traces(self.devicePixelRatioF()) if scene else []
        while len(self._curves) < len(traces):
            self._curves.append(TraceItem())
            self._add(self._curves[-1], _TRACES)
        ink = pen(self.theme.trace, self.ink_px)
        for curve, (x, y, upright) in zip(self._curves, traces, strict=False):
            is_whole = not np.isnan(y.sum())
            connect = "pairs" if upright else "all" if is_whole else "finite"
            curve.setData(x=x, y=y, connect=connect, skipFiniteCheck=is_whole, antialias=not upright)
            if curve.opts["pen"] != ink:
                curve.setPen(ink)
        for spare in self._curves[len(traces) :]:
            spare.setData([], [])

    def _paint_layer(self, layer: Layer, painter: QPainter) -> None:
        if self._drawn:
            layer(painter, self._drawn, self.theme)

    def _paint_problem(self, painter: QPainter) -> None:
        if self._problem:
            painter.setPen(pen(self.theme.trace))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._problem)
