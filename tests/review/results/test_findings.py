"""Amplitudes, axes and median beats of generated signals whose true values are known."""

from dataclasses import replace

import numpy as np
import pytest

from ecgview import measure, open_record
from ecgview.analysis.amplitudes import AMPLITUDES
from ecgview.leads import LIMB
from ecgview.record import Record
from ecgview.review.editing import operations as ops
from ecgview.review.editing.on_median import MedianWaves, medians_around
from ecgview.review.model.counts import count
from ecgview.review.results.findings import findings, lead_intervals
from ecgview.review.review import Review
from ecgview.review.storage.review_file import ReviewFile
from ecgview.waves import OFFSET, ONSET, QRS, Region, T, Waves
from tests.reviews import add_run, true_waves, wave_id
from tests.signals import beat_times, ecg, write_wfdb

FS = 500
TIME = np.arange(10 * FS) / FS
CHEST = {"P": 0.12, "Q": -0.15, "R": 1.4, "S": -0.5, "ST J": 0.1, "ST J+60": 0.16, "T": 0.45}


def drawn(times, levels):
    return sum(np.interp(TIME - beat, times, levels, 0, 0) for beat in beat_times(10))


def chest_lead():
    p, q, r, s, j, later, t = CHEST.values()
    times = [-0.2, -0.15, -0.1, -0.04, -0.024, 0, 0.024, 0.04, 0.1, 0.26, 0.36]
    return drawn(times, [0, p, 0, 0, q, r, s, j, later, t, 0])


def limb_leads(p_axis, qrs_axis, t_axis):
    waves = ((p_axis, -0.2, -0.1, 0.15), (qrs_axis, -0.04, 0.04, 1.0), (t_axis, 0.16, 0.36, 0.3))
    one, two = (
        sum(drawn([a, (a + b) / 2, b], [0, size * np.cos(np.radians(axis - angle)), 0]) for axis, a, b, size in waves)
        for angle in (0, 60)
    )
    return [one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2]


def reviewed(signals, leads, **changes):
    record = replace(Record.from_samples(np.array(signals), FS, leads), **changes)
    review = Review(record, ReviewFile(record, on_disk=False))
    add_run(review, true_waves(record))
    return review


def measured(review):
    return findings(review.state, review.record)


def test_amplitudes_are_right_in_spite_of_wander_noise_and_an_ectopic_beat():
    signal = (
        chest_lead() + 2 + 0.3 * np.sin(2 * np.pi * 0.05 * TIME) + np.random.default_rng(1).normal(0, 0.01, len(TIME))
    )
    signal[2000:2500] -= 3 * chest_lead()[2000:2500]
    found = measured(reviewed([signal], ["V4"]))
    assert dict(zip(AMPLITUDES, found.amplitudes[0], strict=True)) == pytest.approx(CHEST, abs=0.02)
    assert len(found.median.members) == 9 and np.isnan(found.axes).all()
    assert [found.intervals[name] for name in ("Heart rate", "P duration", "PR", "QRS", "QT")] == [
        60,
        100,
        160,
        80,
        400,
    ]


@pytest.mark.parametrize("axes", [(50, 60, 40), (10, -45, 120), (-100, 170, -20)])
@pytest.mark.parametrize("stored", [2, 6])
def test_axes(axes, stored):
    assert measured(reviewed(limb_leads(*axes)[:stored], LIMB[:stored])).axes == pytest.approx(axes, abs=1)


def test_no_figure_comes_from_a_lead_of_unknown_or_wrong_gain():
    found = measured(reviewed(limb_leads(50, 60, 40)[:2], LIMB[:2], uncalibrated=frozenset({"I"})))
    assert np.isnan(found.amplitudes).all(axis=1).tolist() == [True, False] and np.isnan(found.axes).all()
    each_scaled = [lead / np.ptp(lead) for lead in limb_leads(50, 20, 40)]
    assert np.isnan(measured(reviewed(each_scaled, LIMB)).axes).all()


@pytest.mark.parametrize(("gain", "warns"), [(1.04, False), (1.08, True)])
def test_a_record_has_an_axis_or_the_warning_on_einthovens_law(tmp_path, gain, warns):
    one, two, three = limb_leads(50, 60, 40)[:3]
    record = open_record(write_wfdb(tmp_path, [one, gain * two, three], leads=LIMB))
    assert any("I + III ≠ II" in warning for warning in record.warnings) == warns
    assert np.isnan(measured(reviewed(record.read(), record.leads)).axes).tolist() == [warns] * 3


