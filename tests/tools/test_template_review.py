"""The simulated reviewer of templates pays for what it does, and knows only what it sees."""

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import BeatLabels
from ecgview.waves import Waves
from tests.signals import ecg, record_of
from tools.template_review import Reviewer, effort

AT = 250 + 500 * np.arange(100)


def effort_of(inverted, ventricular, confidence=0.9):
    """Every beat is suggested to be N."""
    beats = ecg(seconds=100).reshape(100, -1)
    beats[inverted] *= -1
    truth = BeatLabels.of(AT, np.where(np.isin(np.arange(100), ventricular), "V", "N"))
    reference = AnnotationSet("atr", Waves.empty(), beats=truth)
    return effort(Reviewer(record_of(beats.ravel()), BeatLabels.of(AT, "N", confidence), reference))


def test_a_wrong_group_is_one_action():
    assert effort_of(np.arange(30), np.arange(30)) == (1, 1, 3)


def test_further_screenfuls_and_picks_are_paid_for_and_a_beat_that_is_never_shown_stays_wrong():
    in_time_order = np.linspace(0.1, 1, 100)
    assert effort_of([], [3, 20], in_time_order) == (3, 5, 6)
    assert effort_of([], [3, 90], in_time_order).actions == np.inf
