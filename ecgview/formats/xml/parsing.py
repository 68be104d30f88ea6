"""XML with no DTD and no entity loaded, and without namespaces."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from ecgview.errors import RecordError
from ecgview.formats.decoding import decode
from ecgview.formats.source import read_whole

MOST_MEGABYTES = 256
_DECLARATION = re.compile(r"\s*<\?xml.*?\?>", re.DOTALL)
_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)


def root_name(head: bytes) -> str | None:
    root = _ROOT.match(decode(head))
    return root and root[1]


def read_text(path: Path) -> str:
    """Editors change a file's encoding and leave its declaration, so the bytes decide."""
    text = decode(read_whole(path, MOST_MEGABYTES))
    declaration = _DECLARATION.match(text)
    return text[declaration.end() :] if declaration else text


def parse(text: str) -> tuple[Element, list[str]]:
    """The tree as far as it is whole, and a warning if that is not all of it."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    root, warnings = None, []
    try:
        for _, element in iterparse(io.StringIO(text), events=("start",)):
            element.tag = element.tag.rpartition("}")[2]
            root = element if root is None else root
    except DefusedXmlException as error:
        raise RecordError("it declares XML entities, which are never loaded; export it without them") from error
    except ParseError as error:
        warnings.append(f"The XML is cut off or damaged at line {error.position[0]}; what follows is missing.")
    if root is None:
        raise RecordError("its XML is damaged at the start; export it again")
    return root, warnings


def attribute(element: Element, path: str, name: str) -> str:
    """An attribute of a descendant, or the empty string."""
    found = element.find(path)
    return "" if found is None else found.get(name, "")


def nothing_found(what: str, warnings: list[str]) -> RecordError:
    return RecordError(" ".join([f"it holds no {what}.", *warnings, "Export it again with its waveforms."]))
