"""GE CardioSoft XML."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError
from ecgview.formats.cart import measured, number
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, patient_line
from ecgview.formats.tables.choosing import find_table, left_out
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml
from ecgview.leads import LIMB, standard_name
from ecgview.record import Table

_PER_STEP = re.compile(r"per\s*lsb", re.IGNORECASE)
_LOOKED_AT = 100_000
_MAINS_HZ, _MAINS_WIDTH_HZ = (50, 60), 2
_FEWEST_SEAMS = 6
_EINTHOVEN_SHARE = 0.1
_CLEARLY_ROUGHER = 6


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


def _roughness(leads: np.ndarray, fs: float) -> float:
    """Without mains hum, which is rough only when it is read rightly. It is taken from where the signal begins."""
    start = int(np.diff(leads).any(axis=0).argmax())
    steps = np.diff(leads[:, start : start + _LOOKED_AT])
    hertz = np.fft.rfftfreq(steps.shape[1], 1 / fs)
    is_hum = np.any([np.abs(hertz - mains) < _MAINS_WIDTH_HZ for mains in _MAINS_HZ], axis=0)
    return float(np.square(np.abs(np.fft.rfft(steps)[:, ~is_hum])).sum() / steps.size**2)


def _jumps_each_second(leads: np.ndarray, second: int) -> bool:
    """Blocks of any other length leave a seam there: a step much larger than those beside it."""
    at = np.arange(second, leads.shape[1] - 1, second)
    before, step, after = (np.abs(leads[:, at + shift] - leads[:, at + shift - 1]) for shift in (-1, 0, 1))
    beside, is_live = np.maximum(before, after), before + step + after > 0
    if is_live.sum() < _FEWEST_SEAMS:
        return False
    return bool(step.sum() > 2 * beside.sum() and (step > 2 * beside + 1)[is_live].mean() > 1 / 3)


def _other_blocks(second: int, length: int) -> list[int]:
    """The lengths of block that a file might have, besides a sample and a second."""
    blocks = (*(n for n in range(2, min(second, 1000)) if second % n == 0), *(second * n for n in range(2, 11)), length)
    return [block for block in blocks if block <= length and block != second]


def _in_blocks(values: np.ndarray, count: int, block: int) -> np.ndarray:
    """The last block may be shorter."""
    whole, rest = np.split(values, [len(values) // (count * block) * count * block])
    return np.hstack([whole.reshape(-1, count, block).transpose(1, 0, 2).reshape(count, -1), rest.reshape(count, -1)])


def _is_clearly_smoothest(values: np.ndarray, count: int, block: int, second: int) -> bool:
    """Readings differ only at their seams. Steps count by their logarithm, so that one complex cannot decide."""
    head = values[: _LOOKED_AT * count]

    def steps(length: int) -> float:
        return float(np.log1p(np.abs(np.diff(_in_blocks(head, count, length)))).sum(dtype=float))

    least = steps(block) + _CLEARLY_ROUGHER
    return all(steps(other) > least for other in {1, second, *_other_blocks(second, len(head) // count)} - {block})


def _block_that_adds_up(values: np.ndarray, names: Sequence[str], second: int) -> int | None:
    """The length of block with which I + III = II, if the file has those leads. Unlike smoothness, noise keeps that."""
    standard, length = list(map(standard_name, names)), len(values) // len(names)
    if not {*LIMB[:3]} <= {*standard}:
        return None
    for block in (each for each in (1, second, *_other_blocks(second, length)) if each <= length):
        blocks = values[: length // block * block * len(names)].reshape(-1, len(names), block)
        head = blocks[: _LOOKED_AT // block + 1, :, :_LOOKED_AT]
        first, second_lead, third = (head[:, standard.index(lead)] for lead in LIMB[:3])
        if (first + third - second_lead).std() < _EINTHOVEN_SHARE * second_lead.std():
            return block
    return None


def _leads_in(values: np.ndarray, names: Sequence[str], fs: float) -> tuple[np.ndarray, list[str]]:
    """Files hold one sample of each lead in turn, or one second of each, and do not say which.

    Read the wrong way, a lead jumps between leads or runs several times too fast, so the smoother reading is right.
    """
    count = len(names)
    values = values[: len(values) // count * count]
    by_sample = values.reshape(-1, count).T
    if not fs >= 1 or len(values) < 3 * count or count == 1:
        return by_sample, []
    second = round(fs)
    by_second = _in_blocks(values, count, second)
    block = verified = _block_that_adds_up(values, names, second)
    if not block and _roughness(by_sample, fs) <= _roughness(by_second, fs):
        block = 1
    elif not block and not _jumps_each_second(by_second, second):
        block = second
    if block not in (1, second):
        raise RecordError(
            "its full disclosure holds neither one sample nor one second of each lead in turn, so its leads cannot be"
            " told apart; export the recording in another format"
        )
    leads, unit = (by_sample, "sample") if block == 1 else (by_second, "second")
    warning = (
        f"The order of its samples was inferred, as one {unit} of each lead in turn, and the signal does not clearly"
        " confirm it. If the leads jump or swap, export the recording in another format."
    )
    return leads, [] if verified or _is_clearly_smoothest(values, count, block, second) else [warning]


def _full_disclosure(root: Element, warnings: list[str]) -> list[DecodedChannel]:
    block, data = root.find("FullDisclosure"), root.find("FullDisclosure/FullDisclosureData")
    if block is None or data is None or not len(values := _values(data)):
        return []
    names = [name for name in block.findtext("LeadOrder", "").split(",") if name.strip()]
    if len(names) != number(block.findtext("NumberOfChannels") or len(names)):
        raise ValueError("the full disclosure does not name each of its channels")
    leads, doubts = _leads_in(values, names, number(block.findtext("SampleRate")))
    warnings += doubts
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
    elif not (pieces := _full_disclosure(root, warnings)):
        raise xml.nothing_found("strip or full disclosure", warnings)
    elif start_s is not None:
        minutes, seconds = (number(root.findtext(f"FullDisclosure/StartTime/{t}") or 0) for t in ("Minute", "Second"))
        start_s = start_s + 60 * minutes + seconds if minutes >= 0 and seconds >= 0 else None
    source, cart = from_pieces("cardiosoft", path, pieces, warnings), measured(measurements.of_cardiosoft(root))
    return replace(source, table=table, start_s=start_s, patient=_patient(root), cart=cart)
