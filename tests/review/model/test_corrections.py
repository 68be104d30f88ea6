"""What the reviewer settled belongs to no detector."""

from itertools import permutations

import numpy as np
import pytest

from ecgview import delineate, open_record
from ecgview.analysis.scoring import compare
from ecgview.export.validation import Summary
from ecgview.review import sets
from ecgview.review.editing import bulk
from ecgview.review.editing import operations as ops
from ecgview.review.model.counts import count
from ecgview.review.model.coverage import coverage
from ecgview.review.model.state import WaveStatus
from ecgview.review.review import Review
from ecgview.review.storage.review_file import ReviewFile
from ecgview.waves import KINDS, OFFSET, Region, Wave, Waves
from tests.reviews import add_run, open_known, rows, true_waves, wave_id

WHOLE = Region(0, 5000, ("II", "V5"))
NOTHING = [[0] * 4] * 3


def table(review):
    return count(review.state, review.tolerance_ms).table.tolist()


def switch(review, waves, name="other"):
    review.switch_to(add_run(review, Waves.from_rows(waves), name))


def peaks(record):
    return [wave._replace(onset=None, offset=None) for wave in true_waves(record) if wave.wave == "QRS"]


def with_fused(record):
    waves = list(true_waves(record))
    return Waves.from_rows([*waves, *(wave._replace(lead="all") for wave in waves if wave.lead == "II")])


def test_real_detectors_move_nothing_and_score_the_same_by_any_route(data):
    record = open_record(data / "ludb" / "1", gain=1000)
    with Review(record, ReviewFile(record, on_disk=False)) as review:
        names = ("neural", "burton-krahn", "pan-tompkins", "li")
        runs = {name: add_run(review, delineate(record, name), name) for name in names}
        review.do(ops.accept(review.state, [Region(0, 5000, record.leads)]))
        accepted, scores = [wave for wave in rows(review.state) if wave.lead != "all"], {}
        for route in permutations(names, 2):
            for name in route:
                review.switch_to(runs[name])
                assert [wave for wave in rows(review.state) if wave.lead != "all"] == accepted
                assert scores.setdefault(name, table(review)) == table(review)
    assert np.sum(scores["neural"], axis=0).tolist() == [len(accepted), 0, 0, 0] != np.sum(scores["li"], 0).tolist()


def test_a_deletion_outlives_a_detector_that_lacks_the_wave(review):
    review.do(ops.delete(review.state, [wave_id(review.state, "II", "P", 3)]))
    expected = rows(review.state)
    switch(review, peaks(review.record))
    assert table(review) == NOTHING
    switch(review, true_waves(review.record), "third")
    assert (rows(review.state), table(review)[0]) == (expected, [0, 0, 0, 1])


def test_a_wrong_wave_is_a_verdict_on_one_run_and_a_note_is_none(record):
    late = [w._replace(offset=1990) if w[:4] == ("II", "T", 1830, 1880) else w for w in true_waves(record)]
    with open_known(record, Waves.from_rows(late)) as review:
        t, p = wave_id(review.state, "II", "T", 3), wave_id(review.state, "II", "P", 6)
        review.do(ops.judge(review.state, [t], "wrong"))
        review.do(ops.annotate(review.state, p, "ask"))
        shifted = list(true_waves(record).shifted(1))
        switch(review, shifted)
        assert (rows(review.state), table(review), review.state.mark(p).note) == (shifted, NOTHING, "ask")
        review.do(ops.annotate(review.state, t, "better here"))
        assert table(review) == NOTHING
        review.switch_to(1)
        assert (rows(review.state), table(review)[2]) == (late, [0, 1, 0, 0])


def test_moving_a_wrong_wave_gives_it_a_position_again(review):
    t = wave_id(review.state, "II", "T", 3)
    review.do(ops.judge(review.state, [t], "wrong"))
    review.do(ops.move(review.state, t, OFFSET, 1990))
    switch(review, true_waves(review.record))
    assert (review.state.mark(t).wave.offset, table(review)[2]) == (1990, [0, 1, 0, 0])


