"""The illustrated guide, read from the program's own files."""

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QImage, QTextDocument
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
        ratio = self.devicePixelRatioF()
        for path in resource("guide").glob("*.png"):
            # The browser would scale them without smoothing.
            picture = QImage(str(path))
            width = round(min(_PICTURE_WIDTH, picture.width()) * ratio)
            picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(path.name), picture)
