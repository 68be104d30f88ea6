"""The queue, and one fix for many waves."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from ecgview import open_record
from ecgview.review.model.state import WaveStatus
from ecgview.waves import OFFSET, ONSET, PEAK, Waves
from tests.reviews import open_known, rows, true_waves
from tests.signals import ecg, write_wfdb

CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def opening(user, tmp_path):
    """Opens three leads whose true waves have been put through `spoil`, which may return None to drop one."""

    def open_with(spoil=lambda wave: wave, signal=None):
        signal = ecg() if signal is None else signal
        record = open_record(write_wfdb(tmp_path, [signal] * 3, leads=("V1", "V2", "V3")))
        open_known(record, Waves.from_rows(filter(None, map(spoil, true_waves(record))))).close()
        user.open(record.path)
        return user

    return open_with


def t_offsets(user, lead):
    return [wave.offset % 500 for wave in rows(user.session.state) if wave[:2] == (lead, "T")]


def test_the_queue_goes_from_the_most_doubtful_and_gives_each_reason(opening):
    def spoil(wave):
        if wave[:3] == ("V2", "P", 650) or 3500 < wave.peak < 4000:
            return None
        if wave[:3] == ("V3", "T", 1330):
            return wave._replace(offset=wave.offset + 45)
        if wave[1:3] == ("QRS", 2230):
            return wave._replace(onset=2246, offset=2254) if wave.lead == "V1" else wave
        return wave._replace(confidence=0.02 if wave[:3] == ("V1", "P", 2650) else 0.99)

    user, said = opening(spoil), []
    for _ in range(6):
        user.press("Return")
        said.append(user.messages.split(" (")[0])
    assert said[0] == "V1 P: low confidence" and said[5].startswith("No doubtful wave is left")
    assert set(said[1:5]) == {
        "V1 QRS: implausible duration",
        "V1 QRS: a gap where a beat may be missing",
        "V3 T: leads disagree on this limit",
        "V2 P: leads disagree: most have a wave here",
    }
    user.press("Return", "Return", "Shift+Return", "R", "Return")
    assert user.counts[0] == [1, 0, 0, 0] and "4 doubtful" in user.messages


def test_the_queue_learns_from_corrections_and_confirmations(opening):
    user = opening(
        lambda wave: wave._replace(confidence={"V1": 0.7, "V2": 0.8}.get(wave.lead, 1) if wave.wave == "T" else 1)
    )
    user.press("Return")
    assert user.messages.startswith("V1 T: low confidence (10 doubtful)")
    user.press("R", "Return")
    assert user.messages.startswith("No doubtful wave is left")
    user.drag(user.marker("V2", "T", 2, OFFSET), (6, 0))
    user.press("Return")
    assert user.messages.startswith("V2 T: you corrected this wave in nearby beats (9 doubtful)")


def test_a_correction_is_previewed_and_applied_to_similar_unreviewed_beats_as_one_step(opening):
    signal = ecg()
    signal[4000:4500] *= -1
    user = opening(signal=signal)
    user.click(user.marker("V1", "T", 0, PEAK))
    user.press("R")
    user.drag(user.marker("V1", "T", 1, ONSET), (-5, 0))
    user.drag(user.marker("V1", "T", 2, OFFSET), (6, 0))
    user.wait()
    assert (
        "6 similar waves" in user.workspace.offer.question.text()
        and len(user.session.ghosts) == 6
        and not user.view.grab().isNull()
    )
    assert t_offsets(user, "V1").count(460) == 1
    user.press("A")
    assert t_offsets(user, "V1") == [430, 430, 460, 460, 460, 460, 460, 460, 430, 460]
    assert set(t_offsets(user, "V2")) == {430} and not user.workspace.offer.question.text()
    assert (user.session.state.whole().status == WaveStatus.PROPAGATED).sum() == 6
    user.press("Ctrl+Z")
    assert t_offsets(user, "V1").count(460) == 1


def test_waves_on_an_accepted_page_are_not_offered(opening):
    user = opening()
    user.press("Space")
    user.drag(user.marker("V1", "T", 2, OFFSET), (6, 0))
    user.wait()
    user.press("A")
    assert "No unreviewed beat" in user.messages


@pytest.mark.parametrize("kind", ["P", "QRS"])
def test_a_missed_wave_and_a_false_one_spread_too(opening, kind):
    user = opening(lambda wave: None if wave[:2] == ("V1", kind) else wave)
    user.double_click(user.place("V1", 2.35 if kind == "P" else 2.5))
    user.press("A")
    user.wait()
    user.click(user.marker("V2", "T", 3, PEAK))
    user.press("Del", "Shift+A")
    user.wait()
    peaks = np.array([wave.peak for wave in rows(user.session.state) if wave[:2] == ("V1", kind)])
    assert np.abs(peaks - np.arange(175 if kind == "P" else 250, 5000, 500)).max() <= 4
    assert user.counts[2] == [0, 0, 0, 10]


def test_one_limit_moves_in_all_leads_but_spares_a_manual_edit(opening):
    user = opening()
    user.drag(user.marker("V3", "T", 2, OFFSET), (-4, 0))
    user.drag(user.marker("V1", "T", 2, OFFSET), (6, 0), modifiers=CTRL)
    user.drag(user.marker("V2", "T", 5, OFFSET), (8, 0))
    user.press("G")
    assert [t_offsets(user, lead)[2::3] for lead in ("V1", "V2", "V3")] == [[460, 470, 430]] * 2 + [[410, 470, 430]]


def test_a_wave_is_deleted_and_added_across_leads(opening):
    user = opening()
    user.click(user.marker("V2", "P", 4, PEAK))
    user.press("Shift+Del")
    assert user.counts[0] == [0, 0, 0, 3]
    user.press("Shift+P")
    assert user.counts[0] == [3, 0, 0, 0] and abs(user.wave("V3", "P", 4).peak - 2175) <= 4


def test_p_waves_are_deleted_and_added_across_a_span(opening):
    user = opening()
    user.drag(user.place("V1", 1.05, 0.8), (400, 0))
    user.press("Alt+P")
    assert user.counts[0] == [0, 0, 0, 12]
    user.press("Ctrl+A", "Shift+P")
    assert user.counts[0] == [12, 0, 0, 0] and abs(user.wave("V2", "P", 2).peak - 1175) <= 4