def test_ludb_has_axes_only_at_its_true_gain(data):
    for name in ("11", "37"):
        as_stated, true = (measure(open_record(data / "ludb" / name, gain=gain), "neural") for gain in (None, 1000))
        assert as_stated["qrs_axis"] is None and true["qrs_axis"] is not None


def test_a_leads_intervals_come_from_the_beats_of_the_dominant_shape():
    """QT grows by 10 ms a beat. The first three beats bear the same label, but have another shape."""
    signal = chest_lead()
    signal[:1500] *= -1
    record = Record.from_samples(np.array([signal] * 3), FS, ["V4", "V5", "V6"])
    longer = (w._replace(offset=w.offset + w.peak // FS * 5) if w.wave == "T" else w for w in true_waves(record))
    with Review(record, ReviewFile(record, on_disk=False)) as review:
        add_run(review, Waves.from_rows(wave for wave in longer if wave.lead != "V6"))
        by_lead = lead_intervals(review.state, record, found := measured(review))
    assert found.intervals["QT"] == 460 and by_lead["V4"] == by_lead["V5"] == found.intervals
    assert np.isnan(list(by_lead["V6"].values())).all()


def test_an_unreadable_lead_gives_no_amplitude():
    review = reviewed([chest_lead()] * 2, ["V4", "V5"])
    review.do(ops.toggle_unreadable(review.state, Region(0, len(TIME), ("V5",))))
    assert np.isnan(measured(review).amplitudes).all(axis=1).tolist() == [False, True]


def family(review, index=0):
    return MedianWaves(review.state, review.record, medians_around(review.state, review.record, 0)[index])


def test_a_limit_moved_on_the_median_moves_in_its_beats_as_one_propagated_step_and_the_figures_follow():
    review = reviewed([chest_lead()] * 2, ["V4", "V5"])
    review.do((own := family(review)).move(QRS, OFFSET, own.median.origin + 50, ("V4", "V5"), True))
    found, counts = measured(review), count(review.state, review.tolerance_ms)
    assert found.intervals["QRS"] == 140 and counts.propagated == 20
    assert found.amplitudes[0, AMPLITUDES.index("ST J")] == pytest.approx(CHEST["ST J+60"], abs=0.005)
    review.undo()
    assert measured(review).intervals["QRS"] == 80


def test_other_leads_other_shapes_and_corrections_by_hand_stay():
    signal = chest_lead()
    signal[2000:2500] *= -1
    review = reviewed([signal] * 2, ["V4", "V5"])
    review.do(ops.move(review.state, wave_id(review.state, "V4", "T", 1), OFFSET, 940))
    review.do((own := family(review)).move(T, OFFSET, own.median.origin + 200, ("V4",)))
    review.do(family(review, 1).shift(T, ONSET, -10, ("V4", "V5")))
    t_waves = {lead: [w for w in review.state.whole().waves if w[:2] == (lead, "T")] for lead in ("V4", "V5")}
    assert [w.offset % 500 for w in t_waves["V4"]] == [450, 440, 450, 450, 430, *[450] * 5]
    assert {w.offset % 500 for w in t_waves["V5"]} == {430}
    assert [w.onset % 500 for w in t_waves["V5"]] == [*[330] * 4, 320, *[330] * 5]


def test_a_blip_at_the_onset_does_not_turn_the_q_wave_into_an_s():
    signal = drawn([-0.04, -0.038, -0.036, -0.024, 0, 0.04], [0, 0.05, 0, -0.15, 1.4, 0])
    found = dict(zip(AMPLITUDES, measured(reviewed([signal], ["I"])).amplitudes[0], strict=True))
    assert [found[name] for name in "QRS"] == pytest.approx([-0.15, 1.4, 0], abs=0.01)


def test_a_standstill_does_not_shorten_qtc_and_no_beat_is_in_the_median_twice():
    record = Record.from_samples(ecg(100, 160), 100, ["II"])
    waves, review = true_waves(record), Review(record, ReviewFile(record, on_disk=False))
    add_run(review, waves.take((waves.anchor < 2000) | (waves.anchor >= 12_000)))
    found = measured(review)
    assert found.intervals["QTc Bazett"] == found.intervals["QT"]
    assert len(set(found.median.members.samples)) == len(found.median.members) > 20
