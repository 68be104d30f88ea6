"""Real files of every format."""

import json
import shutil

import edfio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgview import EcgviewError, delineate, open_record
from ecgview.analysis.scoring import compare
from ecgview.annotation_set import AnnotationSet
from ecgview.formats.references import load_reference, references_beside
from ecgview.leads import TWELVE, standard_name

# What these files do not say. The Shimmer's ECG is stored under the name of EMG.
ANSWERS = {
    "cpsc2018-A1980.mat": {"fs": 500, "unit": "mV"},
    "ecgplot.npy": {"fs": 500, "unit": "mV"},
    "shimmer-cal.csv.gz": {"channels": ["TEST_EMG_CH1_24BIT_CAL"]},
}


def test_every_entry_has_the_right_rate_length_and_amplitude(data):
    entries = [entry for entry in json.loads((data / "formats/manifest.json").read_text()) if entry["fs"]]
    assert len(entries) >= 30
    for entry in entries:
        record = open_record(data / "formats" / entry["file"])
        signal = record.read(leads=[standard_name(entry["check"]["lead"])])[0]
        stored = np.isfinite(signal).sum() if "record_onsets_s" in entry else record.n_samples
        assert (record.format, record.fs, stored) == (entry["format"], entry["fs"], entry["n_samples"]), entry["file"]
        assert set(record.leads) - record.derived == set(map(standard_name, entry["leads"])), entry["file"]
        expected = entry["check"]["ptp_mv"] or entry["ptp_file_units"]
        assert np.nanmax(signal) - np.nanmin(signal) == pytest.approx(expected, rel=0.01), entry["file"]
        assert bool(record.uncalibrated) == (entry["check"]["ptp_mv"] is None), entry["file"]
        assert not any("I + III" in warning or "checksum" in warning for warning in record.warnings), entry["file"]


def test_every_entry_of_the_further_formats_is_right(data):
    entries = json.loads((data / "more-formats/manifest.json").read_text())
    assert len(entries) >= 11
    for entry in entries:
        path, lead = data / "more-formats" / entry["file"], entry["check"]["lead"]
        if given := ANSWERS.get(path.name, {}):
            with pytest.raises(EcgviewError, match=f"with --{next(iter(given))}"):
                open_record(path)
        record = open_record(path, **given)
        stored = np.isfinite(record.read()[0]).sum()  # the Shimmer's clock skips two samples
        assert (record.fs, stored) == (entry["fs"] or 500, entry["n_samples"]), path.name
        assert not record.lacks_unit, path.name
        assert not any(word in text for word in ("absurd", "checksum") for text in record.warnings), path.name
        if lead:
            assert lead not in record.uncalibrated, path.name
            assert np.ptp(record.read(leads=[lead])) == pytest.approx(entry["check"]["ptp_mv"], rel=1e-4), path.name


def test_the_nonconforming_scp_file_is_refused_clearly(data):
    with pytest.raises(EcgviewError, match="own dialects"):
        open_record(data / "formats/scp/healforce-180d.SCP")


def test_three_copies_of_one_recording_are_equal(data):
    names = ("aecg/hl7-example.xml", "dicom/ecgtoolkit.dcm", "scp/ecgtoolkit.scp")
    first, *others = (open_record(data / "formats" / name) for name in names)
    for other in others:
        assert other.leads == first.leads == TWELVE
        np.testing.assert_array_equal(other.read(), first.read())


@pytest.mark.parametrize(
    "name", ["edf/plux-supine.edf", "sierra/v104-demo.xml", "ishne/thew-12lead.ecg", "csv/rdsamp-pv.txt"]
)
def test_the_extension_does_not_matter(data, tmp_path, name):
    disguised = shutil.copy(data / "formats" / name, tmp_path / "recording.dcm")
    assert open_record(disguised).format == name.split("/")[0]


@pytest.mark.parametrize(("name", "read"), [("plux-supine.edf", edfio.read_edf), ("generator.bdf", edfio.read_bdf)])
def test_edf_windows_equal_edfio(data, name, read):
    record, theirs = open_record(data / "formats/edf" / name), read(data / "formats/edf" / name).get_signal("ECG")
    expected = theirs.data * (1 if theirs.physical_dimension == "mV" else 1e-3)
    for window in (slice(0, record.n_samples), slice(150, 260), slice(333, 3999)):
        np.testing.assert_allclose(record.read(window.start, window.stop)[0], expected[window], atol=1e-6)


