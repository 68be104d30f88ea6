"""Text as people save it: any common encoding, line end and separator."""

import codecs
import csv
import unicodedata
from collections import Counter
from collections.abc import Sequence

from ecgview.errors import RecordError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


def encoding_of(head: bytes) -> str:
    """By its byte-order mark, by the zero bytes of UTF-16, else UTF-8 if it decodes, else Windows' Western page."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(content: bytes) -> str:
    return content.decode(encoding_of(content), errors="replace").replace("\ufeff", "")


def terminated(field: bytes) -> str:
    """The text of a binary field, which ends at its first zero byte."""
    return decode(field.partition(b"\0")[0])


def lines_of(content: bytes) -> list[str]:
    """DOS ends a file with Ctrl+Z."""
    return decode(content).rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def cells_of(line: str, separator: str) -> list[str]:
    """One row, unquoted and trimmed. A space stands for any run of white space."""
    try:
        text = " ".join(line.split()) if separator == " " else line
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise RecordError(f"the line '{line[:40]}' cannot be split into columns ({error})") from error
    # NFKC turns the full-width digits and brackets of East Asian keyboards into plain ones.
    return [(cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).strip() for cell in cells]


def commonest(values: Sequence[int]) -> int:
    return Counter(values).most_common(1)[0][0]
