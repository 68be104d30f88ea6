"""The patient's identity leaves the recording only when the user asks."""

import edfio
import pydicom
import pypdfium2
import pytest

from ecgview import open_record
from ecgview.formats import demo_path
from tests.cli.test_cli import run
from tests.signals import ecg

IDENTITY = ("SURNAME", "ID-ZQ-77", "19310704")


@pytest.fixture
def named(tmp_path):
    dataset = pydicom.dcmread(demo_path())
    dataset.PatientName, dataset.PatientID, dataset.PatientBirthDate = "SURNAME^GIVEN", *IDENTITY[1:]
    dataset.save_as(tmp_path / "a.dcm")
    return tmp_path / "a.dcm"


def pages_of(path):
    with pypdfium2.PdfDocument(path) as document:
        return [page.get_textpage().get_text_bounded() for page in document]


@pytest.mark.parametrize("kind", ["csv", "wfdb", "aecg", "measurements", "audit"])
def test_exports_carry_nothing_about_the_patient(named, tmp_path, kind):
    assert run("export", named, "--format", kind, "-o", tmp_path / "out.x") == 0
    assert not any(word.encode() in (tmp_path / "out.x").read_bytes() for word in IDENTITY)


def test_the_report_names_the_patient_on_every_page_only_when_asked(user, named, tmp_path):
    user.open(named)
    for action in ("export_pdf", "export_named_pdf"):
        user.will_pick(tmp_path / f"{action}.pdf")
        user.choose(action)
        user.wait()
    assert not any(word in page for page in pages_of(tmp_path / "export_pdf.pdf") for word in IDENTITY)
    line = "SURNAME, GIVEN, ID ID-ZQ-77, born 1931-07-04"
    assert {line in page for page in pages_of(tmp_path / "export_named_pdf.pdf")} == {True}


def test_the_flag_names_the_patient_on_a_report_and_is_refused_elsewhere(qapp, named, tmp_path, capsys):
    assert run("export", named, "--format", "pdf", "--with-patient", "-o", tmp_path / "r.pdf") == 0
    assert "SURNAME" in pages_of(tmp_path / "r.pdf")[0]
    assert run("export", named, "--with-patient", "-o", tmp_path / "w.csv") == 2
    assert "needs --format pdf" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("aecg/hl7-example.xml", "Clark, ID SBJ-123, born 1953-05-08, recorded 2002-11-22"),
        ("scp/ecgtoolkit.scp", "Clark, ID SBJ-123, born 1953-05-08, recorded 2002-11-22"),
        ("sierra/v104-demo.xml", "ZZDEMOPTONLY, ADULT, ID 9999, born 1950-01-01, recorded 2010-01-19"),
        ("ishne/thew-12lead.ecg", "none, none, ID ECG_P28.01, recorded 2000-01-01"),
        ("edf/plux-supine.edf", ""),
    ],
)
def test_each_format_gives_the_identity_that_it_holds(data, file, line):
    assert open_record(data / "formats" / file).patient == line


def test_edf_plus_gives_its_patient_subfields(tmp_path):
    signal = edfio.EdfSignal(ecg(), 500, label="ECG", physical_dimension="mV")
    edfio.Edf([signal], patient=edfio.Patient(code="7", name="Family_Given"), annotations=[]).write(tmp_path / "a.edf")
    assert open_record(tmp_path / "a.edf").patient == "Family Given, ID 7"
