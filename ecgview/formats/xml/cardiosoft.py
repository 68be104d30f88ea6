"""GE CardioSoft XML."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ecgview.clock import time_of_day
from ecgview.formats.cart import measured, number
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, patient_line
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml

_PER_STEP = re.compile(r"per\s*lsb", re.IGNORECASE)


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


def _strip(root: Element) -> list[DecodedChannel]:
    leads = ((block, data) for block in root.findall("StripData")[:1] for data in block.iterfind("WaveformData"))
    pieces = [_piece(block, data.get("lead", ""), _values(data)) for block, data in leads]
    return [piece for piece in pieces if len(piece.values)]


def _full_disclosure(root: Element) -> list[DecodedChannel]:
    """One sample of each lead in turn."""
    block, data = root.find("FullDisclosure"), root.find("FullDisclosure/FullDisclosureData")
    if block is None or data is None or not len(values := _values(data)):
        return []
    names = [name for name in block.findtext("LeadOrder", "").split(",") if name.strip()]
    if len(names) != number(block.findtext("NumberOfChannels") or len(names)):
        raise ValueError("the full disclosure does not name each of its channels")
    table = values[: len(values) // len(names) * len(names)].reshape(-1, len(names))
    return [_piece(block, name, column) for name, column in zip(names, table.T, strict=True)]


def _patient(root: Element) -> str:
    born = (root.findtext(f"PatientInfo/BirthDateTime/{tag}", "").strip() for tag in ("Year", "Month", "Day"))
    texts = (root.findtext(f"PatientInfo/{tag}", "") for tag in ("Name/FamilyName", "Name/GivenName", "PID"))
    family, given, patient_id = texts
    return patient_line(family, given, patient_id, "-".join(part.zfill(2) for part in born if part))


def open_source(path: Path, overrides: Overrides) -> Source:
    root, warnings = xml.parse(xml.read_text(path))
    start_s = time_of_day(*(root.findtext(f"ObservationDateTime/{tag}") for tag in ("Hour", "Minute", "Second")))
    if pieces := _strip(root):
        if root.find("FullDisclosure/FullDisclosureData") is not None:
            warnings.append("Its strip is shown, and its full disclosure is left out.")
    elif not (pieces := _full_disclosure(root)):
        raise xml.nothing_found("strip or full disclosure", warnings)
    elif start_s is not None:
        minutes, seconds = (number(root.findtext(f"FullDisclosure/StartTime/{t}") or 0) for t in ("Minute", "Second"))
        start_s = start_s + 60 * minutes + seconds if minutes >= 0 and seconds >= 0 else None
    source = from_pieces("cardiosoft", path, pieces, warnings)
    return replace(source, start_s=start_s, patient=_patient(root), cart=measured(measurements.of_cardiosoft(root)))
