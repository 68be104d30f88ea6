"""Each method follows the rules of its paper."""

from dataclasses import replace

import numpy as np
import pytest
import wfdb

from ecgview import delineate, open_record
from ecgview.detectors.afonso.pan_tompkins_rules import half_height_peaks
from ecgview.detectors.base import Probe
from ecgview.detectors.gonzalez.ventricles import find_regions
from ecgview.detectors.li.beats import Line, survivor
from ecgview.waves import OFFSET, ONSET, QRS, P, T
from tests.detectors.test_stages import traces_of
from tests.signals import ecg, record_of


def trace_of(signal, name, stage, label, **params):
    return next(trace for trace in traces_of(signal, name, stage, **params) if label in trace.label)


def spikes(times_s, width_s=0.08, seconds=20):
    return np.maximum(0, 1 - np.abs(np.arange(500 * seconds)[:, None] / 500 - times_s) / (width_s / 2)).sum(axis=1)


@pytest.mark.parametrize(("floor", "kinds"), [(0.05, {P, T}), (0.3, {P, T}), (0.5, {T})])
def test_chouhan_marks_p_and_t_only_within_the_candidates_that_it_shows(floor, kinds):
    signal = ecg() - 0.5 * np.where(np.arange(5000) % 500 < 210, ecg(), 0)
    edges = trace_of(signal, "chouhan", "Non-QRS feature", "C_NQ", candidate=floor).times_s[1:-1:2] * 500
    starts, stops = np.round(edges).reshape(-1, 2).T
    waves = delineate(record_of(signal), "chouhan", params={"candidate": floor})
    humps = waves.take(waves.kind != QRS)
    assert set(humps.kind) == kinds
    assert all(((starts <= wave.onset) & (wave.offset < stops)).any() for wave in humps)


@pytest.mark.parametrize("leads", [1, 2])
def test_gonzalez_finds_the_p_of_sinus_beats_among_ventricular_ones(data, leads):
    record = replace(open_record(data / "mitdb/119"), n_samples=360 * 120)
    labels = wfdb.read_annotations(str(data / "mitdb/119"), annotator="atr", stop=record.n_samples)
    p = delineate(record, "gonzalez", leads=record.leads[:leads]).select(record.leads[0], P).anchor
    before = (labels.sample[:, None] - p) / 360
    has_p, symbol = ((before > 0.08) & (before < 0.3)).any(axis=1), np.array(labels.symbol)
    assert has_p[symbol == "N"].mean() >= 0.9
    assert has_p[symbol == "V"].mean() <= 0.1


@pytest.mark.parametrize("name", ["221", "203"])
def test_gonzalez_finds_no_p_in_fibrillation_with_ventricular_beats(data, name):
    waves = delineate(replace(open_record(data / "mitdb" / name), n_samples=360 * 120), "gonzalez")
    assert (waves.kind == QRS).sum() > 200 and not (waves.kind == P).any()


@pytest.mark.parametrize("gain", [1, -2])
def test_gonzalez_reports_the_p_amplitude_that_its_floor_tests(gain):
    kept = trace_of(gain * ecg(), "gonzalez", "P amplitude", "P waves")
    assert kept.values == pytest.approx([gain * 0.18] * 10, rel=0.1)
    floor = 1.01 * np.abs(kept.values).max()
    assert len(trace_of(gain * ecg(), "gonzalez", "P amplitude", "rejected", min_p_mv=floor).values) == 10


def test_gonzalez_sums_the_leads_and_ends_a_region_at_90_percent():
    probe = Probe("I")
    _, peaks, ends = find_regions(ecg()[None], 0.2, probe).T
    velocity = probe.traces[0].values
    assert len(ends) == 10 and (velocity[ends] < 0.9 * velocity[peaks]).all()
    assert (velocity[ends - 1] >= 0.9 * velocity[peaks]).all()
    own, summed = traces_of([ecg(), ecg()], "gonzalez", "QRS-T removed")
    assert summed.values.max() == pytest.approx(2 * own.values.max(), rel=0.1)


def test_pan_tompkins_takes_a_peak_only_once_the_signal_has_fallen_to_half_of_it():
    assert half_height_peaks(np.array([0, 8, 5, 10, 6, 9, 4, 3, 6, 2, 7, 5.0])).tolist() == [3, 8]


def test_pan_tompkins_measures_the_qrs_duration_on_the_integrals_rising_edge():
    durations = []
    for width_s in (0.08, 0.14):
        signal = spikes(np.arange(0.5, 20), width_s)
        points = delineate(record_of(signal), "pan-tompkins").points
        durations.append(np.median(points[:, OFFSET] - points[:, ONSET]) * 2)
        assert np.median(trace_of(signal, "pan-tompkins", "QRS duration", "rising edge").values) == pytest.approx(
            durations[-1], abs=2
        )
    assert durations[1] - durations[0] > 25
    assert durations == pytest.approx([80, 140], abs=20)


@pytest.mark.parametrize(("rr", "irregular"), [(0.9, 8), (0.95, 0), (1.14, 0), (1.18, 8)])
def test_pan_tompkins_calls_a_rhythm_irregular_for_eight_beats_after_one_stray_interval(rr, irregular):
    signal = spikes(np.cumsum([0.5, *[1] * 10, rr, *[1] * 10]), seconds=23)
    verdicts = [len(trace.values) for trace in traces_of(signal, "pan-tompkins", "RR intervals")[:3]]
    assert verdicts == [14 - irregular, irregular, 7]


def line(at, sign, size=1.0):
    return Line(at, sign, [size] * 4, 0, at)


@pytest.mark.parametrize(
    ("sign", "one", "other", "kept"),
    [
        (-1, (-10, 1), (10, 1.3), 10),  # rules 1 and 2
        (-1, (-20, 2.2), (-10, 1), -10),  # rule 3, on one side
        (1, (10, 1), (20, 2.2), 10),
        (-1, (-10, 1), (9, 1), -10),  # rule 3, on both sides: the upright wave
        (1, (-9, 1), (10, 1), 10),
    ],
)
def test_li_redundancy_rules(sign, one, other, kept):
    rivals = [line(at, -sign, size) for at, size in (one, other)]
    assert survivor(line(0, sign), *rivals).at == survivor(line(0, sign), *rivals[::-1]).at == kept


def test_burton_krahn_still_asks_for_height_when_it_searches_back():
    signal = spikes(np.r_[0.5:8, 12.5:20], 0.12)
    signal[5000:5100] += 0.03 * np.sin(np.arange(100) / 500 * 2 * np.pi * 20) * np.hanning(100)
    assert len(delineate(record_of(signal), "burton-krahn").select("I", QRS)) == 16


def test_the_automaton_starts_from_a_zero_token():
    signal = spikes(np.arange(0.5, 20))
    signal += np.interp(np.arange(len(signal)), [6900, 7130, 7232, 7500, 7700], [0, 0.8, 0, 0, 0])
    found = delineate(record_of(signal), "automaton").anchor
    assert found.tolist() == [at for at in range(250, 10000, 500) if at != 7250]


def test_correlation_can_be_aligned_on_fiducial_points():
    signal = ecg(seconds=20)
    signal[3000:3500] *= -1
    scores = trace_of(signal, "template-correlation", "Match score", "fiducial", fiducial=1)
    assert scores.values == pytest.approx([1] * 6 + [-1] + [1] * 13, abs=0.01)
    assert len(delineate(record_of(signal), "template-correlation", params={"fiducial": 1})) == 19
