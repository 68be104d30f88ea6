"""What holds for all detectors."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgview import EcgviewError, delineate, open_record
from ecgview.analysis.matching import match_waves
from ecgview.detectors import NAMES, load_detector
from ecgview.detectors.runner import Runner
from ecgview.waves import KINDS
from tests.reviews import true_waves
from tests.signals import ecg, record_of

every_detector = pytest.mark.parametrize("name", NAMES)


def assert_ordered_and_in_range(waves, record):
    end = {}
    for wave in waves:
        given_points = [point for point in wave.points if point is not None]
        assert given_points == sorted(given_points)
        assert end.get(wave.lead, 0) <= wave.first <= wave.last < record.n_samples
        end[wave.lead] = wave.last


@every_detector
@pytest.mark.parametrize(("fs", "sign"), [(100, 1), (250, -1), (360, 1), (513.625, 1), (2000, -1)])
def test_finds_each_wave_of_a_clean_signal_with_no_delay(name, fs, sign):
    record = record_of(sign * ecg(fs, 20) + 3, fs)
    found, truth = delineate(record, name), true_waves(record)
    for kind in map(KINDS.index, load_detector(name).finds):
        ours, theirs = found.select("I", kind), truth.select("I", kind)
        assert len(ours) == len(theirs)
        assert np.abs(ours.anchor - theirs.anchor).max() / fs <= (0.015 if KINDS[kind] == "QRS" else 0.03)


DAMAGE = {
    "flat": np.zeros_like,
    "all invalid": lambda x: x * np.nan,
    "clipped": lambda x: np.clip(x, -0.1, 0.2),
    "inverted": np.negative,
    "gapped": lambda x: np.where(np.arange(len(x)) % 700 < 250, np.nan, x),
    "noise": lambda x: np.random.default_rng(1).normal(size=len(x)),
    "step": lambda x: (np.arange(len(x)) > len(x) // 2) * 500.0,
}


@every_detector
@settings(max_examples=30)
@given(st.sampled_from(sorted(DAMAGE)), st.integers(100, 2000), st.sampled_from([0.01, 0.3, 0.55, 0.9, 2.0, 7.0]))
def test_survives_damaged_signals(name, damage, fs, seconds):
    signal = DAMAGE[damage](ecg(fs, seconds))
    record = record_of([signal, signal / 2], fs)
    try:
        waves = delineate(record, name)
    except EcgviewError as refusal:
        assert load_detector(name).learn and "no beat" in str(refusal)
        return
    assert_ordered_and_in_range(waves, record)
    assert damage not in ("flat", "all invalid") or not len(waves)


@every_detector
def test_no_wave_lies_in_a_gap_or_a_flat_lead(name):
    signal = ecg(seconds=20)
    signal[4000:6000] = np.nan
    waves = delineate(record_of([signal, np.zeros_like(signal)]), name)
    assert not len(waves.between(4000, 6000)) and not waves.on_lead("II").any()
    assert len(waves.select("I", KINDS.index("QRS"))) == 16


@every_detector
def test_chunk_seams_lose_and_duplicate_nothing(name, data):
    record = replace(open_record(data / "mitdb/100"), n_samples=360 * 400)
    chunked, whole = delineate(record, name), Runner(record, name).chunk(0, record.n_samples)
    ours, theirs = match_waves(chunked, whole, record.fs)
    assert len(chunked) == len(whole) == len(ours)
    assert np.mean(np.abs(chunked.points[ours] - whole.points[theirs]).max(axis=1) <= 1) > 0.99


@every_detector
def test_hands_over_its_stages_without_changing_its_waves(name):
    record = record_of([ecg(), ecg() / 2])
    waves, traces = Runner(record, name).explain(0, record.n_samples, "II")
    assert list(waves) == list(delineate(record, name))
    assert traces and all(len(trace.times_s) == len(trace.values) for trace in traces)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"detector": "nope"}, "no detector nope"),
        ({"params": {"nope": 1}}, "no parameter nope"),
        ({"detector": "burton-krahn", "params": {"threshold": "high"}}, "threshold must be a number"),
        ({"leads": ["V9"]}, "no lead V9"),
    ],
)
def test_a_bad_request_names_its_cause(options, message):
    with pytest.raises(EcgviewError, match=message):
        delineate(record_of(ecg()), **options)
