"""Material Design icons, from QtAwesome."""

import os
from functools import cache
from pathlib import Path
from typing import Any

from PyQt6.QtGui import QColor, QIcon
from PyQt6.QtWidgets import QApplication


@cache
def _font() -> Any:
    """Left to itself, QtAwesome loads a dozen fonts, and on Windows installs them for the user."""
    os.environ["QT_API"] = "pyqt6"  # or it may load another binding that happens to be installed
    import qtawesome

    folder = Path(qtawesome.__file__).with_name("fonts")
    font, charmap = (next(folder.glob(f"materialdesignicons6*.{ending}")).name for ending in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font, charmap, str(folder)))


def icon(name: str) -> QIcon:
    """In the colours of the theme that is in force."""
    # By name, since its cache goes by the arguments' text.
    palette, form = QApplication.palette(), QColor.NameFormat.HexArgb
    usable, disabled = (brush.color().name(form) for brush in (palette.text(), palette.placeholderText()))
    return _font().icon(f"mdi6.{name}", color=usable, color_disabled=disabled)
