"""What every report is made of: paper of a size, a heading on each page, text, tables, and room to draw in."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from PyQt6.QtCore import QBuffer, QLocale, QMarginsF, QRectF, Qt
from PyQt6.QtGui import QFont, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextLayout

from ecgview.export.files import replacing
from ecgview.ui.widgets.theme import LIGHT, pen
from ecgview.version import __version__

PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
MM = 6
"""Drawing units in a millimetre. A pen is one unit wide."""
WIDTH, HEIGHT = 260, 185
"""Millimetres under the heading, the same on either paper."""
LEFT, CENTRE, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight
_LETTER_COUNTRIES = {"BZ", "CA", "CL", "CO", "CR", "GT", "MX", "NI", "PA", "PH", "PR", "SV", "US", "VE"}
_DOTS_PER_MM = 60
TOPIC_WIDTH = 47
_HEADING, _ROW, _NAMES = 6, 5, 24
_LEADING = 1.25


def usual_paper() -> str:
    """That of the user's country. Qt does not look at LC_PAPER."""
    name = os.environ.get("LC_ALL") or os.environ.get("LC_PAPER")
    country = QLocale.territoryToCode((QLocale(name) if name else QLocale.system()).territory())
    return "letter" if country in _LETTER_COUNTRIES else "a4"


class Pages:
    """Fills pages from the top. Positions and sizes are in millimetres, and text is never markup."""

    def __init__(self, writer: QPdfWriter, painter: QPainter, heading: str) -> None:
        self._writer, self._painter, self._heading = writer, painter, heading
        self._number, self._y = 0, 0.0
        self.new_page()

    @property
    def room(self) -> float:
        """The height that is left on this page."""
        return HEIGHT - self._y

    def new_page(self) -> None:
        if self._number:
            self._writer.newPage()
        self._number, self._y = self._number + 1, 0
        self.text(self._heading, 0, -_HEADING, WIDTH - 20, 2.8)
        self.text(f"Page {self._number}", 0, -_HEADING, WIDTH, 2.8, align=RIGHT)

    def reserve(self, height: float) -> float:
        """The top of a band of this height, on a new page if need be."""
        if height > self.room and self._y:
            self.new_page()
        self._y += height
        return self._y - height

    def skip(self, height: float) -> None:
        self._y = min(self._y + height, HEIGHT)

    def _write_in(self, size: float, bold: bool, colour: str = LIGHT.trace) -> None:
        font = QFont(self._painter.font())
        font.setPixelSize(round(size * MM))
        font.setBold(bold)
        self._painter.setFont(font)
        self._painter.setPen(pen(colour))

    def text(
        self,
        text: str,
        x: float,
        y: float,
        width: float,
        size: float = 3.1,
        bold: bool = False,
        align: Qt.AlignmentFlag = LEFT,
        colour: str = LIGHT.trace,
    ) -> None:
        """One line at a given place, which takes no room."""
        self._write_in(size, bold, colour)
        shown = self._painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, round(width * MM))
        self._painter.drawText(QRectF(x * MM, y * MM, width * MM, 2 * size * MM), align, shown)

    def _lines(self, text: str, width: float) -> list[str]:
        """As the current font breaks them."""
        lines = []
        for part in text.splitlines() or [""]:
            layout = QTextLayout(part, self._painter.font(), self._writer)
            layout.beginLayout()
            units = part.encode("utf-16-le", "surrogatepass")  # Qt counts in these
            while (line := layout.createLine()).isValid():
                line.setLineWidth(width * MM)
                own = units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())]
                lines.append(own.decode("utf-16-le", "replace").rstrip())
            layout.endLayout()
        return lines

    def height_of(self, text: str, size: float = 3.1, bold: bool = False, indent: float = 0) -> float:
        self._write_in(size, bold)
        return len(self._lines(text, WIDTH - indent)) * _LEADING * size + 1

    def paragraph(
        self, text: str, size: float = 3.1, bold: bool = False, topic: str = "", colour: str = LIGHT.trace
    ) -> None:
        """It may go on over pages. A `topic` stands to its left."""
        self._write_in(size, bold)
        indent = TOPIC_WIDTH * bool(topic)
        for number, line in enumerate(self._lines(text, WIDTH - indent)):
            y = self.reserve(_LEADING * size)
            if topic and not number:
                self.text(topic, 0, y, indent - 1, size, True, colour=colour)
            self.text(line, indent, y, WIDTH, size, bold, colour=colour)
        self.skip(1)

    def title(self, text: str) -> None:
        self.skip(3 if self._y else 0)
        self.paragraph(text, 4, bold=True)

    def table(self, rows: Sequence[Sequence[object]], size: float = 2.8, head_size: float = 2.2) -> None:
        """The first row is the head, and the first column names the rows."""
        for number, (name, *cells) in enumerate(rows):
            y, width = self.reserve(_ROW), (WIDTH - _NAMES) / len(cells)
            self.text(str(name), 0, y, _NAMES, size, not number)
            for column, cell in enumerate(cells):
                self.text(
                    str(cell), _NAMES + column * width, y, width, size if number else head_size, not number, RIGHT
                )

    @contextmanager
    def drawing(self, height: float) -> Iterator[QPainter]:
        """A band of the full width. Inside the block, the painter and `text` count from its corner."""
        y = self.reserve(height)
        self._painter.save()
        try:
            self._painter.translate(0, y * MM)
            self._painter.setClipRect(QRectF(-1, -1, WIDTH * MM + 2, height * MM + 2))
            yield self._painter
        finally:
            self._painter.restore()


@contextmanager
def printing(path: Path, paper: str, heading: str) -> Iterator[Pages]:
    """Landscape pages, which become the file when the block ends."""
    # Qt does not report a failed write, so the file is made in memory.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    layout = QPageLayout(QPageSize(PAPERS[paper]), QPageLayout.Orientation.Landscape, QMarginsF())
    writer.setPageLayout(layout)
    writer.setResolution(round(25.4 * _DOTS_PER_MM))
    writer.setCreator(f"ecgview {__version__}")
    state = layout.fullRect(QPageLayout.Unit.Millimeter)
    with QPainter(writer) as painter:
        painter.scale(_DOTS_PER_MM / MM, _DOTS_PER_MM / MM)
        painter.translate((state.width() - WIDTH) / 2 * MM, (state.height() - HEIGHT + _HEADING) / 2 * MM)
        yield Pages(writer, painter, heading)
    with replacing(path) as partial:
        partial.write_bytes(buffer.data().data())
