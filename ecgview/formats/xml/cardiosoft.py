"""GE CardioSoft XML."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ecgview.clock import time_of_day
from ecgview.formats.cart import measured, number
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, patient_line
from ecgview.formats.tables.choosing import find_table, left_out
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml
from ecgview.record import Table

_PER_STEP = re.compile(r"per\s*lsb", re.IGNORECASE)
_LOOKED_AT = 100_000


def recognises(path: Path, head: bytes) -> bool:
    return xml.root_name(head) == "CardiologyXML"


def _values(data: Element) -> np.ndarray:
    """The samples may follow a child that counts them."""
    text = " ".join([data.text or "", *(child.tail or "" for child in data)])
    return np.array(text.replace(",", " ").split(), np.float32)


def _piece(block: Element, name: str, values: np.ndarray) -> DecodedChannel:
    step, unit = number(block.findtext("Resolution")), _PER_STEP.sub("", xml.attribute(block, "Resolution", "units"))
    gain, unit = (1 / step, unit) if step > 0 else (1, "")
    return DecodedChannel(
        Channel(name.strip(), number(block.findtext("SampleRate")), 0, unit, gain, presumed_ecg=True), 0, values
    )


def _strip(root: Element, path: str) -> list[DecodedChannel]:
    leads = ((block, data) for block in root.findall("StripData")[:1] for data in block.iterfind(path))
    pieces = [_piece(block, data.get("lead", ""), _values(data)) for block, data in leads]
    return [piece for piece in pieces if len(piece.values)]


def _leads_in(values: np.ndarray, count: int, fs: float) -> np.ndarray:
    """Files hold one sample of each lead in turn, or one second of each, and do not say which.

    Read the wrong way, a lead jumps between leads or runs several times too fast, so the smoother reading is right.
    """
    values = values[: len(values) // count * count]
    by_sample = values.reshape(-1, count).T
    if not fs >= 1 or len(values) < 3 * count:
        return by_sample
    seconds = np.split(values, range(round(fs) * count, len(values), round(fs) * count))
    by_second = np.hstack([second.reshape(count, -1) for second in seconds])
    return min(by_sample, by_second, key=lambda leads: float(np.square(np.diff(leads[:, :_LOOKED_AT])).mean()))


def _full_disclosure(root: Element) -> list[DecodedChannel]:
    block, data = root.find("FullDisclosure"), root.find("FullDisclosure/FullDisclosureData")
    if block is None or data is None or not len(values := _values(data)):
        return []
    names = [name for name in block.findtext("LeadOrder", "").split(",") if name.strip()]
    if len(names) != number(block.findtext("NumberOfChannels") or len(names)):
        raise ValueError("the full disclosure does not name each of its channels")
    leads = _leads_in(values, len(names), number(block.findtext("SampleRate")))
    return [_piece(block, name, lead) for name, lead in zip(names, leads, strict=True)]


def _patient(root: Element) -> str:
    def date(of: str) -> str:
        parts = (root.findtext(f"{of}/{tag}", "").strip() for tag in ("Year", "Month", "Day"))
        return "-".join(part.zfill(2) for part in parts if part)

    texts = (root.findtext(f"PatientInfo/{tag}", "") for tag in ("Name/FamilyName", "Name/GivenName", "PID"))
    family, given, patient_id = texts
    return patient_line(family, given, patient_id, date("PatientInfo/BirthDateTime"), date("ObservationDateTime"))


def open_source(path: Path, overrides: Overrides) -> Source:
    root, warnings = xml.parse(xml.read_text(path))
    start_s = time_of_day(*(root.findtext(f"ObservationDateTime/{tag}") for tag in ("Hour", "Minute", "Second")))
    strips, table = [f"strip {n}" for n, _ in enumerate(root.findall("StripData/Strip"), 1)], None
    if strips and (overrides.table or root.find("FullDisclosure/FullDisclosureData") is None):
        name = find_table(overrides.table or strips[0], strips, "strip")
        pieces, start_s = _strip(root, f"Strip[{strips.index(name) + 1}]/WaveformData"), None
        table, warnings = Table((), (), name=name, choices=strips), [*warnings, *left_out(name, strips, "exercise")]
    elif pieces := _strip(root, "WaveformData"):
        if root.find("FullDisclosure/FullDisclosureData") is not None:
            warnings.append("Its strip is shown, and its full disclosure is left out.")
    elif not (pieces := _full_disclosure(root)):
        raise xml.nothing_found("strip or full disclosure", warnings)
    elif start_s is not None:
        minutes, seconds = (number(root.findtext(f"FullDisclosure/StartTime/{t}") or 0) for t in ("Minute", "Second"))
        start_s = start_s + 60 * minutes + seconds if minutes >= 0 and seconds >= 0 else None
    source, cart = from_pieces("cardiosoft", path, pieces, warnings), measured(measurements.of_cardiosoft(root))
    return replace(source, table=table, start_s=start_s, patient=_patient(root), cart=cart)