def test_gaps_in_edf_stay_gaps(data):
    seconds = open_record(data / "formats/edf/generator-discontinuous.edf").read().reshape(-1, 200)
    assert np.flatnonzero(np.isfinite(seconds).all(axis=1)).tolist() == [0, 2, 4, 5, 6, 7, 8, 9, 12, 15, 19]


def test_missing_limb_leads_are_derived(data):
    record = open_record(data / "formats/muse/braveheart-1.xml")
    assert (record.leads, record.derived) == (TWELVE, {"III", "aVR", "aVL", "aVF"})
    assert np.ptp(record.read(leads=["III"])) == pytest.approx(0.5368, rel=0.01)
    assert np.abs(record.read(leads=["aVR", "aVL", "aVF"]).sum(axis=0)).max() < 1e-6


def test_wrong_gains_are_noticed_and_can_be_overridden(data):
    assert "I + III ≠ II" in open_record(data / "ludb/1").warnings[0]
    assert open_record(data / "ludb/1", gain=1000).warnings == ()


def test_a_calibration_pulse_is_no_beat(data):
    record = open_record(data / "formats/sierra/v103.xml")
    assert delineate(record, "pan-tompkins").last.max() < 5260 < record.n_samples


@pytest.mark.parametrize(
    ("name", "reference", "beats"),
    [
        ("aecg/hl7-example.xml", "embedded", 12),
        ("dicom/mortara-el250.dcm", "embedded", 10),
        ("ishne/thew-12lead.ecg", "ann", 87),
    ],
)
def test_annotations_of_other_formats_fall_on_the_beats(data, name, reference, beats):
    record = open_record(data / "formats" / name)
    found = AnnotationSet("", delineate(record, "li", leads=["II"]))
    tally = compare(load_reference(reference, record), found, record).score.tallies[1]
    assert (tally.found, tally.missed) == (beats, 0)


def test_a_median_beats_points_are_not_taken_for_the_strips(data):
    assert not references_beside(open_record(data / "formats/dicom/ecgtoolkit.dcm"))


@pytest.mark.parametrize(
    "name",
    [
        "edf/plux-supine.edf",
        "ishne/thew-12lead.ecg",
        "dicom/mortara-el250.dcm",
        "dicom/ecgtoolkit.dcm",
        "scp/ecgtoolkit.scp",
        "aecg/hl7-example.xml",
        "muse/braveheart-1.xml",
    ],
)
def test_a_cut_off_file_opens_as_far_as_it_goes(data, tmp_path, name):
    content, whole = (data / "formats" / name).read_bytes(), open_record(data / "formats" / name)
    (tmp_path / "cut").write_bytes(content[: int(len(content) * (0.3 if "aecg" in name else 0.6))])
    record = open_record(tmp_path / "cut")
    assert "cut off" in record.warnings[0]
    np.testing.assert_array_equal(record.read(0, 999, record.leads[:1]), whole.read(0, 999, record.leads[:1]))


@pytest.mark.parametrize(
    "name",
    [
        "edf/generator-discontinuous.edf",
        "edf/generator.bdf",
        "ishne/thew-12lead.ecg",
        "dicom/ecgtoolkit.dcm",
        "scp/ecgtoolkit.scp",
        "aecg/hl7-example.xml",
        "muse/braveheart-1.xml",
        "csv/rdsamp-pv.txt",
        "csv/opensignals-bitalino.txt",
        "csv/apple-watch-de-DERIVED.csv",
        "../more-formats/biopac.acq",
        "../more-formats/kardia-6l.atc",
        "../more-formats/deepecg-dummy.xml",
        "wfdb/fmt310/310derive.hea",
        "wfdb/flac-516/mixedsignals.hea",
        "wfdb/multifreq-212/03700181.hea",
    ],
)
@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_damage_yields_a_record_or_our_own_error(data, tmp_path, name, seed):
    source, rng = data / "formats" / name, np.random.default_rng(seed)
    if source.suffix == ".hea":
        shutil.copytree(source.parent, tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
        tmp_path.chmod(0o755)
    content = bytearray(source.read_bytes()[:300_000])
    # Most structure is near the start.
    places = (len(content) ** rng.uniform(0.3, 1, rng.integers(1, 12))).astype(int) % len(content)
    for place in places:
        content[place] = rng.choice([0, 255, ord("9"), ord("-"), rng.integers(256)])
    (tmp_path / source.name).write_bytes(content[: places[0]] if rng.random() < 0.3 else content)
    try:
        record = open_record(tmp_path / source.name)
    except EcgviewError as error:
        assert source.name in str(error)
    else:
        for start in (0, record.n_samples - 50):
            assert record.read(start, start + 50).shape == (len(record.leads), 50)
