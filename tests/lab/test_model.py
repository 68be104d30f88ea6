import re

import numpy as np
import pytest
from scipy.signal import find_peaks, lfilter

from ecgview.detectors import NAMES
from ecgview.detectors.afonso import bandpass
from ecgview.detectors.runner import Runner
from ecgview.lab.explanations import explanation
from ecgview.lab.generator import generate
from ecgview.lab.heart import Heart
from ecgview.lab.noise import Noise
from ecgview.lab.spectra import power_spectra, response_of, signal_to_noise, spectral_lines
from ecgview.waves import QRS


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
    record, _ = generate(Heart(rate=30, qt_ms=270))
    integral = stage(record, "pan-tompkins", "Moving-window integral", window_ms=window_ms)
    beat = integral.values[(integral.times_s > 2.55) & (integral.times_s < 4)]
    assert len(find_peaks(np.sqrt(beat), prominence=0.02 * np.sqrt(beat.max()))[0]) == humps


@pytest.mark.parametrize("name", NAMES)
def test_every_stage_has_a_two_sentence_explanation(name):
    record, _ = generate(Heart(seconds=6))
    for trace in Runner(record, name).explain(0, record.n_samples, "II")[1]:
        assert len(re.findall(r"\.( |$)", explanation(name, trace.stage))) == 2, trace.stage


def test_the_spectra_put_qrs_at_17_hz_p_and_t_lower_and_hum_in_the_noise():
    record, labels = generate(Heart())
    signal = record.read()[1] + Noise(hum_mv=0.02, mains_hz=60).samples((1, record.n_samples), record.fs)[0]
    hertz, power = power_spectra(signal, labels.waves.take(labels.waves.on_lead("II")), record.fs)
    assert power["QRS"][hertz == 17] > power["P and T"][hertz == 17] + 15
    assert power["P and T"][hertz == 2] > power["QRS"][hertz == 2]
    assert hertz[hertz > 10][power["Between the waves"][hertz > 10].argmax()] == 60


def test_the_signal_to_noise_curve_is_what_the_filter_gives_in_time():
    record, labels = generate(Heart())
    signal, waves = record.read()[1], labels.waves.take(labels.waves.on_lead("II"))
    noises = {name: part[0] for name, part in Noise(muscle_mv=0.05, motion_mv=0.2).parts((1, len(signal)), 500).items()}
    centres, decibels = signal_to_noise(*power_spectra(signal, waves, 500, noises), q=3)
    complexes = np.zeros(len(signal))
    for wave in waves.take(waves.kind == QRS):
        complexes[wave.onset : wave.offset] = signal[wave.onset : wave.offset]
    for centre in (5, 17, 35):
        band = bandpass.design({"q": 3, "centre_hz": centre})
        parts = (complexes, signal - complexes + sum(noises.values()))
        wanted, rest = (lfilter(band.numerator, band.denominator, part).var() for part in parts)
        assert decibels[centres == centre] == pytest.approx(10 * np.log10(wanted / rest), abs=1)


@pytest.mark.parametrize("rate", [40, 60, 75, 130, 200])
def test_the_spectrums_first_line_gives_the_rate_despite_wander(rate):
    lead = generate(Heart(rate=rate))[0].read(leads=["II"])[0]
    lead = lead + 0.05 * np.sin(2 * np.pi * 0.47 * np.arange(len(lead)) / 500)
    assert 60 * spectral_lines(lead, 500).first_hz == pytest.approx(rate, abs=1)
