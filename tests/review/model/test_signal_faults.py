"""Suggested stretches stay out of events and measurements, and out of nothing else."""

import numpy as np
import pytest

from ecgview import open_record
from ecgview.analysis.events.event import NO_SIGNAL, PAUSE
from ecgview.export.beats_csv import beat_rows
from ecgview.review.editing import operations
from ecgview.review.model.counts import count
from ecgview.review.model.signal_faults import settle, signal_faults_between, suggestion_at
from ecgview.review.results.findings import findings
from ecgview.review.results.holter import read_holter
from ecgview.waves import Region
from tests.reviews import open_known, true_waves
from tests.signals import ecg, hiss, write_wfdb

FS = 250


def reviewed(folder, stretch, start_s=110, leads=(0, 1), beats=False):
    """By default the stretch lies across the first seam, and the detector found nothing in it."""
    samples, span = np.array([ecg(FS, 200), 0.8 * ecg(FS, 200)]), Region(start_s * FS, start_s * FS + len(stretch))
    samples[list(leads), span.start : span.stop] = stretch
    record = open_record(write_wfdb(folder, samples, FS))
    waves = true_waves(record)
    return open_known(record, waves.take(beats | ~(span.holds(waves) & np.isin(waves.lead, leads))))


def silences(review):
    events = (item.event for item in read_holter(review.state, review.record).events)
    return [(event.kind, round(event.size)) for event in events if event.kind in (PAUSE, NO_SIGNAL)]


def test_a_dead_line_is_no_pause_until_it_is_dismissed_which_is_saved_and_can_be_undone(tmp_path):
    with reviewed(tmp_path, np.zeros(20 * FS)) as review:
        assert silences(review) == [(NO_SIGNAL, 21)]
        review.do(settle(review.state, suggestion_at(review.state, "II", 112 * FS), confirmed=False))
        assert silences(review) == [(PAUSE, 21)]
    with open_known(review.record) as again:
        assert silences(again) == [(PAUSE, 21)]
        again.undo()
        assert silences(again) == [(NO_SIGNAL, 21)]


def test_a_living_baseline_is_a_pause(tmp_path):
    with reviewed(tmp_path, hiss(20 * FS, 0.005)) as review:
        assert silences(review) == [(PAUSE, 21)]


def test_an_asystole_to_the_end_is_an_event(tmp_path):
    with reviewed(tmp_path, hiss(90 * FS, 0.005)) as review:
        assert silences(review) == [(PAUSE, 90)]


def test_so_is_one_that_a_convulsion_interrupts(tmp_path):
    with reviewed(tmp_path, np.r_[hiss(10 * FS, 0.005), hiss(6 * FS, 1)]) as review:
        assert silences(review) == [(PAUSE, pytest.approx(10, abs=1)), (NO_SIGNAL, pytest.approx(6, abs=1))]


def test_a_suggestion_is_not_measured_but_drops_no_beat_and_no_count_until_confirmed(tmp_path):
    with reviewed(tmp_path, hiss(20 * FS, 1), beats=True) as review:
        state, record = review.state, review.record
        wave = state.view(115 * FS, 116 * FS).ids[0]
        review.do(operations.judge(state, [int(wave)], "right"))
        assert len(findings(state, record).beats) == 180
        assert len(list(beat_rows("", record, state))) == 200
        assert count(state, review.tolerance_ms).table.sum() == 1

        review.do(settle(state, suggestion_at(state, "V5", 125 * FS), confirmed=True))
        assert state.unreadable == [Region(110 * FS, 130 * FS)]
        assert signal_faults_between(state, 0, record.n_samples) == []
        assert len(list(beat_rows("", record, state))) == 180
        assert count(state, review.tolerance_ms).table.sum() == 0


def test_a_sound_lead_stands_in_for_a_noisy_one(tmp_path):
    with reviewed(tmp_path, hiss(20 * FS, 1), leads=(0,)) as review:
        assert {each.lead for each in signal_faults_between(review.state, 0, 200 * FS)} == {"II"}
        assert len(findings(review.state, review.record).beats) == 200


@pytest.mark.parametrize(("noise", "lapses"), [(1, True), (0, False)])
def test_accepting_a_page_vouches_for_noise_but_not_for_a_dead_line(tmp_path, noise, lapses):
    with reviewed(tmp_path, hiss(8 * FS, noise), 50) as review:
        review.do(operations.accept(review.state, [Region(48 * FS, 60 * FS, review.record.leads)]))
        assert (not signal_faults_between(review.state, 0, 200 * FS)) == lapses


@pytest.mark.parametrize(
    "stretch", [np.zeros(20 * FS), np.sin(np.arange(20 * FS) / FS * 8 * np.pi)], ids=["flat", "flutter"]
)
def test_the_beats_csv_has_only_the_intervals_of_the_variability(tmp_path, stretch):
    with reviewed(tmp_path, stretch) as review:
        exported = np.array([row[-1] for row in beat_rows("", review.record, review.state)], float)
        own = read_holter(review.state, review.record).beats["rr_ms"]
    assert np.nanmax(exported) == 1000
    np.testing.assert_array_equal(exported[np.isfinite(exported)], own[np.isfinite(own)])
