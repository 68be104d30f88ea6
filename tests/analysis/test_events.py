import warnings

import numpy as np
import pytest
import wfdb

from ecgview import open_record
from ecgview.analysis.events import rates
from ecgview.analysis.events.episodes import episodes
from ecgview.analysis.events.pauses import pauses
from ecgview.analysis.events.thresholds import Thresholds
from ecgview.analysis.heart_rate import BEAT, binned, running_rate, variability
from ecgview.beats import Rhythm
from ecgview.clock import Clock, time_of_day
from ecgview.export.beats_csv import beat_rows
from ecgview.export.holter_table import hourly_rows
from ecgview.review.editing.decisions import judge_event
from ecgview.review.model.decisions import REJECTED
from ecgview.review.results.findings import findings
from ecgview.review.results.holter import read_holter
from ecgview.review.sources import review_from
from ecgview.spans import Spans
from tests.reviews import open_known, true_waves
from tests.signals import ecg, write_wfdb

NOTHING = Spans.of(())


def table(classes, rr_ms=1000):
    """At 1,000 Hz. A space is a gap before the next beat."""
    names = list(classes.replace(" ", ""))
    beats = np.zeros(len(names), BEAT)
    beats["class"], beats["rr_ms"], beats["qtc_ms"] = names, rr_ms, np.nan
    beats["at"] = np.cumsum(beats["rr_ms"])
    beats["rr_ms"][np.cumsum([0, *map(len, classes.split()[:-1])])] = np.nan
    return beats


def found(beats, *kinds, rejected=(), rhythms=(), is_human=True, from_file=False, **thresholds):
    limits, rate = Thresholds(**thresholds), running_rate(beats, 8)
    events = [
        *episodes(beats, [Rhythm(*span) for span in rhythms], 1000, limits, is_human, from_file),
        *pauses(beats, 1000, limits.pause_s),
        *rates.extremes(beats, rate, limits, rejected),
        *rates.slow_and_fast(beats, rate, NOTHING, 1000, limits),
    ]
    return sorted((event for event in events if event.kind in kinds), key=lambda event: event.start)


def test_runs_are_counted_whole_and_never_across_a_gap():
    events = found(table("NVVNVVVVNSSNSSSNV VVNS SS"), "couplet", "v-run", "s-run")
    assert [(e.kind, e.start, e.text) for e in events] == [
        ("couplet", 2000, "60/min"), ("v-run", 5000, "4 beats, 60/min"), ("s-run", 13000, "3 beats, 60/min"),
        ("couplet", 18000, "60/min"),
    ]  # fmt: skip
    assert not found(table("NVVVVN"), "v-run", v_run=5)


@pytest.mark.parametrize(
    ("rr_ms", "is_human", "kinds"),
    [(600, True, ["v-run", "s-run"]), (599, True, ["vt", "svt"]), (200, False, ["v-run", "s-run"])],
)
def test_a_humans_run_of_over_100_a_minute_is_a_tachycardia(rr_ms, is_human, kinds):
    events = found(table("NVVVNSSSN", rr_ms), "vt", "v-run", "svt", "s-run", is_human=is_human)
    assert [event.kind for event in events] == kinds


def test_a_span_and_the_runs_that_touch_it_are_one_episode():
    (event,) = found(table("NN" + "VVVVQVVVVNVVVV" + "NN", 400), "vt", "v-run", rhythms=[(1900, 5500, "VT")])
    assert (event.start, event.stop, event.beats, event.rate) == (1200, 6400, 14, 150)


def test_every_labelled_rhythm_but_the_ordinary_one_is_an_event():
    rhythms = [(0, 2000, "N"), (2000, 4000, "BII"), (4000, 6000, "BIII"), (6000, 8000, "NOD"), (8000, 9000, "VFL")]
    events = found(table("N" * 9), "av-block", "rhythm", "vf", rhythms=rhythms)
    assert [(e.kind, e.start, e.stop, e.title) for e in events] == [
        ("av-block", 2000, 6000, "Complete block"), ("rhythm", 6000, 8000, "Junctional rhythm"),
        ("vf", 8000, 9000, "Ventricular flutter"),
    ]  # fmt: skip


def test_a_short_rest_of_the_pacemaker_does_not_end_the_pacing():
    events = found(table("//NNN///" + "N" * 12 + "//" + "N" * 12 + "///"), "paced")
    assert [(event.start, event.stop) for event in events] == [(1000, 8000), (35_000, 37_000)]


def test_patterns_need_single_v_beats_in_turn():
    assert [(e.start, e.stop) for e in found(table("NVNVNVNVNNVNVNNVNVNVVNVN VNV"), "bigeminy")] == [(2000, 8000)]
    assert [(e.start, e.stop) for e in found(table("NNVNNVNNVNVNNVNN VNNV"), "trigeminy")] == [(3000, 9000)]


def test_a_slow_or_fast_rate_must_last():
    rr = np.repeat([1000, 1500, 1000, 1500, 1000, 400, 1000], [20, 30, 60, 5, 20, 100, 20])
    slow, fast = found(table("N" * len(rr), rr), "bradycardia", "tachycardia")
    assert (slow.kind, fast.kind) == ("bradycardia", "tachycardia")
    assert [slow.start, slow.stop, fast.start, fast.stop] == pytest.approx([20_000, 65_000, 152_500, 192_500], abs=2000)


