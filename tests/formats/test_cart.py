"""The measurements that a cart stored in the file."""

import json
import re
import struct

import pydicom
import pytest

from ecgview import open_record
from ecgview.formats import demo_path
from ecgview.formats.cart import UNITS, measured
from ecgview.formats.decoding import decode
from ecgview.formats.scp import measurements
from tests.cli.test_cli import run

MUSE, SCP, AECG = "muse/braveheart-1.xml", "scp/ecgtoolkit.scp", "aecg/hl7-example.xml"
STORED = {
    MUSE: (48, 1242, 106, 138, 96, 452, 403, 51, 20, 40),
    "sierra/v103.xml": (41, None, None, 151, 135, 476, 393, 66, -21, 59),
    "sierra/v104-demo.xml": (84, 714, 148, 144, 84, 352, 417, 81, 78, 67),
    SCP: (None, None, 102, 148, 120, 420, 443, 44, -61, 86),
    AECG: (None, None, 102, 148, 120, 420, 443, 44, -61, 86),
    "dicom/ecgtoolkit.dcm": (None, None, None, 148, 120, 420, 443, 44, -61, 86),
    "dicom/mortara-el250.dcm": (61, 982, None, 161, 75, 368, 370, 74, 52, 57),
    "edf/plux-supine.edf": (None,) * 10,
}


def stored(file):
    return {name: value for name, value in zip(UNITS, STORED[file], strict=True) if value is not None}


@pytest.fixture
def changed(data, tmp_path):
    def cart_of(file, pattern, replacement, count=1):
        text, done = re.subn(pattern, replacement, decode((data / "formats" / file).read_bytes()), count=count)
        assert done
        (tmp_path / "a.xml").write_text(text, encoding="utf-8")
        return open_record(tmp_path / "a.xml").cart

    return cart_of


@pytest.mark.parametrize("file", STORED)
def test_each_format_gives_what_its_cart_measured(data, file):
    assert open_record(data / "formats" / file).cart == stored(file)


@pytest.mark.parametrize("value", [None, "", "Failed", "nan", "inf", 0, 9999, 19999, 29999, 32767, -32768, 65535])
def test_codes_for_no_value_are_no_values(value):
    assert measured((name, value, "") for name in UNITS) == {}


def test_values_are_brought_to_our_units():
    stated = [("QT", "0,4", "s"), ("QRS", 90, "ms"), ("QRS axis", 0, ""), ("T axis", 270, ""), ("PR", 160, "mV")]
    stated += [("QTc", 999, ""), ("P axis", 999, ""), ("RR", 999, "")]
    assert measured(stated) == {"Heart rate": 60, "RR": 999, "QRS": 90, "QT": 400, "QRS axis": 0, "T axis": -90}


@pytest.mark.parametrize(
    ("file", "pattern", "replacement"),
    [
        (MUSE, "<QTInterval>452", "<QTInterval>500"),
        ("sierra/v104-demo.xml", '<qtint editedflag="False">352', '<qtint editedflag="True">500'),
        (
            "sierra/v103.xml",
            r'(?s)(<interpretationmeasurements[^>]*editedflag=")False(.*?<meanqtint>)476',
            r"\1True\g<2>500",
        ),
    ],
)
def test_what_an_overreader_changed_is_not_the_carts(changed, file, pattern, replacement):
    assert changed(file, pattern, replacement) == stored(file)


def test_a_damaged_value_costs_only_itself(changed):
    assert stored(MUSE).keys() - changed(MUSE, "<PRInterval>138", "<PRInterval>1x8", 0).keys() == {"PR"}


def test_aecg_measurements_of_one_beat_one_lead_or_a_person_are_not_the_carts(changed):
    assert changed(AECG, r"(?s)<derivation>.*</derivation>", "") == {}
    assert changed(AECG, "<annotationSet>", "<annotationSet><author><assignedPerson/></author>", 0) == {}
    lead = '<support><supportingROI><component><boundary><code code="MDC_ECG_LEAD_II"/></boundary></component>'
    in_one_lead = changed(AECG, '(<code code="MDC_ECG_TIME_PD_QT")', lead + r"</supportingROI></support>\1", 0)
    assert stored(AECG).keys() - in_one_lead.keys() == {"QT"}


@pytest.mark.parametrize("no_p", [(29999, 29999), (19999, 19999), (29998, 29999), (0, 0)])
@pytest.mark.parametrize(("formula", "qtc"), [(1, {"QTc": 430}), (2, {})])
def test_scp_section_7_is_read_past_spikes_and_complexes_and_as_far_as_it_goes(no_p, formula, qtc):
    section = struct.pack("<BBHH5H3h", 1, 2, 800, 29999, *no_p, 400, 500, 790, 999, -30, 45) + bytes(2 * 10)
    section += struct.pack("<H3B3HB", 3, 0, 0, 0, 76, 0, 430, formula)
    whole = {"Heart rate": 76, "RR": 800, "QRS": 100, "QT": 390, "QRS axis": -30, "T axis": 45} | qtc
    assert measured(measurements.stated(section)) == whole
    assert all(measured(measurements.stated(section[:cut])).keys() <= whole.keys() for cut in range(len(section)))


def test_an_scp_file_opens_though_section_7_is_not_where_it_is_said_to_be(data, tmp_path):
    content = bytearray((data / "formats" / SCP).read_bytes())
    (position,) = struct.unpack_from("<I", content, 22 + 7 * 10 + 6)
    content[position + 1] = 99
    (tmp_path / "a.scp").write_bytes(content)
    record = open_record(tmp_path / "a.scp")
    assert (len(record.leads), record.cart) == (12, {})


def test_dicom_measurements_of_one_lead_or_time_or_with_no_number_are_left_out(tmp_path):
    dataset = pydicom.dcmread(demo_path())
    items = {
        i.ConceptNameCodeSequence[0].CodeValue: i for i in dataset.WaveformAnnotationSequence if "NumericValue" in i
    }
    items["5.13.5-7"].ReferencedWaveformChannels = [1, 2]
    items["5.13.5-9"].TemporalRangeType = "POINT"
    items["5.13.5-11"].NumericValue = "7777"
    items["5.10.2.5-5"].ConceptNameCodeSequence[0].CodeValue = "2:15880"
    dataset.save_as(path := tmp_path / "a.dcm")
    assert path.read_bytes().count(b"DS\4\0007777") == 1
    path.write_bytes(path.read_bytes().replace(b"DS\4\0007777", b"DS\4\0003x8 "))
    assert open_record(demo_path()).cart.keys() - open_record(path).cart.keys() == {"PR", "QRS", "QT"}


def test_info_prints_them(capsys):
    assert run("info", demo_path()) == 0
    assert "measured by the cart: Heart rate 61 /min RR 982 ms PR 161 ms" in " ".join(capsys.readouterr().out.split())
    assert run("info", demo_path(), "--json") == 0
    assert json.loads(capsys.readouterr().out)["cart"]["QRS axis"] == 52
