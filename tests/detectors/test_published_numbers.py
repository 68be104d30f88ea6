"""Checks against the figures that the papers print."""

import numpy as np
import pytest
from scipy.signal import freqz, group_delay, lfilter

from ecgview import delineate
from ecgview.detectors.afonso import bandpass, integer_bandpass, pan_tompkins
from ecgview.detectors.gonzalez import method as gonzalez
from ecgview.detectors.li.spline_wavelet import equivalent_filter, transform
from ecgview.waves import QRS, P
from tests.signals import ecg, record_of


def band(taps, fs, poles=1):
    frequency, response = freqz(taps, poles, 8192, fs=fs, include_nyquist=True)
    passed = frequency[np.abs(response) >= np.abs(response).max() / np.sqrt(2)]
    return passed[0], passed[-1]


@pytest.mark.parametrize(("level", "hz"), list(enumerate([(62.5, 125), (18, 58.5), (8, 27), (4, 13.5), (2, 6.5)], 1)))
def test_li_table_1_bandwidths(level, hz):
    assert band(equivalent_filter(level), 250) == pytest.approx(hz, abs=0.6)


def test_li_scales_cross_zero_at_a_symmetric_peak():
    scales = transform(np.maximum(0, 10 - np.abs(np.arange(101) - 50.0)))
    assert (scales[:, 49] > 0).all() and (scales[:, 50] < 0).all()


def test_pan_tompkins_low_pass_has_gain_36_delay_5_and_cuts_at_11_hz():
    recursive = lfilter([1, 0, 0, 0, 0, 0, -2, 0, 0, 0, 0, 0, 1], [1, -2, 1], np.eye(11)[0])
    assert pan_tompkins.LOW_PASS.tolist() == recursive.tolist()
    assert pan_tompkins.LOW_PASS.sum() == 36
    assert group_delay((pan_tompkins.LOW_PASS, 1), [5], fs=200)[1] == pytest.approx(5)
    assert band(pan_tompkins.LOW_PASS, 200)[1] == pytest.approx(11, abs=0.3)
    assert 20 * np.log10(36 / abs(freqz(pan_tompkins.LOW_PASS, 1, [60], fs=200)[1][0])) > 35


def test_pan_tompkins_high_pass_has_gain_1_and_delay_16_and_the_derivative_delay_2():
    assert abs(freqz(pan_tompkins.HIGH_PASS, 1, [0, 25], fs=200)[1]) == pytest.approx([0, 1], abs=1e-9)
    assert group_delay((pan_tompkins.HIGH_PASS, 1), [10], fs=200)[1] == pytest.approx(16, abs=0.2)
    assert group_delay((pan_tompkins.DERIVATIVE, 1), [10], fs=200)[1] == pytest.approx(2)


@pytest.mark.parametrize(("name", "size"), [("pan-tompkins", 0.42), ("li", 0.22), ("burton-krahn", 0.2)])
def test_search_back_finds_one_small_beat(name, size):
    signal = ecg(seconds=20)
    signal[5000:6000] = np.r_[signal[5000:5500] * size, signal[5500:6000]]
    params = {"max_sep": 1.7} if name == "burton-krahn" else {}
    assert len(delineate(record_of(signal), name, params=params).select("I", QRS).between(5200, 5300)) == 1


def test_the_two_pole_filter_has_the_coefficients_of_equation_12_1():
    assert bandpass.design({"q": 2.616, "centre_hz": 17}).denominator == pytest.approx([1, -1.87635, 0.9216], abs=1e-4)


def test_the_integer_filter_is_centred_on_16_67_hz_and_rings_for_about_240_ms():
    assert np.mean(band(integer_bandpass.TAPS, 100)) == pytest.approx(16.67, abs=0.6)
    assert len(integer_bandpass.TAPS) * 10 == pytest.approx(240, abs=30)


def test_the_notch_is_stable_and_has_the_printed_coefficients():
    notch = gonzalez.notch(60)
    assert notch.numerator == pytest.approx([1, -1.458, 1], abs=1e-3)
    assert notch.denominator == pytest.approx([1, -1.094, 0.5625], abs=1e-3)


def test_gonzalez_finds_a_p_wave_that_no_qrs_follows():
    signal = ecg(seconds=20)
    signal[5220:5500] = 0
    waves = delineate(record_of(signal), "gonzalez").between(5100, 5500)
    assert waves.kind.tolist() == [P]


@pytest.mark.parametrize("name", ["template-correlation", "template-subtraction"])
def test_a_picked_beat_becomes_the_template(name):
    signal = ecg(seconds=20)
    signal[3000:3500] *= -1
    learned, picked = (delineate(record_of(signal), name, params=p) for p in ({}, {"template_s": 6.52}))
    assert (len(learned), picked.anchor.tolist()) == (19, [3250])
