"""The illustrated guide, read from the program's own files."""

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QImage, QTextDocument
from PyQt6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from ecgview.system.folders import resource

_PICTURE_WIDTH = 860


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl) -> object:
        """Left to itself, it would scale pictures without smoothing."""
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture, ratio = QImage(str(resource(f"guide/{name.fileName()}"))), self.devicePixelRatioF()
        width = round(min(_PICTURE_WIDTH, picture.width()) * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture


class GuideWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Guide to ecgview")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = _Browser()
        self.text.setOpenLinks(False)
        self.text.setSource(QUrl.fromLocalFile(str(resource("guide/README.md"))))
        if document := self.text.document():
            document.setDocumentMargin(14)
        QVBoxLayout(self).addWidget(self.text)
        self.resize(_PICTURE_WIDTH + 80, 900)
