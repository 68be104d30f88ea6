"""One gesture for every lead, or for every beat of a span."""

import pytest

from ecgview.errors import EditError
from ecgview.review.editing import bulk
from ecgview.review.editing import operations as ops
from ecgview.review.model.state import WaveStatus
from ecgview.waves import OFFSET, Region, Wave, Waves
from tests.reviews import open_known, rows, true_waves, wave_id

LEADS = ("II", "V5")


def changed(review):
    view = review.state.whole()
    return {wave[:2]: WaveStatus(status) for wave, status in zip(view.waves, view.status, strict=True) if status}


@pytest.mark.parametrize(
    ("kind", "other", "follows"),
    [
        ("T", Wave("V5", "T", 1000, 1070, 1100), True),
        ("T", Wave("V5", "T", 1000, 1080, 1100), False),
        ("T", Wave("V5", "P", 980, 1000, 1020), False),
        ("QRS", Wave("V5", "QRS", 1000, 1080, 1100), True),
        ("QRS", Wave("V5", "QRS", 1180, 1200, 1220), False),
    ],
)
def test_a_counterpart_has_the_same_type_and_lies_near_or_in_the_same_complex(record, kind, other, follows):
    with open_known(record, Waves.from_rows([Wave("II", kind, 980, 1000, 1020), other])) as review:
        review.do(bulk.delete_in_all_leads(review.state, wave_id(review.state, "II", kind, 0), LEADS))
        assert rows(review.state) == ([] if follows else [other])


@pytest.mark.parametrize("by_hand", [True, False])
def test_waves_corrected_by_hand_or_unreadable_are_left_alone(review, by_hand):
    state = review.state
    own, other = (wave_id(state, lead, "T", 0) for lead in LEADS)
    review.do(ops.move(state, other, OFFSET, 440) if by_hand else ops.toggle_unreadable(state, Region(0, 500, ("V5",))))
    assert bulk.counterparts(state, own, LEADS) == []
    review.do(bulk.delete_in_span(state, Region(0, 500), LEADS, "T"))
    assert (state.exists(own), state.exists(other)) == (False, True)


@pytest.mark.parametrize("kind", ["P", "T"])
def test_only_the_wave_that_was_touched_is_corrected_by_hand(review, kind):
    state = review.state
    review.do(
        bulk.move_in_all_leads(state, wave_id(state, "II", "T", 0), OFFSET, 460, LEADS)
        if kind == "T"
        else bulk.add_in_all_leads(review.record, state, Wave("II", "P", 480, 500, 520), LEADS)
    )
    assert changed(review) == {("II", kind): WaveStatus.EDITED, ("V5", kind): WaveStatus.PROPAGATED}


@pytest.mark.parametrize("kind", ["P", "T"])
@pytest.mark.parametrize("missing", [Region(1000, 3000), Region(0, 5000)])
def test_each_beat_of_a_span_gets_the_wave_that_it_lacks(record, kind, missing):
    truth, span = true_waves(record), Region(1500, 2500, ("II",), (kind,))
    with open_known(record, truth.take(~missing._replace(kinds=(kind,)).holds(truth))) as review:
        review.do(edit := bulk.add_in_span(record, review.state, span, ("II",), kind))
        assert edit.after.waves.anchor == pytest.approx(truth.take(span.holds(truth)).anchor, abs=4)
        with pytest.raises(EditError, match="already"):
            bulk.add_in_span(record, review.state, span, ("II",), kind)
