"""Taking the work of two other reviewers into a third review."""

from dataclasses import replace

import pytest

from ecgview.annotation_set import AnnotationSet
from ecgview.review import sets
from ecgview.review.adjudication import waves as adjudicated
from ecgview.review.editing import operations as ops
from ecgview.review.model.state import WaveStatus
from ecgview.waves import OFFSET, Region, Wave, Waves
from tests.reviews import rows, true_waves, wave_id

P, T = Wave("II", "P", 150, 175, 200), Wave("II", "T", 330, 380, 430)
LONG_T, EXTRA = T._replace(offset=470), Wave("II", "P", 480, 500, 520)


def labels(record, without=(), plus=(), **fields):
    waves = [*(wave for wave in true_waves(record) if wave not in without), *plus]
    return AnnotationSet("", Waves.from_rows(waves).in_time_order(), **fields)


def take_agreed(review, first, second):
    review.do(adjudicated.take_agreed(review.state, first, second))


def in_state(review, status):
    view = review.state.whole()
    return list(view.waves.take(view.status == status))


def test_what_both_say_is_taken_and_what_they_differ_on_stays_open(review):
    shifted = Wave("V5", "T", 330, 380, 470)
    first = labels(review.record, [P, T, T._replace(lead="V5")], [LONG_T, EXTRA, shifted])
    second = labels(review.record, [P, T, P._replace(lead="V5")], [LONG_T, EXTRA])
    take_agreed(review, first, second)
    assert in_state(review, WaveStatus.EDITED) == [LONG_T, EXTRA]
    assert in_state(review, WaveStatus.UNREVIEWED) == [P._replace(lead="V5"), T._replace(lead="V5")]
    assert len(in_state(review, WaveStatus.ACCEPTED)) == 56 and P not in rows(review.state)


@pytest.mark.parametrize("without", [(), (P, T)])
def test_what_was_settled_here_stays_whatever_both_say(review, without):
    review.do(ops.move(review.state, wave_id(review.state, "II", "T", 0), OFFSET, 470))
    review.do(ops.delete(review.state, [wave_id(review.state, "II", "P", 0)]))
    settled, both = rows(review.state), labels(review.record, without)
    take_agreed(review, both, both)
    assert rows(review.state) == settled


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    "silence",
    [
        {"covered": (Region(500, 5000),)},
        {"ignored": (Region(300, 500, ("II",)),)},
        {"kinds": ("QRS",)},
        {"selective": True},
    ],
)
def test_a_wave_is_not_deleted_where_a_set_says_nothing(review, silence, swapped):
    both = [labels(review.record, [T], **silence), labels(review.record, [T])]
    take_agreed(review, *(both[::-1] if swapped else both))
    assert in_state(review, WaveStatus.UNREVIEWED) == [T]


def test_waves_that_the_comparison_ignores_are_not_taken_as_agreed(review):
    first = labels(review.record, [T], [LONG_T], ignored=(Region(300, 500, ("II",)),))
    take_agreed(review, first, labels(review.record))
    assert in_state(review, WaveStatus.UNREVIEWED) == [T]


@pytest.mark.parametrize(
    ("chosen", "rejected", "gone", "new"),
    [
        (None, T, {T}, set()),
        (LONG_T, T, {T}, {LONG_T}),
        (LONG_T._replace(onset=None), T, {T}, {LONG_T}),
        (EXTRA, None, set(), {EXTRA}),
        (T._replace(wave="P"), None, {T}, {T._replace(wave="P")}),
    ],
)
def test_taking_one_side_changes_that_wave_alone(review, chosen, rejected, gone, new):
    before = set(rows(review.state))
    review.do(adjudicated.take_version(review.state, chosen, rejected))
    assert set(rows(review.state)) == before - gone | new
    assert set(in_state(review, WaveStatus.EDITED)) == new


def test_annotations_that_differ_only_in_their_lead_are_different_runs(review):
    first = AnnotationSet("atr", Waves.from_rows([T]))
    second = replace(first, waves=Waves.from_rows([T._replace(lead="V5")]))
    runs = [sets.store_as_run(review, one) for one in (first, second, first)]
    assert runs[0] == runs[2] != runs[1]
