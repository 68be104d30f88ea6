"""Saves the lab's pictures and tables."""

import html
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pyqtgraph as pg
from PyQt6.QtCore import QBuffer, QPoint, QRect
from PyQt6.QtGui import QImage, QPaintDevice, QPainter, QTextDocument
from PyQt6.QtSvg import QSvgGenerator
from PyQt6.QtWidgets import QFileDialog, QWidget

from ecgview.export.files import replacing
from ecgview.export.guard import superseding

_DOTS_PER_PX = 2
_LEAST_HEIGHT_PX = 260
SCREEN_ONLY = "screen_only"
"""The property of an item, such as the cursor, that a saved picture leaves out."""


def save_as(parent: QWidget, suggested: str, kinds: Sequence[str], write: Callable[[Path], None]) -> list[str]:
    """Ask for a name and write there. Returns what the user should be told."""
    name, kind = QFileDialog.getSaveFileName(parent, "Save", str(Path.home() / suggested), ";;".join(kinds))
    notices: list[str] = []
    if name:
        path = Path(name)
        completed = path.with_name(path.name + (kind or kinds[0]).partition("*")[2].rstrip(")"))
        # The dialog asked about replacing the name as typed, not the completed one.
        path = path if path.suffix or completed.exists() else completed
        with superseding(path, "lab", notices.append):
            write(path)
    return notices


@contextmanager
def _as_figure(widget: QWidget) -> Iterator[None]:
    """A row that is saved alone needs height and its own times. Symbols are drawn afresh: SVG garbles cached ones."""
    plots = [widget] if isinstance(widget, pg.PlotWidget) else widget.findChildren(pg.PlotWidget)
    with ExitStack() as undo:
        for item in [item for plot in plots for item in plot.scene().items()]:
            if isinstance(item, pg.ScatterPlotItem):
                item.setExportMode(True, {"antialias": True})
                undo.callback(item.setExportMode, False)
            elif isinstance(item, pg.GraphicsObject) and item.property(SCREEN_ONLY):
                item.setOpacity(0)  # if it were hidden, a resize would show it again
                undo.callback(item.setOpacity, 1)
        if isinstance(widget, pg.PlotWidget):
            axis = widget.getAxis("bottom")
            undo.callback(axis.setStyle, showValues=axis.style["showValues"])
            undo.callback(widget.resize, widget.size())
            axis.setStyle(showValues=True)
            widget.resize(widget.width(), max(widget.height(), _LEAST_HEIGHT_PX))
            widget.getPlotItem().layout.activate()
        yield


def save_picture(widget: QWidget, caption: str, key: Sequence[tuple[str, str]] = ()) -> list[str]:
    """As it is on screen, under a caption that says what signal it shows, and the label and colour of each curve."""
    heading = QTextDocument()
    heading.setDefaultFont(widget.font())
    heading.setTextWidth(widget.width())
    texts = (
        " &nbsp; ".join(f'<span style="color: {colour}">{html.escape(text)}</span>' for text, colour in line)
        for line in ([(caption, widget.palette().windowText().color().name())], key)
        if line
    )
    heading.setHtml(f"<center>{'<br>'.join(texts)}</center>")
    top = round(heading.size().height())

    def paint(device: QPaintDevice, frame: QRect) -> None:
        with QPainter(device) as painter:
            painter.fillRect(frame, widget.palette().window())
            heading.drawContents(painter)
            QWidget.render(widget, painter, QPoint(0, top))  # a plot's own `render` is another method

    @_as_figure(widget)
    def write(path: Path) -> None:
        buffer, frame = QBuffer(), QRect(0, 0, widget.width(), widget.height() + top)
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if path.suffix.lower() == ".svg":
            generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default version cannot clip
            generator.setOutputDevice(buffer)
            generator.setResolution(widget.logicalDpiX())
            generator.setSize(frame.size())
            generator.setViewBox(frame)
            paint(generator, frame)
        else:
            image = QImage(frame.size() * _DOTS_PER_PX, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(_DOTS_PER_PX)
            paint(image, frame)
            image.save(buffer, "PNG")
        with replacing(path) as partial:
            partial.write_bytes(buffer.data().data())

    return save_as(widget, "lab.png", ["PNG (*.png)", "SVG (*.svg)"], write)
