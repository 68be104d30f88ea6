"""The page as an image, without selection or cursor."""

from pathlib import Path

from PyQt6.QtCore import QBuffer, QRect
from PyQt6.QtGui import QImage, QPaintDevice, QPainter
from PyQt6.QtSvg import QSvgGenerator

from ecgview.export.files import replacing
from ecgview.ui.paper.grid import BOLD_EVERY, paint_grid
from ecgview.ui.paper.scene import Scene
from ecgview.ui.widgets.theme import Theme

_DOTS_PER_PX = 2


def _paint(device: QPaintDevice, scene: Scene, theme: Theme) -> None:
    page = scene.page
    with QPainter(device) as painter:
        painter.translate(-page.grid_shift, 0)
        paint_grid(painter, page.width + BOLD_EVERY * page.mm, page.height, page.mm, theme)
        painter.translate(page.grid_shift, 0)
        scene.paint(painter, theme, _DOTS_PER_PX)


def image_of(scene: Scene, theme: Theme) -> QImage:
    image = QImage(
        round(scene.page.width * _DOTS_PER_PX), round(scene.page.height * _DOTS_PER_PX), QImage.Format.Format_RGB32
    )
    image.setDevicePixelRatio(_DOTS_PER_PX)
    _paint(image, scene, theme)
    dots_per_metre = round(1000 * scene.page.mm * _DOTS_PER_PX)  # so that a print at 100 % is true to scale
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    return image


def save_picture(path: Path, scene: Scene, theme: Theme) -> None:
    """SVG if the name ends so, else PNG."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        generator, frame = QSvgGenerator(), QRect(0, 0, round(scene.page.width), round(scene.page.height))
        generator.setOutputDevice(buffer)
        generator.setViewBox(frame)
        # The resolution is a whole number of dots an inch, and these are ten to the millimetre.
        generator.setResolution(254)
        generator.setSize(frame.size() * (10 / scene.page.mm))
        _paint(generator, scene, theme)
    else:
        image_of(scene, theme).save(buffer, "PNG")
    with replacing(path) as partial:
        partial.write_bytes(buffer.data().data())
