"""GE MUSE resting ECG XML."""

import base64
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgview.clock import time_of_day
from ecgview.formats.cart import measured
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, patient_line
from ecgview.formats.xml import measurements
from ecgview.formats.xml import parsing as xml

_PATIENT = ("PatientLastName", "PatientFirstName", "PatientID", "DateofBirth")


def recognises(path: Path, head: bytes) -> bool:
    return xml.root_name(head) == "RestingECG"


def open_source(path: Path, overrides: Overrides) -> Source:
    root, warnings = xml.parse(xml.read_text(path))
    pieces = []
    for waveform in root.iter("Waveform"):
        if waveform.findtext("WaveformType", "").strip().lower() == "median":
            continue
        fs = float(waveform.findtext("SampleBase") or "nan") * 10.0 ** int(waveform.findtext("SampleExponent") or 0)
        for lead in waveform.iter("LeadData"):
            name, data = lead.findtext("LeadID", "").strip(), base64.b64decode(lead.findtext("WaveFormData", ""))
            if not data:
                continue
            if (checksum := lead.findtext("LeadDataCRC32")) and int(checksum) % 2**32 != zlib.crc32(data):
                warnings.append(f"The checksum of lead {name} is wrong, so its samples may be damaged.")
            size = 4 if lead.findtext("LeadSampleSize", "").strip() == "4" else 2
            # Stations with a European locale write a decimal comma.
            step = float(lead.findtext("LeadAmplitudeUnitsPerBit", "1").replace(",", "."))
            channel = Channel(name, fs, 0, lead.findtext("LeadAmplitudeUnits", ""), 1 / step, presumed_ecg=True)
            pieces.append(DecodedChannel(channel, 0, np.frombuffer(data, f"<i{size}", len(data) // size)))
    if not pieces:
        raise xml.nothing_found("rhythm strip", warnings)
    tags = (*(f"PatientDemographics/{tag}" for tag in _PATIENT), "TestDemographics/AcquisitionDate")
    patient = patient_line(*(root.findtext(tag, "") for tag in tags))
    return replace(
        from_pieces("muse", path, pieces, warnings),
        start_s=time_of_day(*root.findtext("TestDemographics/AcquisitionTime", "").split(":")),
        patient=patient,
        cart=measured(measurements.of_muse(root)),
    )
