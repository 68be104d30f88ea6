"""WFDB's MIT annotation format, byte for byte.

A file must come back from a review with the same bytes wherever nothing was corrected.
"""

import re
import struct
from collections.abc import Iterable
from typing import NamedTuple

from ecgview.errors import RecordError

_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
"""By code. Codes that have none are for a file to define."""
_SKIP, _NUM, _SUBTYPE, _CHAN, _AUX = range(59, 64)
_LONGEST_STEP, _LONGEST_SKIP = 1023, (1 << 31) - 1
_RESOLUTION = re.compile(rb"## time resolution: *(\d+\.?\d*)")
_DEFINITIONS, _END_OF_DEFINITIONS = b"## annotation type definitions", b"## end of definitions"


class Annotation(NamedTuple):
    tick: int
    code: int
    subtype: int = 0
    chan: int = 0
    num: int = 0
    note: bytes = b""

    @property
    def symbol(self) -> str:
        return _SYMBOLS[self.code : self.code + 1].strip() or f"[{self.code}]"

    @property
    def text(self) -> str:
        note = self.note.partition(b"\0")[0]
        try:
            return note.decode().strip()
        except UnicodeDecodeError:
            return note.decode("latin-1").strip()


def code_of(symbol: str) -> int:
    return _SYMBOLS.index(symbol)


class AnnotationFile(NamedTuple):
    head: tuple[bytes, ...]
    """The comments at time 0 that describe the file."""
    rows: list[Annotation]

    @property
    def resolution(self) -> float | None:
        """Ticks a second, where the file says. Otherwise a tick is a frame of the record."""
        return next((float(match[1]) for note in self.head if (match := _RESOLUTION.match(note))), None)


def resolution_note(per_second: float) -> bytes:
    return f"## time resolution: {per_second:.12g}".encode()


def _decoded(content: bytes) -> list[Annotation]:
    words = struct.unpack(f"<{len(content) // 2}H", content)
    rows: list[list] = []
    position = tick = chan = num = 0
    while word := words[position]:
        code, value, position = word >> 10, word & _LONGEST_STEP, position + 1
        signed = (value & 0xFF ^ 0x80) - 0x80
        if code == _SKIP:
            tick += (((words[position] << 16) + words[position + 1]) ^ (1 << 31)) - (1 << 31)
            position += 2
        elif code == _SUBTYPE:
            rows[-1][2] = signed
        elif code == _CHAN:
            rows[-1][3] = chan = value & 0xFF
        elif code == _NUM:
            rows[-1][4] = num = signed
        elif code == _AUX:
            rows[-1][5] = content[2 * position : 2 * position + (value & 0xFF)]
            position += ((value & 0xFF) + 1) // 2
        else:
            tick += value
            rows.append([tick, code, 0, chan, num, b""])
    if any(words[position:]):
        raise ValueError("it goes on after its end")
    return [Annotation(*row) for row in rows if row[1]]


def decode(content: bytes, name: object) -> AnnotationFile:
    try:
        rows = _decoded(content)
    except (IndexError, ValueError, struct.error) as error:
        raise RecordError(f"{name} is not a WFDB annotation file, or it is cut off") from error
    head, defining = [], False
    for row in rows:
        if row.tick or row.symbol != '"' or not (defining or row.note.startswith(b"#")):
            break
        head.append(row.note)
        defining = row.note.startswith(_DEFINITIONS) or (defining and not row.note.startswith(_END_OF_DEFINITIONS))
    return AnnotationFile(tuple(head), rows[len(head) :])


def _word(code: int, value: int) -> bytes:
    return struct.pack("<H", (code << 10) + value)


def encode(head: Iterable[bytes], rows: Iterable[Annotation]) -> bytes:
    comments = [Annotation(0, code_of('"'), note=note) for note in head]
    content, previous = bytearray(), Annotation(0, 0)
    # An annotation of code 0 ends the head. A zero word would end the file, so it is reached from tick -1.
    for row in (*comments, *[Annotation(0, 0)] * bool(comments), *rows):
        step, last = row.tick - previous.tick, 0 if row.code else 1
        while not last <= step <= _LONGEST_STEP:
            skip = max(min(step - last, _LONGEST_SKIP), -_LONGEST_SKIP)
            content += _word(_SKIP, 0) + struct.pack("<2H", skip >> 16 & 0xFFFF, skip & 0xFFFF)
            step -= skip
        content += _word(row.code, step)
        for code, value, usual in (
            (_SUBTYPE, row.subtype, 0),
            (_CHAN, row.chan, previous.chan),
            (_NUM, row.num, previous.num),
        ):
            if value != usual:
                content += _word(code, value & (_LONGEST_STEP if value < 0 else 0xFF))
        if note := row.note[:255]:
            content += _word(_AUX, len(note)) + note + bytes(len(note) % 2)
        previous = row
    return bytes(content + bytes(2))
