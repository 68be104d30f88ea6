"""What is suggested as unreadable and, above all, what is not."""

import numpy as np
import pytest

from ecgview import open_record
from ecgview.analysis.quality.faults import FLAT, LOOSE, NOISE, SATURATED, Faults
from ecgview.spans import Spans
from tests.signals import ecg, fibrillation, hiss, record_of

FS = 250
SPOILT = slice(20 * FS, 32 * FS)
TIME = np.arange(12 * FS) / FS


def faults_with(stretch, leads=(0,), fs=FS):
    samples = np.array([ecg(fs, 60), 0.8 * ecg(fs, 60)])
    samples[list(leads), 20 * fs : 32 * fs] = stretch
    return Faults(record_of(samples, fs)).between(0, 60 * fs)


@pytest.mark.parametrize("fs", [100, 250, 1000])
@pytest.mark.parametrize(
    ("cause", "level", "noise"), [(NOISE, 0, 1.0), (LOOSE, 0, 0.003), (FLAT, 0, 0), (SATURATED, 5, 0)]
)
def test_each_fault_is_found_in_its_lead_and_named(cause, level, noise, fs):
    (found,) = faults_with(level + hiss(12 * fs, noise), fs=fs)
    assert (found.lead, found.cause) == ("I", cause)
    assert (found.start / fs, found.stop / fs) == pytest.approx((20, 32), abs=1.1)


@pytest.mark.parametrize("leads", [(0,), (0, 1)])
@pytest.mark.parametrize("noise", [0.003, 0.08])
@pytest.mark.parametrize(
    "rhythm",
    [
        *(fibrillation(12 * FS, FS, hz, mv) for hz in (3.5, 5, 8) for mv in (0.3, 0.8)),
        1.5 * np.sin(2 * np.pi * 4.5 * TIME),
        np.clip(6 * np.sin(2 * np.pi * 2.5 * TIME), -3, 3),
        1.5 * np.sin(2 * np.pi * 4 * TIME) * np.sin(2 * np.pi * 0.2 * TIME),
        ecg(FS, 13, rr=0.22)[FS // 2 :][: 12 * FS],
    ],
    ids=[*(f"fibrillation {n}" for n in range(6)), "flutter", "clipped tachycardia", "torsades", "narrow tachycardia"],
)
def test_a_dangerous_rhythm_is_not_hidden(rhythm, noise, leads):
    assert faults_with(rhythm + hiss(12 * FS, noise), leads) == []


@pytest.mark.parametrize("noise", [0.002, 0.02, 0.06])
def test_an_asystole_is_not_hidden(noise):
    assert faults_with(hiss(12 * FS, noise), (0, 1)) == []


def test_nor_one_that_fills_most_of_the_record():
    assert Faults(record_of(np.r_[ecg(FS, 6), hiss(100 * FS, 0.02)], FS)).between(0, 106 * FS) == []


def test_nor_one_that_a_coarse_converter_makes_quite_flat():
    samples = np.round(ecg(FS, 60) / 0.02) * 0.02
    samples[SPOILT] = 0
    assert Faults(record_of(samples, FS)).between(0, 60 * FS) == []


def test_noise_in_one_lead_does_not_make_the_others_asystole_a_loose_lead():
    found = faults_with(np.array([hiss(12 * FS, 1), hiss(12 * FS, 0.003)]), (0, 1))
    assert {fault.lead for fault in found} == {"I"}


@pytest.mark.parametrize("name", ["100", "207", "232"])
def test_clean_signal_flutter_and_pauses_of_real_patients_get_none(data, name):
    record = open_record(data / "mitdb" / f"{name}.hea")
    assert Faults(record).between(0, record.n_samples) == []


def test_windows_leave_no_seam(data):
    record = open_record(data / "mitdb" / "104.hea")
    faults, stop = Faults(record), 360 * 400
    whole = faults.between(0, stop)
    pieces = [fault for start in range(0, stop, 1000) for fault in faults.between(start, start + 1000)]
    assert len(pieces) > len(whole) > 0
    for lead in record.leads:
        assert list(Spans.of(f for f in pieces if f.lead == lead)) == list(Spans.of(f for f in whole if f.lead == lead))


@pytest.mark.parametrize("length", [1, 30, 300, 700])
@pytest.mark.parametrize("value", [np.nan, np.inf, 1.0])
def test_scraps_of_signal_raise_nothing(length, value):
    found = Faults(record_of(np.full(length, value), FS)).between(0, length)
    assert all(fault.cause == FLAT for fault in found)
