"""A mouse's ECG is a human one at six times the pace, so every figure must be a sixth."""

import csv

import pytest

from ecgview import delineate, open_record
from ecgview.cli import main
from ecgview.detectors import NAMES
from ecgview.review.editing import operations as ops
from ecgview.review.model.counts import count
from ecgview.waves import OFFSET
from tests.reviews import open_known, true_waves, wave_id
from tests.signals import ecg, write_wfdb


@pytest.fixture
def mouse(tmp_path):
    return write_wfdb(tmp_path, [ecg(250, 30)], 1500, name="mouse")


@pytest.mark.parametrize("detector", NAMES)
def test_every_detector_sees_a_human_heart(mouse, detector):
    found = list(delineate(open_record(mouse, species="mouse"), detector))
    assert found and found == list(delineate(open_record(mouse, fs=250), detector))


def test_times_are_true_and_there_is_no_qtc(mouse, tmp_path, capsys):
    rows = []
    for flags in (["--species", "mouse"], ["--fs", "250"]):
        assert main(["measure", str(mouse), *flags, "-o", str(tmp_path / "t.csv")]) == 0
        rows += csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    own, human = rows
    assert (own["beats"], own["heart_rate"], own["qtc_bazett_ms"], own["qtc_fridericia_ms"]) == ("30", "360.0", "", "")
    assert float(own["qt_ms"]) == pytest.approx(float(human["qt_ms"]) / 6, abs=0.1) and human["qtc_bazett_ms"]
    assert capsys.readouterr().err.count("not validated in animals") == 1


def test_the_tolerance_is_scaled(mouse):
    record = open_record(mouse, species="mouse")
    with open_known(record, true_waves(record.as_human())) as review:
        for beat, samples in ((1, 9), (2, 11)):  # 6 and 7.3 ms
            own = wave_id(review.state, "II", "T", beat)
            review.do(ops.move(review.state, own, OFFSET, review.state.mark(own).wave.offset + samples))
        assert count(review.state, review.tolerance_ms).table[2].tolist() == [1, 1, 0, 0]
