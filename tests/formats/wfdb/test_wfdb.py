import numpy as np
import pytest
import wfdb

from ecgview import EcgviewError, open_record
from ecgview.formats import records_in
from tests.signals import ecg, write_wfdb


@pytest.mark.parametrize(
    "name",
    [
        "mitdb/100", "formats/wfdb/binformats/binformats", "formats/wfdb/flac-508-516-524/flacformats",
        "formats/wfdb/flac-516/mixedsignals", "formats/wfdb/multifreq-212/03700181", "formats/wfdb/fmt310/310derive",
        "formats/wfdb/invalid-samples/v102s", "formats/wfdb/ptb-15lead/s0010_re",
        "formats/wfdb/multiseg-variable/s25047-2704-05-04-10-44",
    ],
)  # fmt: skip
def test_whole_and_windowed_reads_equal_the_wfdb_package(data, name):
    record, theirs = open_record(data / name), wfdb.read_record(data / name, layout="expanded")
    expected = np.array([theirs.signals.values[record.channels.index(lead)] for lead in record.leads])
    np.testing.assert_allclose(record.read(), expected, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(record.read(101, 400), expected[:, 101:400], rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("name", ["rec", "rec.hea", "rec.dat"])
def test_a_record_opens_by_any_of_its_names(header, name):
    assert open_record(header.with_name(name)).path == header


def test_outside_the_record_is_a_gap(record):
    assert np.isnan(record.read(-2, 2)).tolist() == [[True, True, False, False]] * 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_microvolts_are_microvolts_however_the_header_was_saved(header, encoding):
    expected = open_record(header).read()
    header.write_bytes(header.read_text().replace("1000(0)/mV", "1(0)/µV").replace("\n", "\r\n").encode(encoding))
    np.testing.assert_allclose(open_record(header).read(), expected, rtol=1e-6)


def test_a_cut_off_signal_file_opens_as_far_as_it_goes(header):
    signal = header.with_suffix(".dat")
    signal.write_bytes(signal.read_bytes()[:8003])
    record = open_record(header)
    assert record.n_samples == 2000
    assert "cut off" in record.warnings[0]


def test_a_missing_signal_file_is_named(header):
    header.with_suffix(".dat").unlink()
    with pytest.raises(EcgviewError, match=r"rec\.dat is missing"):
        open_record(header)


@pytest.mark.parametrize(
    "text", ["", "rec two 500", "rec 2 500 5000\nrec.dat 16", "rec 1 0 10\nrec.dat 16", "rec 1 500\nrec.dat 16 x/mV"]
)
def test_a_broken_header_is_refused(header, text):
    header.write_text(text)
    with pytest.raises(EcgviewError, match=r"header rec\.hea is broken"):
        open_record(header)


def test_flat_leads_and_invalid_samples_are_reported(tmp_path):
    gapped = ecg()
    gapped[100:200] = np.nan
    record = open_record(write_wfdb(tmp_path, [gapped, np.zeros(5000)]))
    assert record.warnings == ("Flat line: V5.", "Invalid samples, shown as gaps: II.")
    assert np.isnan(record.read()[0]).sum() == 100


def test_segments_are_not_listed_as_records(data):
    assert [path.stem for path in records_in(data / "formats/wfdb/multiseg-variable")] == ["s25047-2704-05-04-10-44"]


@pytest.mark.parametrize("database", ["mitdb", "qtdb", "ludb"])
def test_no_signal_or_annotation_file_of_a_database_is_taken_for_a_recording(data, database):
    assert set(records_in(data / database)) == set((data / database).glob("*.hea"))
