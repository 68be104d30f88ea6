"""The benchmarks of the measurements and of the median editor."""

import pytest

from ecgview.waves import Waves
from tests.reviews import true_waves
from tools.cart import INTERVALS, WITHIN, agreement
from tools.median_reviewer import at_the_best_place, at_the_middle
from tools.reviewer import actions_with_medians


def test_axes_are_compared_around_the_circle_and_an_empty_figure_does_not_agree():
    def rows(column):
        return [
            {"record": name, **dict.fromkeys([*WITHIN, *INTERVALS], value)}
            for name, value in zip("abcd", column, strict=True)
        ]

    found = list(agreement(rows(["175", "10", "", "5"]), rows(["-175", "10", "0", ""])))
    assert [row[1:3] for row in found[:2]] == [["2 of 3", "33.3 %"], ["2 of 3", "66.7 %"]]
    assert found[3][2] == "+175.0 ± 247.5 ms"


@pytest.mark.parametrize(("aim", "actions"), [(None, (0, 21)), (at_the_middle, (1, 1)), (at_the_best_place, (1, 1))])
def test_a_fault_of_every_beat_takes_one_drag_and_a_lone_one_is_left_for_the_hand(review, aim, actions):
    waves = [w._replace(offset=w.offset + 30) if w.wave == "T" else w for w in true_waves(review.record)]
    waves[0] = waves[0]._replace(onset=waves[0].onset - 30)
    assert actions_with_medians(review, Waves.from_rows(waves), aim) == actions
    assert not review.done
