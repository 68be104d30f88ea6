"""Episodes in a review whose suggestions are known: on the paper, in the list and under correction."""

import numpy as np
import pytest

from ecgview import open_record
from ecgview.analysis import heart_rate
from ecgview.analysis.beat_tally import NO_BEAT
from ecgview.beats import BeatLabels, Rhythm
from ecgview.export.events_csv import COLUMNS, event_rows
from ecgview.export.holter_table import grave_findings
from ecgview.review.editing import beats
from ecgview.review.editing import operations as ops
from ecgview.review.editing.decisions import decide, judge_event
from ecgview.review.editing.false_events import choices, reject
from ecgview.review.model.beat_counts import count_beats
from ecgview.review.model.counts import WaveOutcome, count
from ecgview.review.model.decisions import CONFIRMED, REJECTED, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.results.false_pauses import is_turbulent
from ecgview.review.results.findings import findings, findings_in_steps
from ecgview.review.results.holter import read_holter
from ecgview.review.results.on_paper import shown_rhythms, whole_rhythm
from ecgview.waves import QRS, Region
from tests.reviews import open_known, true_waves
from tests.signals import beat_times, ecg, fibrillation, hiss, record_of, write_wfdb

FS, RR, SECONDS = 100, 0.5, 200
AT = np.round(beat_times(SECONDS, RR) * FS).astype(int)
EPISODE = (11_025, 13_025)
"""It crosses the seam of two chunks."""
INSIDE = (EPISODE[0] < AT) & (EPISODE[1] > AT)


@pytest.fixture
def record(tmp_path):
    return open_record(write_wfdb(tmp_path, ecg(FS, SECONDS, RR), FS))


def suggesting(record, label, rhythm=None, marked=True):
    """The beats of the episode have that label, if they are marked at all."""
    waves = true_waves(record, RR)
    review = open_known(record, waves.take(marked | (waves.anchor < EPISODE[0]) | (waves.anchor > EPISODE[1])))
    spans = [(0, EPISODE[0], "N"), (*EPISODE, rhythm or "N"), (EPISODE[1], record.n_samples, "N")]
    labels = BeatLabels.of(AT, np.where(INSIDE, label, "N"), 0.8, map(Rhythm._make, spans)).take(marked | ~INSIDE)
    for chunk in range(len(review.state.chunks)):
        own = labels.between(*review.state.chunks.bounds(chunk))
        own = BeatLabels(own.at, own.symbol, own.confidence, own.rhythms, (0.9,) * len(own.rhythms))
        review.add_labels(review.run_id, chunk, own)
    return review


def listed(review):
    events = read_holter(review.state, review.record).events
    return [item for item in events if item.event.kind not in ("fastest", "slowest", "longest-qtc")]


def spans(review):
    return [item.event[:3] for item in listed(review)]


def on_paper(review):
    return [span for span in shown_rhythms(review.state, review.record, 0, SECONDS * FS) if span.name != "N"]


def labels(review):
    return "".join(beats.between(review.state, *EPISODE).label)


@pytest.mark.parametrize("rhythm", ["VT", None], ids=["span", "run"])
def test_paper_and_list_show_one_episode_and_deleting_it_relabels_its_beats(record, rhythm):
    with suggesting(record, "V", rhythm) as review:
        (item,), (span,) = listed(review), on_paper(review)
        assert (item.title, item.event.text) == ("Possible ventricular tachycardia", "40 beats, 120/min")
        assert span.name == "VT" and span[:2] == pytest.approx(item.event[1:3], abs=0.3 * FS)
        assert whole_rhythm(review.state, record, span._replace(start=12_500, stop=12_600)) == span
        review.do(beats.delete_rhythm(review.state, span))
        assert (listed(review), on_paper(review), labels(review)) == ([], [], "N" * 40)
        review.undo()
        assert (listed(review), on_paper(review), labels(review)) == ([item], [span], "V" * 40)


