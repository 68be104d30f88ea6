"""Philips Sierra ECG XML, versions 1.03 and 1.04."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError, describe
from ecgview.formats.cart import measured
from ecgview.formats.source import Channel, Overrides, Piece, Source, from_pieces, patient_line
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml

_STRIP_S = 10
_PATIENT = ("name/lastname", "name/firstname", "patientid", "age/dateofbirth")


def recognises(path: Path, head: bytes) -> bool:
    return xml.root_name(head) == "restingecgdata"


def open_source(path: Path, overrides: Overrides) -> Source:
    import sierraecg

    text = xml.read_text(path)
    root, damage = xml.parse(text)
    if damage:  # the leads are one compressed block, so a part is of no use
        raise xml.nothing_found("whole waveform", damage)
    try:
        leads = sierraecg.read_file(io.StringIO(text)).leads  # type: ignore[arg-type]
    except Exception as error:  # sierraecg's errors share no base class
        raise RecordError(f"its waveforms cannot be decoded ({describe(error)}); export it again") from error
    stated = (
        xml.attribute(root, ".//parsedwaveforms", "resolution")
        or root.findtext(".//signalcharacteristics/resolution")
        or root.findtext(".//signalcharacteristics/signalresolution")
    )
    fs, gain = leads[0].sampling_freq, 1 / float(stated or 1)
    pieces = [
        Piece(Channel(lead.label, fs, 0, "uV" if stated else "", gain, presumed_ecg=True), 0, lead.samples)
        for lead in leads
    ]
    # Carts fill up the last second with zeros and a pulse of 1 mV.
    is_filler = np.isin([lead.samples[_STRIP_S * fs :][::-1] for lead in leads[:2]], (0, round(1000 * gain)))
    padding = int(np.cumprod(is_filler.all(axis=0)).sum())
    if padding > fs // 10:
        warnings = [f"The last {padding / fs:.1f} s are padding and a calibration pulse, left out of detection."]
    else:
        padding, warnings = 0, []
    patient = patient_line(*(root.findtext(f".//generalpatientdata/{tag}", "") for tag in _PATIENT))
    cart = measured(measurements.of_sierra(root))
    start_s = time_of_day(*xml.attribute(root, ".//dataacquisition", "time").split(":"))
    return replace(
        from_pieces("sierra", path, pieces, warnings), start_s=start_s, padding=padding, patient=patient, cart=cart
    )
