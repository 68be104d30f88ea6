"""The illustrated guide, read from the program's own files."""

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QTextCursor
from PyQt6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from ecgview.system.folders import resource

_PICTURE_WIDTH = 860


class GuideWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Guide to ecgview")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = QTextBrowser()
        self.text.setOpenLinks(False)
        self.text.setSource(QUrl.fromLocalFile(str(resource("guide/README.md"))))
        self._fit_pictures()
        QVBoxLayout(self).addWidget(self.text)
        self.resize(_PICTURE_WIDTH + 80, 900)

    def _fit_pictures(self) -> None:
        document = self.text.document()
        assert document is not None
        document.setDocumentMargin(14)
        cursor = document.find("\ufffc")  # the character that stands for a picture
        while not cursor.isNull():
            picture = cursor.charFormat().toImageFormat()
            picture.setWidth(_PICTURE_WIDTH)
            cursor.setCharFormat(picture)
            cursor = document.find("\ufffc", QTextCursor(cursor))
