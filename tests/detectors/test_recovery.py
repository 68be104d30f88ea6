"""A flat or noisy start, and flat lines."""

from dataclasses import replace

import numpy as np
import pytest

from ecgview import delineate, open_record
from ecgview.detectors import NAMES
from ecgview.waves import QRS
from tests.signals import beat_times, ecg, fibrillation, hiss, record_of

FS = 500
every_method = pytest.mark.parametrize("name", [name for name in NAMES if name != "neural"])
FLAT = {
    "rail": lambda n: np.full(n, -1.5),
    "last bit": lambda n: np.round(hiss(n, 0.5)) * 0.005,
    "hum": lambda n: 0.02 * np.sin(np.arange(n) / FS * 2 * np.pi * 50) + hiss(n, 0.002),
}
NOISY = {"hiss": lambda n: hiss(n, 5), "motion": lambda n: fibrillation(n, FS, 8, 3)}


def beats_s(waves):
    return waves.select("I", QRS).anchor / FS


@every_method
@pytest.mark.parametrize("start", [*FLAT, *NOISY])
@pytest.mark.parametrize("seconds", [7, 33])
def test_recovers_within_ten_seconds_and_marks_nothing_on_a_flat_line(name, start, seconds):
    waves = delineate(record_of(np.r_[(FLAT | NOISY)[start](seconds * FS), ecg(seconds=25)]), name)
    found = beats_s(waves) - seconds
    assert found[found > 10] == pytest.approx(beat_times(25)[10:], abs=0.02)
    assert start in NOISY or waves.anchor.min() >= seconds * FS


@every_method
def test_the_steps_to_and_from_a_rail_are_no_beats(name):
    signal = np.r_[ecg(), FLAT["rail"](20 * FS), ecg()]
    truth = np.r_[beat_times(10), 30 + beat_times(10)]
    assert beats_s(delineate(record_of(signal), name)) == pytest.approx(truth, abs=0.02)


@every_method
def test_a_lead_of_mere_hiss_has_no_waves_and_a_small_one_keeps_its_own(name):
    waves = delineate(record_of([ecg() / 10, hiss(10 * FS, 0.005), ecg()]), name)
    assert not waves.on_lead("II").any()
    assert beats_s(waves) == pytest.approx(beat_times(10), abs=0.02)


@pytest.mark.parametrize("name", ["pan-tompkins", "template-correlation"])
def test_a_lead_in_unknown_units_is_not_flat_for_being_small(name):
    record = replace(record_of(ecg() / 1000), uncalibrated=frozenset({"I"}))
    assert beats_s(delineate(record, name)) == pytest.approx(beat_times(10), abs=0.02)


@pytest.mark.parametrize("name", ["li", "pan-tompkins", "template-correlation", "template-subtraction", "automaton"])
def test_no_beat_after_a_burst_of_noise_is_lost(name):
    found = beats_s(delineate(record_of(np.r_[hiss(10 * FS, 5), ecg(seconds=30)]), name)) - 10
    assert found[found > 0.2] == pytest.approx(beat_times(30), abs=0.02)


def test_the_edge_of_chouhans_frame_is_no_beat():
    """Tall T waves lift the median of the frames that have beats."""
    signal = ecg(seconds=25) + np.tile(np.interp(np.arange(FS), [275, 380, 480], [0, 1, 0]), 25)
    found = beats_s(delineate(record_of(np.r_[np.zeros(16 * FS), signal]), "chouhan"))
    assert found == pytest.approx(16 + beat_times(25), abs=0.02)


def test_neural_finds_no_beats_in_the_baseline_of_an_asystole(data):
    record = open_record(data / "mitdb/100")
    samples = record.read(0, 120 * 360)
    samples[:, 40 * 360 : 60 * 360] = np.random.default_rng(0).normal(-0.3, 0.005, (2, 20 * 360))
    waves = delineate(record_of(samples, 360))
    assert not (waves.between(41 * 360, 59 * 360).kind == QRS).any() and len(waves.select("I", QRS)) > 120
