import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgview.errors import EditError
from ecgview.review.editing import operations as ops
from ecgview.review.editing.proposal import propose
from ecgview.review.model.counts import WaveOutcome, count
from ecgview.review.model.coverage import coverage
from ecgview.review.model.state import WaveStatus
from ecgview.review.review import Review
from ecgview.review.storage.review_file import ReviewFile
from ecgview.waves import KINDS, OFFSET, ONSET, Region, Wave, Waves
from tests.reviews import add_run, rows, true_waves, wave_id
from tests.signals import ecg, record_of

LONG = record_of([ecg(100, 130), ecg(100, 130)], 100)
AROUND_THE_SEAM = st.integers(11_700, 12_300)


def table(review):
    return count(review.state, review.tolerance_ms).table.tolist()


def some_edit(draw, state):
    near = st.sampled_from(state.view(11_600, 12_400).ids.tolist())
    start = draw(AROUND_THE_SEAM)
    span = Region(start, start + draw(st.integers(1, 300)), draw(st.sampled_from([(), ("I",)])))
    kind = draw(st.sampled_from(KINDS))
    gestures = [
        lambda: ops.move(state, draw(near), draw(st.sampled_from([0, 1, 2, None])), start),
        lambda: ops.add(state, [Wave("I", kind, start - 9, start, start + 9)]),
        lambda: ops.delete(state, [draw(near)]),
        lambda: ops.retype(state, draw(near), kind),
        lambda: ops.judge(state, [draw(near)], draw(st.sampled_from(["right", "wrong"]))),
        lambda: ops.accept(state, [span]),
        lambda: ops.toggle_unreadable(state, span),
    ]
    return draw(st.sampled_from(gestures))()


@given(st.data())
def test_any_edits_keep_order_add_up_replay_and_undo_to_the_detectors_output(data):
    file = ReviewFile(LONG, on_disk=False)
    with Review(LONG, file) as review:
        add_run(review, true_waves(LONG))
        state, detected = review.state, rows(review.state)
        for _ in range(data.draw(st.integers(1, 15))):
            try:
                data.draw(
                    st.sampled_from([review.undo, review.redo, *[lambda: review.do(some_edit(data.draw, state))] * 5])
                )()
            except EditError:
                continue
            view, counts = state.whole(), count(state, review.tolerance_ms)
            reviewed = view.waves.kind[~np.isin(view.status, [WaveStatus.UNREVIEWED, WaveStatus.UNREADABLE])]
            assert [counts.tot(kind) for kind in range(3)] == np.bincount(reviewed, minlength=3).tolist()
            for lead in LONG.leads:
                assert (np.diff(view.on_lead(lead).waves.points.ravel()) >= 0).all()
        replayed = Review(LONG, file)
        assert (rows(replayed.state), table(replayed)) == (rows(state), table(review))
        while review.undo():
            pass
        assert rows(state) == detected
        assert not state.whole().status.any() and not np.any(table(review))


@pytest.mark.parametrize(("shift", "verdict"), [(20, WaveOutcome.CORRECT), (21, WaveOutcome.MISPLACED)])
def test_a_move_is_correct_up_to_the_tolerance(review, shift, verdict):
    t = wave_id(review.state, "II", "T", 2)
    review.do(ops.move(review.state, t, OFFSET, review.state.mark(t).wave.offset + shift))
    assert table(review) == [[0] * 4, [0] * 4, np.eye(4)[verdict].tolist()]


def test_a_change_of_type_is_one_false_and_one_undetected_wave(review):
    review.do(ops.retype(review.state, wave_id(review.state, "II", "P", 0), "T"))
    assert table(review) == [[0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 1, 0]]


def test_a_wave_added_and_deleted_counts_as_nothing(review):
    review.do(edit := ops.add(review.state, [Wave("II", "P", 480, 500, 520)]))
    review.do(ops.delete(review.state, [edit.changes[0].after.id]))
    assert not np.any(table(review))


def test_hidden_leads_and_types_and_unreadable_spans_do_not_count(review):
    review.do(ops.accept(review.state, [Region(0, 5000, ("II",), ("QRS", "T"))]))
    review.do(ops.toggle_unreadable(review.state, Region(0, 1000)))
    assert [row[0] for row in table(review)] == [0, 8, 8]
    assert coverage(review.state) == (8, 4, False)
    review.do(ops.toggle_unreadable(review.state, Region(500, 500)))
    assert [row[0] for row in table(review)] == [0, 10, 10]


def test_a_marker_stops_at_its_peak_and_at_the_next_wave(review):
    p = wave_id(review.state, "II", "P", 0)
    assert ops.moved(review.state, p, ONSET, 4000).points == (175, 175, 200)
    assert ops.moved(review.state, p, OFFSET, 4000).points == (150, 175, 229)


@pytest.mark.parametrize("kind", KINDS)
def test_one_click_proposes_the_missed_wave_of_a_single_lead(review, kind):
    missed = review.state.mark(wave_id(review.state, "II", kind, 4)).wave
    review.do(ops.delete(review.state, [wave_id(review.state, lead, kind, 4) for lead in ("II", "V5")]))
    proposed = propose(review.record, review.state, "II", missed.peak + 8)
    assert proposed.wave == kind
    assert np.abs(np.subtract(proposed.points, missed.points)).max() <= 4


def test_another_detector_keeps_every_correction_and_is_counted_against_them(review):
    state = review.state
    review.do(ops.move(state, wave_id(state, "II", "T", 7), OFFSET, 3990))
    review.do(ops.delete(state, [wave_id(state, "II", "P", 8)]))
    review.do(ops.accept(state, [Region(0, 1000, ("II",))]))
    corrected, counted = rows(state), table(review)
    other = [wave for wave in true_waves(review.record) if wave[:3] != ("II", "QRS", 730)]
    run = add_run(review, Waves.from_rows([*other, Wave("II", "P", 480, 500, 520)]), "other")
    review.switch_to(run)
    assert (review.state.run.detector, rows(review.state)) == ("other", corrected)
    assert table(review) == [[2, 0, 0, 2], [1, 0, 1, 0], [2, 1, 0, 0]]
    review.undo()
    assert (review.state.run.detector, table(review)) == ("known", counted)


def test_a_marker_stops_short_of_the_wave_before(review):
    assert ops.moved(review.state, wave_id(review.state, "II", "QRS", 0), ONSET, 0).onset == 201


def test_waves_added_one_by_one_all_stay(review):
    added = [Wave("II", "P", at - 20, at, at + 20) for at in (500, 1000, 1500)]
    for wave in added:
        review.do(ops.add(review.state, [wave]))
    assert set(rows(review.state)) == {*true_waves(review.record), *added}


def test_a_moved_wave_has_its_detected_original_and_an_added_one_has_none(review):
    state = review.state
    detected = state.mark(t := wave_id(state, "II", "T", 0)).wave
    review.do(ops.move(state, t, OFFSET, 460))
    review.do(edit := ops.add(state, [Wave("II", "P", 480, 500, 520)]))
    assert (state.original(t), state.original(edit.changes[0].after.id)) == (detected, None)
