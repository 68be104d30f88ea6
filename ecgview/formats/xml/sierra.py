"""Philips Sierra ECG XML, versions 1.03 and 1.04."""

import base64
import io
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError, describe
from ecgview.formats.cart import measured
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, patient_line
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml
from ecgview.leads import TWELVE

_STRIP_S = 10
_PATIENT = ("name/lastname", "name/firstname", "patientid", "age/dateofbirth")


def recognises(path: Path, head: bytes) -> bool:
    return xml.root_name(head) == "restingecgdata"


def _uncompressed(root: Element, waveforms: Element) -> tuple[int, list[tuple[str, np.ndarray]]]:
    """Every lead is stored as it is, one after another. sierraecg takes four of them for the residuals of XLI."""
    count = int(waveforms.get("numberofleads") or root.findtext(".//numberchannelsallocated") or 0)
    names = waveforms.get("leadlabels", "").split()[: count or None]
    if not names:
        is_standard = root.findtext(".//acquisitiontype") in ("STD-12", "10-WIRE")
        names = [TWELVE[i] if is_standard and i < len(TWELVE) else f"Channel {i + 1}" for i in range(count)]
    fs = int(root.findtext(".//signalcharacteristics/samplingrate") or waveforms.get("samplespersecond", ""))
    if waveforms.get("dataencoding") == "Plain":
        values = np.array((waveforms.text or "").split(), float)
    else:
        values = np.frombuffer(base64.b64decode(waveforms.text or ""), "<i2")
    length = int(waveforms.get("durationperchannel", "")) * fs // 1000
    return fs, list(zip(names, values[: len(names) * length].reshape(len(names), length), strict=True))


def _compressed(text: str) -> tuple[int, list[tuple[str, np.ndarray]]]:
    import sierraecg

    try:
        leads = sierraecg.read_file(io.StringIO(text)).leads  # type: ignore[arg-type]
    except Exception as error:  # sierraecg's errors share no base class
        raise RecordError(f"its waveforms cannot be decoded ({describe(error)}); export it again") from error
    return leads[0].sampling_freq, [(lead.label, lead.samples) for lead in leads]


def open_source(path: Path, overrides: Overrides) -> Source:
    text = xml.read_text(path)
    root, damage = xml.parse(text)
    waveforms = root.find(".//parsedwaveforms")
    if damage or waveforms is None:  # the leads are one block, so a part is of no use
        raise xml.nothing_found("whole waveform", damage)
    method = waveforms.get("compressmethod") or waveforms.get("compression") or "Uncompressed"
    is_plain = method == "Uncompressed" or waveforms.get("compressflag", "").lower() == "false"
    fs, leads = _uncompressed(root, waveforms) if is_plain else _compressed(text)
    stated = (
        xml.attribute(root, ".//parsedwaveforms", "resolution")
        or root.findtext(".//signalcharacteristics/resolution")
        or root.findtext(".//signalcharacteristics/signalresolution")
    )
    gain = 1 / float(stated or 1)
    pieces = [
        DecodedChannel(Channel(name, fs, 0, "uV" if stated else "", gain, presumed_ecg=True), 0, x) for name, x in leads
    ]
    # Carts fill up the last second with zeros and a pulse of 1 mV.
    is_filler = np.isin([values[_STRIP_S * fs :][::-1] for _, values in leads[:2]], (0, round(1000 * gain)))
    padding = int(np.cumprod(is_filler.all(axis=0)).sum())
    if padding > fs // 10:
        warnings = [f"The last {padding / fs:.1f} s are padding and a calibration pulse, left out of detection."]
    else:
        padding, warnings = 0, []
    family, given, patient_id, born = (root.findtext(f".//generalpatientdata/{tag}", "") for tag in _PATIENT)
    patient = patient_line(family, given, patient_id, born, xml.attribute(root, ".//dataacquisition", "date"))
    cart = measured(measurements.of_sierra(root))
    start_s = time_of_day(*xml.attribute(root, ".//dataacquisition", "time").split(":"))
    return replace(
        from_pieces("sierra", path, pieces, warnings), start_s=start_s, padding=padding, patient=patient, cart=cart
    )