def test_moving_an_end_or_changing_the_rhythm_takes_the_labels_along(record):
    with suggesting(record, "V", "VT") as review:
        review.do(beats.move_rhythm(review.state, Rhythm(*EPISODE, "VT"), 12_025, EPISODE[1]))
        assert (spans(review), labels(review)) == ([("vt", 12_050, 13_000)], "N" * 20 + "V" * 20)
        review.do(beats.add_rhythm(review.state, Rhythm(12_025, EPISODE[1], "SVTA")))
        assert (spans(review), labels(review)) == ([("svt", 12_050, 13_000)], "N" * 20 + "S" * 20)
        assert listed(review)[0].title == "Supraventricular tachycardia"


@pytest.mark.parametrize("accepted", [False, True])
def test_a_suggested_episode_gives_way_to_beats_that_are_relabelled_or_deleted(record, accepted):
    with suggesting(record, "V", "VT") as review:
        if accepted:
            review.do(beats.accept_with_labels(review.state, [Region(11_000, 13_100)]))
        review.do(beats.relabel(beats.between(review.state, 12_525, EPISODE[1]), "N"))
        assert (spans(review), on_paper(review)) == ([("vt", 11_050, 12_500)], [(EPISODE[0], 12_525, "VT")])
        review.do(beats.delete_beats(review.state, beats.between(review.state, EPISODE[0], 12_525), record.leads))
        assert not on_paper(review) and "vt" not in [kind for kind, *_ in spans(review)]


@pytest.mark.parametrize("marked", [False, True])
def test_ventricular_fibrillation_has_no_beats_and_is_no_pause_until_it_is_rejected(record, marked):
    with suggesting(record, "Q", "VF", marked) as review:
        (item,), figures = listed(review), findings(review.state, record)
        assert item.event[:3] == ("vf", *EPISODE)
        assert (len(figures.beats), figures.longest_rr_ms) == (len(AT) - 40, 500)
        review.do(judge_event(review.state, item.key, REJECTED))
        assert spans(review)[0] == ("no-signal", 11_000, 13_050)  # its waves are too large for a pause


def marked_inside(review):
    waves = review.state.whole().waves
    return int(((waves.anchor >= EPISODE[0]) & (waves.anchor < EPISODE[1])).sum())


@pytest.mark.parametrize("accepted", [False, True])
def test_fibrillation_shows_no_waves_until_the_reviewer_names_another_rhythm(record, accepted):
    with suggesting(record, "Q", "VF") as review:
        assert (marked_inside(review), labels(review)) == (0, "")
        if accepted:
            review.do(beats.accept_with_labels(review.state, [Region(10_000, 14_000)]))
            assert marked_inside(review) == 0
            assert count(review.state, (25, 20, 40)).of(QRS, WaveOutcome.FALSE) == 0
            assert count_beats(review.state).matrix[NO_BEAT].sum() == 0
        (item,) = listed(review)
        review.do(reject(review.state, item.event, next(each for each in choices(item.event) if each.label == "V")))
        assert marked_inside(review) >= 3 * 39 and labels(review) == "V" * 40
        assert [each.event.text for each in listed(review) if each.event.kind == "vt"] == ["40 beats, 120/min"]
        review.undo()
        assert marked_inside(review) == 0


def test_a_tachycardia_keeps_its_rate_and_gives_no_count_where_complexes_are_lost(record):
    waves = true_waves(record, RR)
    lost = AT[INSIDE][4:-1:4]
    with open_known(record, waves.take(np.abs(waves.anchor[:, None] - lost).min(axis=1) > 0.1 * FS)) as review:
        found = BeatLabels.of(AT, np.where(INSIDE, "V", "N"), 0.8, [Rhythm(*EPISODE, "VT")]).take(~np.isin(AT, lost))
        for chunk in range(len(review.state.chunks)):
            review.add_labels(review.run_id, chunk, found.between(*review.state.chunks.bounds(chunk)))
        assert [(item.event.beats, item.event.rate) for item in listed(review)] == [(0, pytest.approx(120))]


