"""RR and global intervals have one path, which knows beats, gaps and verdicts."""

import numpy as np
import pytest

from ecgview import delineate, open_record
from ecgview.analysis.intervals import GLOBAL, beats_of, measures
from ecgview.beats import Beats
from ecgview.review.editing import operations as ops
from ecgview.review.model.measurements import beats_between, global_beats
from ecgview.review.model.state import Run
from ecgview.review.review import Review
from ecgview.review.storage.review_file import ReviewFile
from ecgview.waves import Region, Wave, Waves
from tests.reviews import add_run, true_waves, wave_id
from tests.signals import ecg, record_of

RR, PR, QRS_MS, QT, QTC = 0, 3, 4, 5, 6


def in_memory(record, waves):
    review = Review(record, ReviewFile(record, on_disk=False))
    add_run(review, Waves.from_rows(waves))
    return review


def measured(review, column=RR, lead=GLOBAL):
    """By the second in which the beat falls. None where the value is empty."""
    record = review.record
    beats = beats_between(review.state, record, 0, record.n_samples)[lead]
    if lead == GLOBAL:
        np.testing.assert_equal(vars(Beats.join(global_beats(review.state, record))), vars(beats))
    values = measures(beats, record.fs)[:, column]
    return {int(at / record.fs): None if np.isnan(v) else round(v) for at, v in zip(beats.at, values, strict=True)}


def without(record, start_s, stop_s, leads=None):
    lost = Region(round(start_s * record.fs), round(stop_s * record.fs), leads or ())
    waves = true_waves(record)
    return waves.take(~lost.holds(waves))


def test_paced_beats_whose_peaks_lie_far_apart_are_counted_once(data):
    whole = open_record(data / "mitdb" / "107")
    record = record_of(whole.read(0, 43_200), 360)
    for detector in ("neural", "pan-tompkins"):
        found = beats_of(delineate(record, detector), 360)
        assert abs(len(found[GLOBAL]) - 142) <= (detector != "neural") * 2
        assert np.nanmax(measures(found[GLOBAL], 360)[:, 1]) < (100 if detector == "neural" else 334)


def test_complexes_that_overlap_are_one_beat_but_no_chain_of_them_is():
    """A tachycardia at 200 a minute, in which each lead's complexes bridge the other's."""
    waves = [
        Wave(lead, "QRS", at - 45, at, at + 45)
        for n in range(2000)
        for lead, at in (("I", 100 + 150 * n), ("II", 165 + 150 * n))
    ]
    assert set(measures(beats_of(Waves.from_rows(waves), 500)[GLOBAL], 500)[1:, RR]) == {300}


@pytest.mark.parametrize("silent_from_s", [111, 5])
def test_a_pause_is_measured_however_many_seams_it_crosses(silent_from_s):
    record = record_of([ecg(100, 250)] * 2, 100)
    for stop_s in (120, 245):
        with in_memory(record, without(record, silent_from_s, stop_s)) as review:
            expected = 1000 * (stop_s - silent_from_s + 1)
            assert measured(review)[stop_s] == measured(review, lead="II")[stop_s] == expected
            for lost_s in (silent_from_s + 0.2, stop_s - 2, stop_s + 0.1):
                review.do(ops.toggle_unreadable(review.state, Region(round(100 * lost_s), round(100 * lost_s) + 9)))
                assert measured(review)[stop_s] is None
                review.undo()


def test_an_interval_spans_a_gap_in_one_lead_but_not_in_all():
    first, second = ecg(), ecg()
    first[1500:3000] = second[2000:2500] = np.nan
    record = record_of([first, second])
    waves = [w for w in without(record, 4, 5) if w.lead == "II" or not 1500 < w.peak < 3000]
    with in_memory(record, waves) as review:
        assert [measured(review, lead=lead)[6] for lead in ("I", "II", GLOBAL)] == [1000, 1000, 1000]
        assert [measured(review, lead=lead)[5] for lead in ("II", GLOBAL)] == [None, None]


def test_leads_that_are_unreadable_one_by_one_add_up(review):
    review.do(ops.toggle_unreadable(review.state, Region(1500, 3000, ("II",))))
    assert (measured(review)[6], measured(review, lead="II")[6]) == (1000, 1000)
    assert not {3, 4, 5} & {*measured(review, lead="II")}
    review.do(ops.toggle_unreadable(review.state, Region(1400, 3010, ("V5",))))
    assert measured(review) == {0: None, 1: 1000, 2: 1000, 6: None, 7: 1000, 8: 1000, 9: 1000}
    assert measured(review, QT)[2] == 400


def test_one_readable_lead_of_twelve_still_gives_its_beats():
    record = record_of([ecg()] * 12, leads=list("abcdefghijkl"))
    with in_memory(record, true_waves(record)) as review:
        review.do(ops.toggle_unreadable(review.state, Region(2000, 2500, record.leads[1:])))
        assert measured(review)[4] == measured(review)[5] == 1000