def test_a_wave_dragged_far_is_misplaced_in_every_run_that_has_it_at_the_old_place(review):
    t = wave_id(review.state, "II", "T", 3)
    review.do(ops.move(review.state, t, None, 1980))
    expected = rows(review.state)
    switch(review, true_waves(review.record))
    assert (rows(review.state), table(review)[2]) == (expected, [0, 1, 0, 0])


def test_a_wave_added_beside_a_detected_one_does_not_swallow_it(review):
    review.do(ops.add(review.state, [Wave("II", "P", 105, 120, 135)]))
    assert (len(rows(review.state)), table(review)[0]) == (61, [0, 0, 1, 0])


def test_another_runs_wave_on_top_of_a_settled_one_is_false(review):
    review.do(ops.judge(review.state, [wave_id(review.state, "II", "T", 0)], "right"))
    switch(review, [Wave("II", "P", 340, 360, 380), Wave("V5", "P", 340, 360, 380)])
    assert [wave[:2] for wave in rows(review.state)] == [("V5", "P"), ("II", "T")]
    assert table(review) == [[0, 0, 0, 1], [0] * 4, [0, 0, 1, 0]]


def test_a_wave_just_off_an_accepted_page_is_not_false_where_another_run_puts_it_on(review):
    review.do(ops.accept(review.state, [Region(0, 750, ("II",))]))
    switch(review, true_waves(review.record).shifted(-2))
    assert table(review)[1] == [1, 0, 0, 0] and len(rows(review.state)) == 60


def test_bare_peaks_show_the_next_detectors_limits_and_the_table_says_that_nobody_judged_those(record):
    with open_known(record, Waves.from_rows(peaks(record))) as review:
        review.do(ops.accept(review.state, [WHOLE._replace(kinds=("QRS",))]))
        switch(review, true_waves(record))
        assert rows(review.state) == list(true_waves(record))
        assert "20 waves were judged by the peak alone" in Summary.of(review).caveats
        assert list(sets.reviewed_waves(review.state, "").waves) == peaks(record)
        assert not coverage(review.state).finished
        review.do(ops.accept(review.state, [WHOLE]))
        assert (Summary.of(review).caveats, coverage(review.state).finished) == ("", True)


def test_a_lead_that_left_the_record_does_not_count_and_returns_with_it(header):
    with open_known(open_record(header)) as review:
        review.do(ops.accept(review.state, [WHOLE]))
    with Review.open(open_record(header, channels=["II"])) as review:
        switch(review, true_waves(review.record))
        summary = Summary.of(review)
        assert (table(review), summary.leads, summary.finished) == ([[10, 0, 0, 0]] * 3, ("II",), True)
    with Review.open(open_record(header)) as review:
        assert table(review) == [[10, 0, 0, 0]] * 3  # that run never looked at V5
        review.undo()
        assert table(review) == [[20, 0, 0, 0]] * 3


def test_fused_rows_do_not_count_against_a_detector_that_has_none(record):
    with open_known(record, with_fused(record)) as review:
        review.do(ops.accept(review.state, [Region(0, 5000, ("II", "all"))]))
        assert (table(review)[0], coverage(review.state).per_lead_s) == ([20, 0, 0, 0], pytest.approx(20 / 3))
        switch(review, true_waves(record))
        assert table(review)[0] == [10, 0, 0, 0]


@pytest.mark.parametrize("gesture", ["span", "delete", "move", "add"])
def test_a_gesture_for_all_leads_spares_hidden_ones_and_the_fused_row_follows_uncounted(record, gesture):
    with open_known(record, with_fused(record)) as review:
        state, shown = review.state, ("II",)
        p = wave_id(state, "II", "P", 0)
        review.do(
            {
                "span": lambda: bulk.delete_in_span(state, Region(0, 400), shown, "P"),
                "delete": lambda: bulk.delete_in_all_leads(state, p, shown),
                "move": lambda: bulk.move_in_all_leads(state, p, OFFSET, 220, shown),
                "add": lambda: bulk.add_in_all_leads(record, state, Wave("II", "P", 480, 500, 520), shown),
            }[gesture]()
        )
        limits = {lead: [w.points[::2] for w in rows(state) if w.lead == lead] for lead in state.leads}
        assert limits["all"] == limits["II"] != limits["V5"] == [w.points[::2] for w in true_waves(record)][::2]
        assert (np.sum(table(review)), Summary.of(review).leads) == (1, shown)
        assert "all" not in sets.reviewed_waves(state, "").leads
        review.do(ops.accept(state, [Region(0, 600, ("all",), ("P",))]))
        assert np.sum(table(review)) == 2 + (gesture == "add")