def test_wild_swings_are_no_pause_where_they_overflow_into_gaps():
    signal = 3 * np.sin(np.arange(2000) / 6)
    assert is_turbulent(record_of(np.where(np.abs(signal) > 2.9, np.nan, signal), FS), 0, 2000)


def test_a_tachycardia_whose_complexes_were_not_found_is_no_pause(record):
    with suggesting(record, "V", "VT", marked=False) as review:
        assert spans(review) == [("vt", *EPISODE)] and findings(review.state, record).longest_rr_ms == 500


def test_what_was_marked_in_an_asystole_does_not_shorten_the_pause(tmp_path):
    signal = ecg(FS, SECONDS, RR)
    signal[slice(*EPISODE)] *= 0.1
    with suggesting(open_record(write_wfdb(tmp_path, signal, FS)), "Q", "ASYS") as review:
        assert [span for span in spans(review) if span[0] != "bradycardia"] == [("pause", 11_000, 13_050)]
        assert findings(review.state, review.record).longest_rr_ms == 20_500
        review.do(beats.relabel(beats.between(review.state, 11_990, 12_010), "V"))
        assert [span for span in spans(review) if span[0] == "pause"] == [
            ("pause", 11_000, 12_000),
            ("pause", 12_000, 13_050),
        ]


def test_a_pause_reaches_the_end_of_the_record_and_unreadable_time_is_none(tmp_path):
    signal = ecg(FS, 60)
    signal[5000:] *= 0.01
    waves = true_waves(record := open_record(write_wfdb(tmp_path, signal, FS)))
    with open_known(record, waves.take(waves.anchor < 5000)) as review:
        review.do(ops.toggle_unreadable(review.state, Region(1000, 2000)))
        assert spans(review) == [("no-signal", 950, 2050), ("pause", 4950, 5999)]


def test_atrial_fibrillation_lasts_as_long_as_it_can_be_read(record):
    with suggesting(record, "N", "AFIB") as review:
        review.do(ops.toggle_unreadable(review.state, Region(11_500, 12_000)))
        assert [item.event.size for item in listed(review) if item.event.kind == "af"] == [15]
        review.do(decide(review.state, Topic.THRESHOLD, {"fibrillation_s": 16}))
        assert "af" not in [kind for kind, *_ in spans(review)]


@pytest.mark.parametrize(("rhythm", "confidence"), [("VT", 0.9), (None, 0.8)])
def test_the_table_says_how_sure_the_model_was_and_what_the_reviewer_said(record, rhythm, confidence):
    def row(review):
        rows = (dict(zip(COLUMNS, row, strict=True)) for row in event_rows("rec", record, review.state))
        return next(tuple(row.values())[2:8] for row in rows if row["kind"] == "vt")

    suggesting(record, "V", rhythm).close()
    with open_known(record) as review:
        assert row(review) == (110.5, 130.0, 40, 120.0, confidence, "model-labelled")
        for said, status in ((CONFIRMED, "reviewed"), (REJECTED, "rejected")):
            review.do(judge_event(review.state, listed(review)[0].key, said))
            assert row(review)[-1] == status


def test_measuring_can_be_broken_off_after_each_chunk(record):
    with suggesting(record, "N") as review:
        *rests, found = findings_in_steps(review.state, record)
        assert len(rests) >= len(review.state.chunks) == 2 and not any(rests)
        assert (len(found.beats), found.intervals["Heart rate"]) == (len(AT), 120)


def test_a_long_table_of_beats_is_the_same_when_made_in_parts(record, monkeypatch):
    with suggesting(record, "V") as review:
        every = findings(review.state, record).beats
    whole = heart_rate.tabulate(every, record)
    monkeypatch.setattr(heart_rate, "_BEATS_AT_ONCE", 7)
    assert heart_rate.tabulate(every, record).tobytes() == whole.tobytes() and len(whole) == len(AT)


