"""The shipped net, on patients that it was not trained on."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from ecgview import delineate, open_record
from ecgview.analysis.scoring import Score, compare
from ecgview.annotation_set import AnnotationSet
from ecgview.detectors.neural.method import WEIGHTS
from ecgview.formats import demo_path
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.waves import QRS, P, T
from tests.signals import beat_times
from tools.model_card.stress import with_motion
from tools.training.judging import judge
from tools.training.split import patient

SPLIT = json.loads((Path(__file__).parents[3] / "tools/training/split.json").read_text())


@pytest.fixture(scope="module")
def demo():
    return open_record(demo_path())


def detect(samples, like, fs=None):
    return delineate(Record.from_samples(samples, fs or like.fs, like.leads[: len(samples)]))


def test_no_patient_is_on_both_sides_and_the_weights_are_small():
    sides = [{patient(db, n) for db, names in side.items() for n in names} for side in SPLIT.values()]
    assert len(sides) == 3 and all(sides) and len(set.union(*sides)) == sum(map(len, sides))
    assert WEIGHTS.stat().st_size < 2_000_000


def test_needs_few_corrections_on_held_out_patients_and_knows_which(data):
    scores, confidence, wrong = [], [], []
    for record in (open_record(data / "ludb" / name) for name in SPLIT["test"]["ludb"]):
        score, rows, faults = judge(load_reference("leads", record), waves := delineate(record), record, None)
        scores, confidence, wrong = [*scores, score], [*confidence, *waves.confidence[rows]], [*wrong, *faults]
    assert Score.total(scores).corrections_per_100 < 9
    assert sum(wrong) == sum(tally.false + tally.misplaced for tally in Score.total(scores).tallies)
    assert np.array(wrong)[np.argsort(confidence)[: len(wrong) // 5]].sum() > 0.68 * sum(wrong)
    assert 1 - np.mean(confidence) == pytest.approx(np.mean(wrong), abs=0.02)


def test_finds_the_beats_in_recorded_electrode_motion(data):
    data.require("noise")  # `with_motion` finds it by itself
    record = open_record(data / "mitdb" / "119")
    found = AnnotationSet("", delineate(with_motion(record, 0)), claims_all=True)
    assert compare(load_reference("atr", record), found, record, "all").score.tallies[QRS].f1 > 97


@pytest.mark.parametrize("leads", [1, 3, 12])
def test_marks_no_t_waves_where_there_are_none(demo, leads):
    since = np.arange(5000)[:, None] / 500 - beat_times(10)
    spikes = np.exp(-0.5 * (since / 0.012) ** 2).sum(axis=1)
    waves = detect(spikes + np.random.default_rng(0).normal(0, 0.005, (leads, 5000)), demo, fs=500)
    assert np.bincount(waves.kind, minlength=3).tolist() == [0, 10 * (leads + 1), 0]


def test_marks_no_p_waves_in_fibrillation(data):
    for name in ("83", "110"):
        waves = delineate(open_record(data / "ludb" / name))
        assert (waves.kind == P).sum() < 0.05 * (waves.kind == QRS).sum()


def test_every_wave_has_three_points_and_a_confidence_and_there_are_fused_rows(demo):
    waves = delineate(demo)
    assert (waves.points >= 0).all() and ((waves.confidence > 0) & (waves.confidence <= 1)).all()
    assert [len(waves.select("all", kind)) for kind in (P, QRS, T)] == [10, 10, 10]


def test_order_and_gain_of_the_leads_do_not_matter(demo):
    gains = np.logspace(-3, 3, 12)[:, None]
    shuffled = Record.from_samples((demo.read() * gains)[::-1], demo.fs, demo.leads[::-1])
    ours, theirs = (sorted(delineate(record)) for record in (shuffled, demo))
    assert [wave[:2] for wave in ours] == [wave[:2] for wave in theirs]
    assert np.abs(np.subtract([w.points for w in ours], [w.points for w in theirs])).max() <= 1  # rounding


def test_dead_and_noisy_leads_do_not_harm_the_others(demo):
    samples, clean = demo.read(), delineate(demo)
    samples[[0, 4]], samples[6:9] = 0, np.random.default_rng(0).normal(0, 5, (3, demo.n_samples))
    spoiled = detect(samples, demo)
    for lead in ("II", "V5", "all"):
        ours, theirs = (waves.points[waves.on_lead(lead)] for waves in (spoiled, clean))
        assert ours.shape == theirs.shape and np.median(np.abs(ours - theirs)) <= 4


def test_a_beat_that_only_one_lead_shows_reaches_the_fused_rows(demo):
    samples = demo.read()[:2]
    samples[0, 4000:7000] = np.linspace(samples[0, 4000], samples[0, 7000], 3000)
    assert len(detect(samples, demo).select("all", QRS)) == 10


def test_finds_a_p_wave_that_no_qrs_follows(demo):
    samples = demo.read()
    samples[:, 4440:5100] = np.linspace(samples[:, 4440], samples[:, 5100], 660, axis=1)
    assert detect(samples, demo).select("II", P).between(4200, 5100).kind.tolist() == [P]


@pytest.mark.parametrize("rate", [30, 220])
def test_finds_every_beat_at_extreme_rates(demo, rate):
    beat = demo.read(4440, 4900)
    beat -= np.linspace(beat[:, 0], beat[:, -1], beat.shape[1], axis=1)
    beat = resample_poly(beat, 11, 20, axis=1) if rate > 100 else beat
    cycle = np.pad(beat, ((0, 0), (60_000 // rate - beat.shape[1], 0)))
    noisy = np.tile(cycle, 12) + np.random.default_rng(0).normal(0, 0.005, (12, 12 * cycle.shape[1]))
    assert len(detect(noisy, demo).select("all", QRS)) == 12


@pytest.mark.parametrize("colour", [lambda x: x, lambda x: np.cumsum(x, axis=1), lambda x: np.round(x / 4)])
def test_plain_noise_yields_no_confident_waves(demo, colour):
    assert not (detect(colour(np.random.default_rng(3).normal(size=(2, 60_000))), demo).confidence > 0.5).any()


def test_a_pressure_channel_yields_no_confident_waves(data, demo):
    import wfdb

    pressure = wfdb.read_record(
        data / "formats/wfdb/multifreq-212/03700181", layout="uniform", channel_names=["ABP"]
    ).signals.values.T
    assert not (detect(pressure, demo, fs=125).confidence > 0.5).any()