def test_a_gap_is_no_pause_and_a_rejected_extreme_gives_way():
    rr = np.r_[[1000] * 10, 2000, [1000] * 10, 9000, [1000] * 10, 1999, [1000] * 10]
    beats = table("N" * 21 + " " + "N" * 22, rr)
    (pause,), (slowest,) = found(beats, "pause"), found(beats, "slowest")
    assert pause[1:4] == (10_000, 12_000, 2.0) and slowest.size == pytest.approx(60 * 8 / 9)
    assert len(found(beats, "slowest", rejected=[slowest])) == 2


def test_a_standstill_is_no_part_of_the_slowest_rate():
    (slowest,) = found(table("N" * 41, np.r_[[1000] * 20, 60_000, [1200] * 20]), "slowest")
    assert slowest.size == 50


def test_one_stray_qtc_is_not_the_longest():
    beats = table("N" * 100)
    beats["qtc_ms"] = np.r_[[400] * 20, 700, [400] * 29, [460] * 20, [400] * 30]
    assert [event.size for event in found(beats, "longest-qtc")] == [460]


def test_a_bin_has_the_mean_rate_of_its_known_intervals_and_an_empty_one_has_none():
    beats = table("NNVN NSN", [1000, 500, 500, 1000, 7000, 400, 400])
    bins = binned(beats, running_rate(beats, 2), np.array([0, 4000, 8000, 12_000]))
    assert (bins.beats.tolist(), bins.v.tolist(), bins.s.tolist()) == ([4, 0, 3], [1, 0, 0], [0, 0, 1])
    np.testing.assert_allclose(
        [bins.mean, bins.least, bins.most], [[90, np.nan, 150], [80, np.nan, 150], [120, np.nan, 150]]
    )


def holter_of(data, name):
    record = open_record(data / "mitdb" / name)
    with review_from(record, "atr") as review:
        return read_holter(review.state, record)


def test_variability_equals_neurokits_over_normal_to_normal_intervals(data):
    atr = wfdb.read_annotations(str(data / "mitdb/233"), annotator="atr")
    symbol, at = (np.array(each)[np.isin(atr.symbol, list("NVAF"))] for each in (atr.symbol, atr.sample))
    is_nn = (symbol[1:] == "N") & (symbol[:-1] == "N")
    with warnings.catch_warnings(action="ignore"):
        import neurokit2

        theirs = neurokit2.hrv_time({"RRI": np.diff(at)[is_nn] / 0.36, "RRI_Time": at[1:][is_nn] / 360}, 360)
    ours = variability(holter_of(data, "233").beats, 2)
    assert ours.intervals == is_nn.sum()
    assert ours[1:] == pytest.approx(theirs[["HRV_SDNN", "HRV_RMSSD", "HRV_pNN50"]].to_numpy()[0], rel=1e-4)


def test_ventricular_flutter_is_no_pause(data):
    holter = holter_of(data, "207")
    assert np.nanmax(holter.beats["rr_ms"]) < 3000 and "vf" in [item.event.kind for item in holter.events]


@pytest.mark.parametrize(("millivolts", "kind"), [(0.15, "pause"), (1.5, "no-signal")])
def test_large_waves_without_beats_are_no_pause_but_blocked_p_waves_are(tmp_path, millivolts, kind):
    signal, time = ecg(100, 60), np.arange(1000) / 100
    signal[2000:3000] = millivolts / 2 * np.sin(2 * np.pi * 4 * time) + np.sin(2 * np.pi * 0.2 * time)
    waves = true_waves(record := open_record(write_wfdb(tmp_path, signal, 100)))
    with open_known(record, waves.take(waves.anchor // 1000 != 2)) as review:
        events = read_holter(review.state, record).events
        assert [item.event[:3] for item in events if item.event.size == 11] == [(kind, 1950, 3050)]
        assert (findings(review.state, record).intervals["Heart rate"] == 60) == (kind == "no-signal")


def test_rejected_pauses_and_episodes_are_in_no_figure(data):
    with review_from(record := open_record(data / "mitdb/219"), "atr") as review:
        before = read_holter(review.state, record)
        false = [item.key for item in before.events if item.event.kind in ("pause", "af")]
        for event in false:
            review.do(judge_event(review.state, event, REJECTED))
        after, figures = read_holter(review.state, record), findings(review.state, record)
        assert max(row[-1] or 0 for row in beat_rows("", record, review.state)) < 2000
    assert before.fibrillation and not after.fibrillation and not figures.fibrillation_s
    assert sum(item.said == REJECTED for item in after.events) == len(false)
    assert np.nanmax(figures.beats.at - figures.beats.previous) < 2 * record.fs
    assert np.nanmax(after.beats["rr_ms"]) < 2000 < np.nanmax(before.beats["rr_ms"])


def test_the_clock_names_and_finds_times_of_day():
    clock = Clock(100, 30 * 3600, time_of_day(23, 30, 0))
    assert [clock.text(at, 1) for at in (0, 179_999, 180_000)] == ["d1 23:30:00.0", "d1 23:59:59.9", "d2 00:00:00.0"]
    typed = ("0:15", "d3 0:15", "23:30", "+1:15", "75", "d3 9:00", "25:00", clock.text(12_340, 1))
    assert list(map(clock.sample_of, typed)) == [270_000, 8_910_000, 0, 450_000, 7500, None, None, 12_340]
    assert clock.ticks(0, 600_000, 3000) == [(180_000, "d2 00:00"), (540_000, "d2 01:00")]
    assert (
        Clock(100, 3600).sample_of("1:15") == Clock(100, 3600).sample_of("+1:15") == 7500
        and time_of_day(0, 0, 0) is time_of_day("", 1, 1) is None
    )


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("sierra/v103.xml", "07:27:34"),
        ("aecg/hl7-example.xml", "09:10:00"),
        ("dicom/ecgtoolkit.dcm", "09:10:00"),
        ("scp/ecgtoolkit.scp", "09:10:00"),
        ("edf/generator.bdf", "12:45:54"),
        ("ishne/thew-12lead.ecg", "07:00:00"),
        ("wfdb/multifreq-212/03700181.hea", "17:27:45"),
    ],
)
def test_the_start_is_read_from_the_file(data, name, start):
    assert Clock(1, 1, open_record(data / "formats" / name).start_s).text(0) == start