@pytest.fixture
def blocked(tmp_path):
    """Even beats at 37 a minute, in suggested atrial fibrillation."""
    record, at = open_record(write_wfdb(tmp_path, ecg(FS, 60, 1.6), FS)), np.round(beat_times(60, 1.6) * FS).astype(int)
    with open_known(record, true_waves(record, 1.6)) as review:
        review.add_labels(review.run_id, 0, BeatLabels.of(at, np.full(len(at), "N"), 0.8, [Rhythm(0, 60 * FS, "AFIB")]))
        yield review


def test_block_in_fibrillation_leaves_the_fibrillation_whole_even_when_rejected(blocked):
    (block,) = read_holter(blocked.state, blocked.record).standing("av-block")
    assert block.title == "Possible complete block in atrial fibrillation" and not choices(block.event)
    blocked.do(reject(blocked.state, block.event))
    holter = read_holter(blocked.state, blocked.record)
    assert not holter.grave and list(holter.fibrillation) == [(0, 60 * FS)]


@pytest.mark.parametrize("confirmed", [True, False])
def test_a_confirmed_block_outlasts_the_fibrillation_that_it_was_found_in(blocked, confirmed):
    block, atria = read_holter(blocked.state, blocked.record).standing("av-block", "af")
    if confirmed:
        blocked.do(judge_event(blocked.state, block.key, CONFIRMED))
    blocked.do(reject(blocked.state, atria.event, choices(atria.event)[0]))
    left = read_holter(blocked.state, blocked.record).standing("av-block", "af")
    assert [item.title for item in left] == ["Complete block"] * confirmed


def test_an_asystole_that_holds_large_waves_says_so(tmp_path):
    signal = ecg(FS, 60)
    signal[20 * FS : 50 * FS] = 2.5 * np.sin(np.pi * np.arange(30 * FS) / (7.3 * FS)) ** 1000 + hiss(30 * FS, 0.01)
    record = open_record(write_wfdb(tmp_path, signal, FS))
    waves = true_waves(record)
    with open_known(record, waves.take(~Region(20 * FS, 50 * FS).holds(waves))) as review:
        (line,) = grave_findings(read_holter(review.state, record), record)
    assert line.startswith("Possible asystole, 31") and line.endswith("may be unmarked beats")


def test_a_standstill_to_the_end_has_a_least_length(tmp_path):
    signal = ecg(FS, 60)
    signal[40 * FS :] = hiss(20 * FS, 0.003)
    record = open_record(write_wfdb(tmp_path, signal, FS))
    with open_known(record, true_waves(record).between(0, 40 * FS)) as review:
        (line,) = grave_findings(read_holter(review.state, record), record)
    assert line.startswith("Possible asystole, at least 20.49 s") and line.endswith("to the end of the record")


def test_unreadable_time_includes_all_of_a_stretch_with_no_readable_signal(tmp_path):
    signal = ecg(FS, 60)
    signal[20 * FS : 40 * FS] = fibrillation(20 * FS, FS, 3, 1)
    record = open_record(write_wfdb(tmp_path, signal, FS))
    waves = true_waves(record)
    with open_known(record, waves.take(~Region(20 * FS, 40 * FS).holds(waves))) as review:
        review.do(Edit("mark", unreadable=(Region(28 * FS, 30 * FS),)))
        assert read_holter(review.state, record).unread.length == pytest.approx(21 * FS, abs=2)


@pytest.mark.parametrize(("millivolts", "kind"), [(0.003, "pause"), (1, "no-signal")])
def test_three_seconds_without_a_beat_are_no_pause_if_full_of_large_waves(tmp_path, millivolts, kind):
    signal, gap = ecg(FS, 60, RR), Region(2030, 2330)
    signal[gap.start : gap.stop] = fibrillation(300, FS, 3, millivolts)
    record = open_record(write_wfdb(tmp_path, signal, FS))
    waves = true_waves(record, RR)
    with open_known(record, waves.take(~gap.holds(waves))) as review:
        assert [(item.event.kind, item.event.size) for item in listed(review)] == [(kind, 3.5)]
