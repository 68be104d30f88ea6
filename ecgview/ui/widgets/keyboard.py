"""Keys by their place on the keyboard, so that shortcuts work on a layout that has no Latin letters."""

import sys

from PyQt6.QtCore import QKeyCombination, Qt
from PyQt6.QtGui import QKeyEvent, QKeySequence

_RUSSIAN = dict(zip("ЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЯЧСМИТЬБЮ", "QWERTYUIOP[]ASDFGHJKLZXCVBNM,.", strict=True))
_SHIFTED = {",": "<", ".": ">"}
_LAST_LATIN, _LAST_CHARACTER = 0x24F, 0x10FFFF


def latin_key(event: QKeyEvent) -> int:
    key = event.key()
    if not _LAST_LATIN < key <= _LAST_CHARACTER:
        return key
    if sys.platform == "win32" and ord("A") <= event.nativeVirtualKey() <= ord("Z"):
        return event.nativeVirtualKey()  # Windows names the place itself, for any alphabet
    return ord(_RUSSIAN.get(chr(key).upper(), chr(key)))


def latin_chord(event: QKeyEvent) -> QKeySequence | None:
    """None for a key that needs no translation."""
    if (key := latin_key(event)) == event.key():
        return None
    modifiers, shift = event.modifiers(), Qt.KeyboardModifier.ShiftModifier
    if shift in modifiers and chr(key) in _SHIFTED:
        key, modifiers = ord(_SHIFTED[chr(key)]), modifiers & ~shift
    return QKeySequence(QKeyCombination(modifiers, Qt.Key(key)))