@pytest.mark.parametrize("count", [1, 4, 15])
def test_the_longest_qtc_is_that_of_a_search_through_every_window(count, monkeypatch):
    monkeypatch.setattr(rates, "_PROBED_WINDOWS", 8)
    beats = np.zeros(2000, BEAT)
    beats["at"], beats["rr_ms"], beats["class"] = np.arange(2000) * 100, 1000, "N"
    beats["qtc_ms"] = np.random.default_rng(count).normal(420, 30, 2000)
    medians = np.median(np.lib.stride_tricks.sliding_window_view(beats["qtc_ms"], count), axis=1)
    assert [(e.start, e.size) for e in found(beats, "longest-qtc", qtc_beats=count)] == [
        (100 * medians.argmax(), medians.max())
    ]


def test_the_hourly_table_adds_up_and_has_no_column_of_zeros(data):
    record = open_record(data / "mitdb/119")
    head, _, total = hourly_rows(holter_of(data, "119"), record)
    assert dict(zip(head, total, strict=True)).items() >= {"Beats": "1987", "V beats": "444", "Mean": "66"}.items()
    assert head[-2:] == ["Fastest", "V beats"]


def test_no_threshold_hides_a_ventricular_tachycardia():
    assert [event.beats for event in found(table("NVVVVN", 400), "vt", v_run=10)] == [4]


def test_a_slow_run_after_a_tachycardia_is_no_part_of_it():
    beats = table("N" + "V" * 60, [1000] + [300] * 30 + [1200] * 30)
    events = found(beats, "vt", "v-run", rhythms=[(1200, 10_100, "VT")])
    assert [(e.kind, e.beats, round(e.rate)) for e in events] == [("vt", 30, 200), ("v-run", 30, 50)]


def test_a_tachycardia_whose_beats_were_not_found_has_a_length_and_no_rate():
    (event,) = found(table("NNVVNN"), "vt", rhythms=[(2900, 4100, "VT")])
    assert event.text == "1.0 s"


@pytest.mark.parametrize(("from_file", "count"), [(True, 20), (False, 0)])
def test_an_uneven_tachycardia_keeps_the_count_that_a_file_gives(from_file, count):
    beats = table("V" * 20, [300, 300, 300, 580] * 5)
    assert [e.beats for e in found(beats, "vt", rhythms=[(200, 7500, "VT")], from_file=from_file)] == [count]


def test_slow_ventricular_beats_after_a_rest_do_not_lengthen_a_tachycardia():
    events = found(table("N" + "V" * 34, [1000] + [300] * 30 + [1500] * 4), "vt", "v-run")
    assert [(e.kind, e.beats, round(e.rate)) for e in events] == [("vt", 30, 200), ("v-run", 4, 40)]


def test_a_few_marks_at_its_start_give_a_tachycardia_no_count_and_no_rate():
    (event,) = found(table("N" + "V" * 9, 300), "vt", rhythms=[(500, 8600, "VT")])
    assert event.text == "8.1 s"


def test_asystole_is_graver_than_a_salvo_and_a_short_pause_is_not():
    beats = table("NNVVVNN", [1000, 4000, 400, 400, 400, 1000, 12_000])
    ranked = sorted(found(beats, "pause", "vt"), key=lambda event: event.gravity)
    assert [event.title for event in ranked] == ["Asystole", "Ventricular tachycardia", "Pause"]


def test_a_short_pause_comes_after_every_grave_event():
    events = found(table("NNNNN", [1000, 2500, 1000, 1000, 1000]), "pause", "av-block", rhythms=[(4500, 6500, "BII")])
    assert [event.kind for event in sorted(events, key=lambda event: event.gravity)] == ["av-block", "pause"]
