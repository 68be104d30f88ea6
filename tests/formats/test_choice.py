"""Which channels are leads, and the warning about an absurd heart rate."""

import edfio
import numpy as np
import pytest
import wfdb

from ecgview import open_record
from ecgview.formats.assemble import QuestionError
from ecgview.formats.references import load_reference
from ecgview.leads import standard_name
from tests.signals import ecg, write_wfdb


def edf(folder, names, units=None):
    pairs = zip(names, units or ["mV"] * len(names), strict=True)
    signals = [edfio.EdfSignal(ecg(100), 100, label=name, physical_dimension=unit) for name, unit in pairs]
    edfio.Edf(signals).write(folder / "a.edf")
    return folder / "a.edf"


def series(prefix, count):
    return [f"{prefix}{number}" for number in range(1, count + 1)]


@pytest.mark.parametrize("names", [series("Ch", 12), series("CH", 16), series("D", 3), series("V", 9)])
def test_a_numbered_series_is_taken_whole(tmp_path, names):
    record = open_record(edf(tmp_path, names))
    assert (list(record.leads), record.warnings) == (names, ())


@pytest.mark.parametrize("names", [[*series("C", 32), *series("D", 32), "EXG1"], series("Ch", 64), series("V", 20)])
def test_a_series_that_is_too_long_for_leads_is_a_question(tmp_path, names):
    with pytest.raises(QuestionError, match="pick one with --channels"):
        open_record(edf(tmp_path, names))
    assert open_record(edf(tmp_path, [*names, "ECG"])).leads == ("ECG",)


def test_channels_that_are_left_out_are_named(tmp_path):
    path = edf(tmp_path, ["Ch1", "Ch2", "Resp", "Ch3"], ["mV", "mmHg", "mV", "mV"])
    assert open_record(path).warnings[0].startswith("Channels left out: Ch2, Resp.")
    assert open_record(path, channels=["Ch1", "Ch2"]).warnings[0].startswith("Channels left out: Resp, Ch3.")


def test_voltages_among_an_eegs_are_no_leads(tmp_path):
    record = open_record(write_wfdb(tmp_path, [ecg()] * 4, leads=("Fp1-F7", "Cz", "C3", "ECG")))
    assert record.leads == ("ECG",) and "Fp1-F7, Cz, C3." in record.warnings[0]


@pytest.mark.parametrize("name", ["-II", "- II", "Lead -II", "ECG_-II", "II (inverted)", "I-I"])
def test_an_inverted_lead_is_not_the_lead(tmp_path, name):
    record = open_record(write_wfdb(tmp_path, [ecg(), -ecg()], leads=("I", name)))
    assert record.leads == ("I", name)


@pytest.mark.parametrize(("spelling", "name"), [("Lead-II", "II"), ("ECG - II", "II"), ("ECG - aVR", "aVR")])
def test_a_dash_is_no_minus(spelling, name):
    assert standard_name(spelling) == name


def test_annotations_count_frames(tmp_path):
    np.round(1000 * ecg()).astype("<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 1 125 1250\nr.dat 16x4 1000/mV 16 0 0 0 0 II\n")
    wfdb.wrann("r", "atr", np.array([62, 187]), ["N", "N"], write_dir=str(tmp_path))
    assert load_reference("atr", open_record(tmp_path / "r")).waves.anchor.tolist() == [248, 748]


def absurd(record):
    return " ".join(warning for warning in record.warnings if "absurd" in warning)


@pytest.mark.parametrize(
    ("overrides", "beats"),
    [({"fs": 12000}, 1440), ({"fs": 75}, 9), ({"fs": 5000}, 600), ({"species": "mouse"}, 60)],
)
def test_an_absurd_heart_rate_is_pointed_out(header, overrides, beats):
    assert f"beat {beats} times a minute" in absurd(open_record(header, **overrides))


@pytest.mark.parametrize("overrides", [{"fs": 200}, {"fs": 2500}, {"fs": 5000, "species": "mouse"}])
def test_a_possible_heart_rate_is_not(header, overrides):
    assert not absurd(open_record(header, **overrides))


@pytest.mark.parametrize("signal", [np.sin(np.arange(5000) * np.pi / 5), np.random.default_rng(0).normal(size=5000)])
def test_hum_and_noise_are_no_heart(tmp_path, signal):
    assert not absurd(open_record(write_wfdb(tmp_path, signal)))


def test_real_hearts_raise_no_alarm_until_the_rate_is_wrong(data):
    headers = sorted((data / "mitdb").glob("*.hea"))
    assert not any(absurd(open_record(header)) for header in headers)
    assert np.mean([bool(absurd(open_record(header, fs=3600))) for header in headers]) > 0.6
