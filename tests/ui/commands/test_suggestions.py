"""Stretches that seem unreadable, and stretches without beats, in the window."""

import numpy as np
import pytest

from ecgview import open_record
from ecgview.waves import Region
from tests.reviews import open_known, true_waves
from tests.signals import ecg, hiss, write_wfdb

FS = 250


def open_with(user, folder, stretch, start_s, keep_beats):
    samples, span = np.array([ecg(FS, 60), 0.8 * ecg(FS, 60)]), Region(start_s * FS, start_s * FS + len(stretch))
    samples[:, span.start : span.stop] = stretch
    record = open_record(write_wfdb(folder, samples, FS))
    waves = true_waves(record)
    open_known(record, waves.take(keep_beats | ~span.holds(waves))).close()
    user.open(record.path)


@pytest.fixture
def noisy(user, tmp_path):
    open_with(user, tmp_path, hiss(6 * FS, 1), 30, keep_beats=True)
    return user


def hatched(user):
    user.wait()
    return {each.lead for each in user.view.shown.signal_faults}


def test_the_queue_stops_once_at_a_suggestion_and_u_confirms_it(noisy):
    noisy.press("Return")
    assert "II, V5: seems unreadable (noise)" in noisy.messages
    assert hatched(noisy) == {"II", "V5"}
    noisy.press("Return")
    assert "No doubtful wave is left" in noisy.messages
    noisy.press("U")
    assert noisy.session.state.unreadable == [Region(30 * FS, 36 * FS)]
    assert not hatched(noisy)


def test_one_key_dismisses_it_and_undo_brings_it_back(noisy):
    assert noisy.workspace.event_list.holter.suggested.length == 6 * FS
    noisy.press("Ctrl+U")
    assert "No stretch here" in noisy.messages
    noisy.press("Return", "Esc", "Ctrl+U")
    assert not hatched(noisy)
    assert not noisy.session.state.unreadable
    assert not noisy.workspace.event_list.holter.suggested
    noisy.press("Ctrl+Z")
    assert hatched(noisy) == {"II", "V5"}


@pytest.mark.parametrize("false_beats", [False, True])
def test_an_asystole_to_the_end_is_told_until_it_is_marked(user, tmp_path, false_beats):
    open_with(user, tmp_path, hiss(6 * FS, 0.003), 54, keep_beats=false_beats)
    assert "to the end of the record" in user.messages
    user.press("End", "Ctrl+A", "U")
    user.wait()
    assert "No beats" not in user.messages
