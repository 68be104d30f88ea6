"""Material Design icons, from QtAwesome."""

import os

from PyQt6.QtGui import QColor, QIcon
from PyQt6.QtWidgets import QApplication


def icon(name: str) -> QIcon:
    """In the colours of the theme that is in force."""
    os.environ["QT_API"] = "pyqt6"  # or it may load another binding that happens to be installed
    import qtawesome

    # By name, since its cache goes by the arguments' text.
    palette, form = QApplication.palette(), QColor.NameFormat.HexArgb
    usable, disabled = (brush.color().name(form) for brush in (palette.text(), palette.placeholderText()))
    return qtawesome.icon(f"mdi6.{name}", color=usable, color_disabled=disabled)