def test_a_complex_in_one_lead_of_twelve_is_a_beat_only_if_the_reviewer_put_it_there():
    record = record_of([ecg()] * 12, leads=list("abcdefghijkl"))
    with in_memory(record, without(record, 4, 5, record.leads[1:])) as review:
        assert measured(review)[5] == measured(review, lead="a")[5] == 2000
        assert measured(review, lead="a")[4] is None
        review.do(ops.move(review.state, wave_id(review.state, "a", "QRS", 4), 0, 2228))
        assert measured(review)[5] == 1000


def test_a_wave_marked_wrong_is_measured_nowhere(record):
    late = (w._replace(offset=w.offset + 100) if (w.lead, w.peak) == ("II", 1880) else w for w in true_waves(record))
    with in_memory(record, late) as review:
        assert measured(review, QT, "II")[3] == 600
        review.do(ops.judge(review.state, [wave_id(review.state, "II", "T", 3)], "wrong"))
        assert (measured(review, QT, "II")[3], measured(review, QT)[3]) == (None, 400)


def test_a_complex_marked_wrong_starts_and_ends_no_interval(review):
    review.do(ops.move(review.state, complex_ := wave_id(review.state, "II", "QRS", 3), None, 1770))
    review.do(ops.judge(review.state, [complex_], "wrong"))
    assert [measured(review, lead="II")[s] for s in (3, 4, 5)] == [1000, 1000, 1000]  # V5 still times the beat
    assert [measured(review, column, "II")[3] for column in (PR, QRS_MS, QT)] == [None] * 3
    assert [measured(review)[s] for s in (3, 4)] == [1000, 1000]
    review.do(ops.judge(review.state, [wave_id(review.state, "V5", "QRS", 3)], "wrong"))
    for lead in (GLOBAL, "II", "V5"):
        assert [measured(review, lead=lead)[s] for s in (3, 4, 5)] == [None, None, 1000]


def test_a_beat_has_one_rr_wherever_a_lead_puts_its_peak():
    record = record_of([ecg()] * 3)
    late = (w._replace(peak=w.peak + 15) if (w.lead, w.peak) == ("V1", 1750) else w for w in true_waves(record))
    with in_memory(record, late) as review:
        for column in (RR, QTC):
            assert measured(review, column, "V1") == measured(review, column)
        assert (measured(review, RR, "V1")[3], measured(review, QTC, "V1")[3]) == (1000, 400)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_complex_across_a_seam_from_its_beat_has_that_beats_rr(side):
    record = record_of([ecg(100, 130)] * 3, 100)
    peaks = [(lead, 12_000 + side * (2 if lead == "V1" else -2)) for lead in record.leads]
    peaks += [(lead, 10_000) for lead in record.leads]
    with in_memory(record, [Wave(lead, "QRS", at - 5, at, at + 5) for lead, at in peaks]) as review:
        assert review.state.chunks.length == 12_000
        assert list(measured(review, lead="V1").values()) == [None, 20_000 - 20 * side]


@pytest.mark.parametrize(("leads", "qt"), [(1, 600), (2, 560), (3, 400), (4, 400), (5, 400), (12, 400)])
def test_from_three_leads_on_a_stray_marker_has_no_weight(leads, qt):
    waves = true_waves(record_of([ecg()] * leads, leads=list("abcdefghijkl")))
    stray = (w._replace(offset=w.offset + 100) if w[:2] == ("a", "T") else w for w in waves)
    assert measures(beats_of(Waves.from_rows(stray), 500)[GLOBAL], 500)[3, QT] == pytest.approx(qt)


def test_a_gap_too_short_to_hide_a_complex_breaks_no_interval():
    signal = ecg()
    signal[2000:2020] = signal[3000:3021] = np.nan
    record = record_of([signal])
    with in_memory(record, true_waves(record)) as review:
        assert [measured(review)[s] for s in (4, 6)] == [1000, None]


def test_a_beat_at_a_seam_gets_its_t_wave_when_the_next_chunk_is_detected():
    record = record_of([ecg(100, 130)], 100)
    with Review(record, ReviewFile(record, on_disk=False)) as review:
        run_id, seam = review.begin_run(Run("known")), review.state.chunks.length
        review.add_chunk(run_id, 0, Waves.from_rows([Wave("I", "QRS", seam - 14, seam - 10, seam - 6)]))
        assert np.isnan(measures(next(global_beats(review.state, record)), 100)[0, QT])
        review.add_chunk(run_id, 1, Waves.from_rows([Wave("I", "T", seam + 6, seam + 16, seam + 26)]))
        assert measures(next(global_beats(review.state, record)), 100)[0, QT] == 400