@pytest.mark.parametrize(
    ("pages", "expected"),
    [
        ([Region(0, 2500, ("II",)), Region(2500, 5000, ("V5",))], (10, 5, False)),
        ([Region(0, 5000, ("II",))], (10, 5, False)),
        ([Region(0, 4999, ("II", "V5"))], (9.998, 9.998, False)),
        ([WHOLE._replace(kinds=KINDS[1:])], (10, 10, False)),
        ([Region(0, 5000, ("II",)), Region(0, 5000, ("V5",))], (10, 10, True)),
    ],
)
def test_coverage_and_done_go_lead_by_lead(review, pages, expected):
    review.do(ops.accept(review.state, pages))
    assert coverage(review.state) == expected
    assert ("Not every lead" in Summary.of(review).caveats) == (expected[1] == 5)


def test_time_that_is_unreadable_lead_by_lead_is_not_reviewed_but_is_done_and_survives_a_change_of_detector(review):
    for lead in ("II", "V5"):
        review.do(ops.toggle_unreadable(review.state, Region(3500, 5000, (lead,))))
    review.do(ops.accept(review.state, [WHOLE._replace(stop=4000)]))
    switch(review, true_waves(review.record))
    assert (coverage(review.state), table(review)) == ((7, 7, True), [[14, 0, 0, 0]] * 3)
    assert (review.state.whole().status == WaveStatus.UNREADABLE).sum() == 18


def test_as_a_reference_a_review_says_nothing_where_it_only_called_a_wave_wrong(review):
    review.do(ops.accept(review.state, [WHOLE]))
    review.do(ops.judge(review.state, [wave_id(review.state, "II", "T", 3)], "wrong"))
    reference = sets.reviewed_waves(review.state, "")
    t = compare(reference, sets.detected_waves(review.state, ""), review.record).score.tallies[2]
    assert (t.found, t.false, t.missed) == (19, 0, 0)


def test_as_a_reference_a_review_has_no_waves_in_an_unreadable_span(review):
    review.do(ops.accept(review.state, [WHOLE]))
    review.do(ops.toggle_unreadable(review.state, Region(0, 1000)))
    assert list(sets.reviewed_waves(review.state, "").waves) == rows(review.state)[12:]


def test_a_wrong_wave_is_wrong_in_every_run_that_has_the_very_same_one(review):
    review.do(ops.judge(review.state, [wave_id(review.state, "II", "T", 3)], "wrong"))
    switch(review, true_waves(review.record))
    assert table(review)[2] == [0, 1, 0, 0]


def test_an_added_wave_swallows_no_neighbour_among_marks_from_another_run(review):
    review.do(ops.judge(review.state, [wave_id(review.state, "II", "T", 3)], "right"))
    switch(review, true_waves(review.record))
    review.do(ops.add(review.state, [Wave("II", "P", 105, 120, 135)]))
    assert (len(rows(review.state)), table(review)[0]) == (61, [0, 0, 1, 0])


def test_a_fused_row_that_followed_counts_once_it_is_judged(record):
    with open_known(record, with_fused(record)) as review:
        state = review.state
        review.do(bulk.move_in_all_leads(state, wave_id(state, "II", "P", 0), OFFSET, 220, ("II",)))
        review.do(ops.judge(state, [wave_id(state, "all", "P", 0)], "right"))
        assert table(review)[0] == [0, 2, 0, 0]
