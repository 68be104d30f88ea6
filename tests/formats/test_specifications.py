"""Parts of the formats that the real files do not use, on files built here."""

import binascii
import struct

import edfio
import numpy as np
import pydicom
import pytest

from ecgview import EcgviewError, open_record
from ecgview.export.aecg import write_aecg
from ecgview.formats import demo_path
from ecgview.leads import standard_name
from ecgview.waves import Wave, Waves
from tests.reviews import true_waves
from tests.signals import ecg, record_of


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("AVR", "aVR"),
        ("ECG Lead-ii", "II"),
        ("MDC_ECG_LEAD_V1", "V1"),
        ("DIII", "III"),
        ("-aVR", "-aVR"),
        ("MLII", "MLII"),
    ],
)
def test_lead_spellings(spelling, name):
    assert standard_name(spelling) == name


def scp_file(path, sections):
    table, body = b"", b""
    start = 6 + 16 + 10 * len(sections)
    for number, content in sections.items():
        table += struct.pack("<HII", number, 16 + len(content), start + len(body) + 1)
        body += struct.pack("<HHIBB6x", 0, number, 16 + len(content), 20, 20) + content
    rest = struct.pack("<IHHIBB6s", start + len(body), 0, 0, 16 + len(table), 20, 20, b"SCPECG") + table + body
    path.write_bytes(struct.pack("<H", binascii.crc_hqx(rest, 0xFFFF)) + rest)
    return open_record(path)


def scp_block(data, interval_us=2000, order=0, bimodal=0, nanovolts=1000):
    return struct.pack("<HHBBH", nanovolts, interval_us, order, bimodal, len(data)) + data


def scp_lead(length, subtracted=0):
    return struct.pack("<BBIIB", 1, subtracted, 1, length, 2)


def test_scp_custom_huffman_tables_and_switching(tmp_path):
    first = struct.pack("<H", 3) + b"".join(
        struct.pack("<BBBhI", *code) for code in [(1, 1, 1, 0, 0), (2, 6, 1, 0, 1), (2, 2, 0, 2, 3)]
    )
    second = struct.pack("<HBBBhI", 1, 1, 1, 1, 7, 1)
    bits = "0" + "101101" + "11" + "1" + "1" + "00000"
    sections = {
        2: struct.pack("<H", 2) + first + second,
        3: scp_lead(4),
        6: scp_block(int(bits, 2).to_bytes(2), order=1),
    }
    assert scp_file(tmp_path / "a", sections).read()[0] * 1000 == pytest.approx([0, -3, 4, 11])


def test_scp_reference_beat_subtraction_and_bimodal_compression(tmp_path):
    beats = struct.pack("<3H", 6, 2, 1) + struct.pack("<H3I", 0, 5, 6, 7) + struct.pack("<2I", 5, 8)
    sections = {
        3: scp_lead(12, subtracted=1),
        4: beats,
        5: scp_block(struct.pack("<3h", 10, 50, 20), nanovolts=2000),
        6: scp_block(struct.pack("<8h", 1, 1, 1, 2, 3, 4, 4, 4), interval_us=4000, bimodal=1),
    }
    record = scp_file(tmp_path / "a", sections)
    assert record.fs == 500
    assert record.read()[0] * 1000 == pytest.approx([1, 1, 1, 1, 21, 102, 43, 4, 4, 4, 4, 4])


def test_hemodynamic_dicom_names_leads_by_code_and_leaves_pressures_out(tmp_path):
    dataset = pydicom.dcmread(demo_path())
    dataset.SOPClassUID = pydicom.uid.HemodynamicWaveformStorage
    for number, channel in enumerate(dataset.WaveformSequence[0].ChannelDefinitionSequence):
        source = channel.ChannelSourceSequence[0]
        source.CodeValue, source.CodeMeaning = ("2:7", "Ableitung") if number == 1 else ("128442004", "Aortic")
        channel.ChannelSensitivityUnitsSequence[0].CodeValue = "uV" if number == 1 else "mm[Hg]"
        channel.ChannelBaseline = 1000
    dataset.save_as(tmp_path / "a")
    record = open_record(tmp_path / "a")
    assert record.leads == ("V5",)
    np.testing.assert_allclose(record.read(), open_record(demo_path()).read(leads=["II"]) + 1, atol=1e-6)


def test_a_slower_lead_is_brought_to_the_fastest_rate(tmp_path):
    signals = [
        edfio.EdfSignal(ecg(fs), fs, label=name, physical_dimension="mV")
        for name, fs in (("V1", 500), ("V2", 250), ("EEG", 1000))
    ]
    edfio.Edf(signals).write(tmp_path / "a")
    record = open_record(tmp_path / "a")
    assert (record.fs, record.leads) == (500, ("V1", "V2"))
    assert np.abs(np.diff(record.read(1001, 2000), axis=0)).max() < 0.02


def test_a_header_that_claims_too_much_allocates_nothing(header):
    header.write_text(header.read_text().replace(" 5000", " 900000000000"))
    assert open_record(header).n_samples == 5000
    header.write_text("rec/2 2 500\nrec2 5000\n~ 900000000000\n")
    header.with_name("rec2.hea").write_text("rec2 1 500\nrec.dat 16\n")
    with pytest.raises(EcgviewError, match="over the limit of 45"):
        open_record(header)


@pytest.mark.parametrize("root", ["RestingECG", "AnnotatedECG", "restingecgdata"])
def test_xml_entities_are_never_loaded(tmp_path, root):
    (tmp_path / "secret").write_text("x")
    (tmp_path / "a.xml").write_text(
        f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "secret").as_uri()}">]><{root}>&e;</{root}>'
    )
    with pytest.raises(EcgviewError, match="entities, which are never loaded"):
        open_record(tmp_path / "a.xml")


def test_exported_aecg_opens_equal(tmp_path):
    samples = np.round([ecg(360), ecg(360)], 3)
    samples[1, :200] = samples[1, 900:950] = np.nan
    record = record_of(samples, 360, ("V1", "<ML&II>"))
    waves = [*true_waves(record), Wave("all", "QRS", None, 77, None), Wave("all", "T", None, 150, 190)]
    write_aecg(tmp_path / "a.xml", record, Waves.from_rows(waves))
    again = open_record(tmp_path / "a.xml")
    assert (again.fs, again.leads, set(again.labels[0].waves)) == (360, record.leads, set(waves))
    np.testing.assert_allclose(again.read(), samples, atol=1e-6)
