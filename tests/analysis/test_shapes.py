"""Grouping beats by shape."""

import numpy as np
import pytest

from ecgview.analysis.shapes import Excerpt, ShapeGroups
from tests.signals import beat_times, ecg, record_of


def assign(groups, signal, at, fs=500):
    return groups.assign(Excerpt(record_of(signal, fs), 0, len(signal), ["I"]), at)


@pytest.mark.parametrize("fs", [100, 128, 257, 360, 1000])
def test_beats_that_are_marked_off_their_peak_share_a_group_and_are_aligned(fs):
    error = np.round(np.resize([0, 0.02, 0, -0.02], 10) * fs).astype(int)
    groups, _, shift = assign(ShapeGroups(), ecg(fs), np.round(beat_times(10) * fs).astype(int) + error, fs)
    assert groups.tolist() == [0] * 10 and np.ptp(error + shift) <= 0.011 * fs


def test_noise_neither_drives_out_a_common_shape_nor_keeps_out_a_new_one():
    groups, at, signal = ShapeGroups(), np.arange(250, 30_000, 500), ecg(seconds=60)
    (first,) = set(assign(groups, signal, at)[0])
    for seed in range(20):
        assign(groups, np.random.default_rng(seed).normal(size=30_000), at)
    signal[15_000:] *= -1
    later = assign(groups, signal, at)[0]
    assert set(later[:30]) == {first} and len(set(later[30:])) == 1 and later[30] not in (first, -1)


def test_beats_without_signal_are_in_no_group():
    signal = ecg()
    signal[2500:] = np.nan
    groups, distance, _ = assign(ShapeGroups(), signal, np.arange(250, 5000, 500))
    assert (groups[:5] == 0).all() and (groups[5:] != 0).all() and np.isfinite(distance).all()
