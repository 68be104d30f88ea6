"""Material Design icons, from QtAwesome."""

import os

from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication


def icon(name: str) -> QIcon:
    """In the colours of the theme that is in force."""
    os.environ["QT_API"] = "pyqt6"  # or it may load another binding that happens to be installed
    import qtawesome

    palette = QApplication.palette()
    return qtawesome.icon(
        f"mdi6.{name}", color=palette.text().color(), color_disabled=palette.placeholderText().color()
    )
