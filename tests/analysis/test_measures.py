import numpy as np
import pytest

from ecgview.analysis.display_filters import filtered
from ecgview.analysis.intervals import GLOBAL, beats_of, measures
from ecgview.analysis.shapes import Excerpt, ShapeGroups
from ecgview.analysis.tangent import tangent
from ecgview.waves import Region, Waves
from tests.reviews import true_waves
from tests.signals import ecg, record_of


def test_intervals_and_the_four_corrections():
    record = record_of([ecg(rr=0.8)] * 2)
    first, second = measures(beats_of(true_waves(record, rr=0.8), 500)[GLOBAL], 500)[:2]
    assert second == pytest.approx([800, 75, 100, 160, 80, 400, 447.2, 430.9, 430.8, 426.25], abs=0.05)
    assert np.isnan(first[[0, 1, 6, 7, 8, 9]]).all()


def test_one_stray_lead_does_not_set_the_global_limits():
    waves = list(true_waves(record_of([ecg()] * 12, leads=list("abcdefghijkl"))))
    stray = [wave._replace(offset=wave.offset + 90) if wave[:2] == ("a", "T") else wave for wave in waves]
    found = beats_of(Waves.from_rows(stray), 500)
    assert (measures(found["a"], 500)[3, 5], measures(found[GLOBAL], 500)[3, 5]) == (580, 400)


def test_nothing_that_touches_an_unreadable_span_is_measured():
    found = beats_of(true_waves(record_of([ecg()] * 2)), 500, [Region(900, 1300)])
    for beats in found.values():
        assert beats.at.tolist()[:3] == [250, 750, 1750]
        assert np.isnan(measures(beats, 500)[[1, 2], [5, 0]]).all() and measures(beats, 500)[3, 0] == 1000


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tangent_meets_the_baseline_where_a_straight_limb_would(sign):
    signal = sign * np.interp(np.arange(400), [100, 150, 190, 240], [0, 0.5, 0.1, 0]) + 0.3
    assert tangent(signal, 500, 20, 150, 240).foot == pytest.approx(200)


@pytest.mark.parametrize(("name", "hertz"), [("baseline", 0.1), ("50", 50), ("60", 60), ("muscle", 120)])
def test_a_filter_removes_its_noise_shifts_no_peak_and_leaves_the_data(name, hertz):
    clean, noise = ecg(seconds=30), 0.3 * np.sin(2 * np.pi * hertz * np.arange(15000) / 500)
    record = record_of(clean + noise)
    seen = filtered(record, [name]).read(5000, 6000)[0]
    assert np.std(seen - clean[5000:6000]) < 0.02 and seen[:500].argmax() == 250
    np.testing.assert_allclose(record.read()[0], clean + noise, atol=1e-6)


def test_ectopic_beats_form_their_own_group():
    signal = ecg()
    signal[1000:1500] *= -1
    signal[3000:3500] *= -1
    record, beats = record_of(signal), np.arange(250, 5000, 500)
    groups = ShapeGroups().assign(Excerpt(record, 0, 5000, ["I"]), beats)[0]
    assert np.flatnonzero(groups != groups[0]).tolist() == [2, 6] and groups[2] == groups[6]
