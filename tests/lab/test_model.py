import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from ecgview.analysis.intervals import GLOBAL, beats_of, typical
from ecgview.detectors import NAMES
from ecgview.detectors.afonso import bandpass
from ecgview.detectors.runner import Runner
from ecgview.lab.explanations import explanation
from ecgview.lab.generator import RHYTHMS, Heart, generate
from ecgview.lab.noise import Noise
from ecgview.lab.practice import Exercise
from ecgview.lab.specimen import Specimen
from ecgview.lab.spectra import power_spectra, response_of
from ecgview.waves import QRS, P, Wave, Waves
from tests.detectors.test_every_detector import assert_ordered_and_in_range


def stage(record, detector, name, **params):
    traces = Runner(record, detector, params).explain(0, record.n_samples, "II")[1]
    return next(trace for trace in traces if trace.stage == name)


def test_a_higher_q_rings_longer():
    record, labels = generate(Heart(rate=40))
    after = labels.waves.select("II", QRS).last[2] / record.fs
    filters, tails = [], []
    for q in (1, 3, 8):
        filters.append(response_of(bandpass.design({"q": q, "centre_hz": 17})).ringing_ms)
        output = stage(record, "bandpass", "Two-pole filter", q=q)
        tail = np.abs(output.values[(output.times_s > after + 0.03) & (output.times_s < after + 0.09)])
        tails.append(tail.max() / np.abs(output.values).max())
    assert filters[0] < filters[1] < 200 < filters[2] and tails == sorted(tails)


@pytest.mark.parametrize(("window_ms", "humps"), [(100, 2), (500, 1)])
def test_too_wide_an_integrator_merges_qrs_and_t(window_ms, humps):
    record, _ = generate(Heart(rate=30, qt_ms=340))
    integral = stage(record, "pan-tompkins", "Moving-window integral", window_ms=window_ms)
    beat = integral.values[(integral.times_s > 2.55) & (integral.times_s < 4)]
    assert len(find_peaks(np.sqrt(beat), prominence=0.02 * np.sqrt(beat.max()))[0]) == humps


@pytest.mark.parametrize("name", NAMES)
def test_every_stage_has_a_two_sentence_explanation(name):
    record, _ = generate(Heart(seconds=6))
    for trace in Runner(record, name).explain(0, record.n_samples, "II")[1]:
        assert len(re.findall(r"\.( |$)", explanation(name, trace.stage))) == 2, trace.stage


def test_the_generator_gives_the_intervals_asked_for_and_nothing_outside_its_waves():
    record, labels = generate(Heart(rate=50, pr_ms=200, qrs_ms=120, qt_ms=440, fs=1000))
    assert typical(beats_of(labels.waves, 1000)[GLOBAL], 1000)[[1, 3, 4, 5]] == pytest.approx([50, 200, 120, 440])
    samples = record.read()
    assert np.abs(samples[0] + samples[2] - samples[1]).max() < 1e-6
    for wave in labels.waves:
        samples[record.leads.index(wave.lead), wave.onset : wave.offset] = 0
    assert np.abs(samples).max() < 1e-6


@pytest.mark.parametrize(("rhythm", "p_per_beat"), list(zip(RHYTHMS, [1, 4 / 3, 2, 1.1, 0], strict=True)))
def test_blocks_and_fibrillation_change_the_number_of_p_waves(rhythm, p_per_beat):
    waves = generate(Heart(rhythm, rate=60, qt_ms=300 if rhythm != "Complete block" else 560))[1].waves
    assert (waves.kind == P).sum() / (waves.kind == QRS).sum() == pytest.approx(p_per_beat, abs=0.15)


@given(
    st.sampled_from(RHYTHMS),
    st.integers(30, 220),
    st.integers(80, 360),
    st.integers(60, 200),
    st.integers(240, 600),
    st.integers(0, 100),
    st.sampled_from([100, 360]),
)
def test_any_settings_give_ordered_waves(rhythm, rate, pr, qrs, qt, ectopic, fs):
    record, labels = generate(Heart(rhythm, rate, pr, qrs, qt, ectopic, fs, seconds=6))
    assert_ordered_and_in_range(labels.waves, record)


def test_the_spectra_put_qrs_at_17_hz_p_and_t_lower_and_hum_in_the_noise():
    record, labels = generate(Heart())
    signal = record.read()[1] + Noise(hum_mv=0.02, mains_hz=60).samples((1, record.n_samples), record.fs)[0]
    hertz, power = power_spectra(signal, labels.waves.take(labels.waves.on_lead("II")), record.fs)
    assert power["QRS"][hertz == 17] > power["P and T"][hertz == 17] + 15
    assert power["P and T"][hertz == 2] > power["QRS"][hertz == 2]
    assert hertz[hertz > 10][power["Noise"][hertz > 10].argmax()] == 60


def test_practice_gives_the_exact_counts():
    exercise = Exercise.of(Specimen.cut(*generate(Heart(rate=60)), 0), "II")
    p, qrs, t, _, *rest = exercise.reference.waves
    marks = [p._replace(onset=p.onset - 12), qrs._replace(offset=qrs.offset + 11), t._replace(wave="P"), *rest]
    counts, findings = exercise.mark(Waves.from_rows([*marks, Wave("II", "QRS", 400, 410, 420)]))
    assert counts.table.tolist() == [[4, 0, 1, 1], [4, 1, 0, 1], [4, 0, 1, 0]]
    assert [(f.verdict, f.errors_ms) for f in findings[:2]] == [("correct", (-24, 0, 0)), ("misplaced", (0, 0, 22))]
