"""Grave rhythms, spliced into real recordings and found from end to end. Nothing here measures accuracy."""

from itertools import groupby

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from ecgview import delineate, find_events, label_beats, open_record
from ecgview.analysis.classifier.ventricles import ventricular_rhythms
from ecgview.export.holter_table import grave_findings
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.review.editing.false_events import choices, reject
from ecgview.review.results.holter import read_holter
from ecgview.review.results.on_paper import spikes_between
from ecgview.review.sources import completed, review_from
from ecgview.waves import QRS, P
from tests.cli.test_cli import read_csv, run
from tests.reviews import open_known
from tests.signals import beat_times, ecg, fibrillation, hiss, record_of, write_wfdb

FS = 360
START, STOP = 100 * FS, 140 * FS
"""Across the seam of two chunks."""


def above_chord(piece):
    return piece - np.linspace(piece[:, 0], piece[:, -1], piece.shape[1], axis=1)


class Patient:
    """Four minutes, with a quiet baseline in place of one stretch."""

    def __init__(self, data, name):
        self.whole = open_record(data / "mitdb" / name)
        self.beats, self.signal = load_reference("atr", self.whole).beats, self.whole.read(0, 240 * FS).copy()
        there = self.signal[:, START:STOP]
        there += np.random.default_rng(0).normal(0, 0.008, there.shape) - above_chord(there)

    def wave(self, symbol, first_s, last_s):
        at = self.beats.at[:-1][(self.beats.symbol[:-1] == symbol) & (np.diff(self.beats.at) > 0.55 * FS)][9]
        return above_chord(self.whole.read(at + round(first_s * FS), at + round(last_s * FS)))

    def repeat(self, wave, cycle_s, delay_s=0.3):
        for at in np.arange(START + delay_s * FS, STOP - wave.shape[1], cycle_s * FS).astype(int):
            self.signal[:, at : at + wave.shape[1]] += wave
        return self

    def record(self, leads=2):
        return Record.from_samples(self.signal[:leads], FS, self.whole.leads[:leads])


def events_of(record, detector="neural", **options):
    with completed(review_from(record, detector=detector, **options)) as review:
        return [item.event for item in read_holter(review.state, record).events]


def covering(record, detector="neural"):
    """The kinds of event that fill the stretch, and not much more."""
    events = events_of(record, detector)
    return {e.kind for e in events if abs(e.start - START) < 4 * FS and abs(e.stop - STOP) < 4 * FS}


@pytest.mark.parametrize("leads", [1, 2])
@pytest.mark.parametrize("name", ["112", "103"])
def test_the_p_waves_of_a_standstill_are_p_waves_in_a_pause(data, name, leads):
    patient = Patient(data, name)
    record = patient.repeat(patient.wave("N", -0.26, -0.06), 0.8).record(leads)
    inside = delineate(record).between(START + FS, STOP - FS)
    assert not len(inside.select("all", QRS)) and len(inside.select("all", P)) > 35
    assert "pause" in covering(record)


@pytest.mark.parametrize("leads", [1, 2])
def test_a_sustained_ventricular_tachycardia_does_not_become_normal(data, leads):
    patient = Patient(data, "233")
    record = patient.repeat(patient.wave("V", -0.12, 0.36), 0.38).record(leads)
    labels = [beat.label for beat in label_beats(record, "neural") if START + FS < beat.sample < STOP - FS]
    assert set(labels) == {"V"} and len(labels) == pytest.approx(100, abs=2)
    assert covering(record) == {"vt"}


@pytest.mark.parametrize("detector", ["neural", "pan-tompkins"])
@pytest.mark.parametrize("millivolts", [0.06, 0.3], ids=["fine", "coarse"])
def test_ventricular_fibrillation_is_found_after_any_detector(data, millivolts, detector):
    patient = Patient(data, "103")
    patient.signal[:, START:STOP] += fibrillation(2 * (STOP - START), FS, 5, millivolts).reshape(2, -1)
    assert covering(record := patient.record(), detector) == {"vf"}
    assert not len(delineate(record).between(START + FS, STOP - FS).select("all", QRS))


def test_an_abrupt_narrow_tachycardia_is_one_episode(data):
    patient = Patient(data, "103")
    assert covering(patient.repeat(patient.wave("N", -0.06, 0.26), 0.33).record()) == {"svt"}


@pytest.mark.parametrize(("rr_s", "title"), [(1.6, "Second-degree block"), (1.73, "Complete block")])
def test_unconducted_p_waves_are_block(data, rr_s, title):
    patient = Patient(data, "103")
    patient.repeat(patient.wave("N", -0.24, -0.06), 0.8).repeat(patient.wave("N", -0.06, 0.4), rr_s, 0.48)
    (block,) = (event for event in events_of(patient.record()) if event.kind == "av-block")
    assert block.title == title and block.size > 32


def test_a_real_sustained_tachycardia_is_marked_and_reported(data):
    whole = open_record(data / "vfdb/611")
    record = Record.from_samples(whole.read(1100 * 250, 1400 * 250), 250, whole.leads)
    longest = max((event for event in events_of(record) if event.kind in ("vt", "vf")), key=lambda event: event.size)
    assert (
        longest.kind == "vt"
        and longest.size > 195
        and longest.beats == pytest.approx(longest.size * longest.rate / 60, rel=0.05)
    )


def test_a_quick_bigeminy_is_no_tachycardia(data):
    record = open_record(data / "mitdb" / "233.hea")
    part = record_of(record.read(800 * 360, 900 * 360), 360)
    assert "vt" not in {event.kind for event in events_of(part)}


def test_pacing_spikes_are_found_also_where_they_capture_nothing():
    signal, spikes = ecg(seconds=60), np.round((beat_times(60) - 0.05) * 500).astype(int)
    signal[10_000:15_000] = np.random.default_rng(0).normal(0, 0.004, 5000)
    signal[spikes] += 1.5
    with completed(review_from(record := record_of(signal), detector="neural")) as review:
        events = [item.event[:3] for item in read_holter(review.state, record).events if item.event.kind == "pause"]
        assert events == [("pause", pytest.approx(9750, abs=30), pytest.approx(15_250, abs=30))]
        assert spikes_between(review.state, record, 0, 30_000).tolist() == spikes.tolist()
        assert "spikes that capture nothing" in grave_findings(read_holter(review.state, record), record)[0]


def test_a_steady_sinus_tachycardia_is_normal():
    assert {beat.label for beat in label_beats(record_of(ecg(fs=350, seconds=40, rr=0.56), 500), "neural")} == {"N"}


def test_turning_a_lead_over_moves_no_beat(data):
    lead = open_record(data / "mitdb/116").read(0, 60 * FS)[:1]
    upright, inverted = ([b.sample for b in label_beats(record_of(sign * lead, FS), "neural")] for sign in (1, -1))
    assert upright == pytest.approx(inverted, abs=1)


def test_the_command_writes_events_and_makes_no_rhythm_up_for_an_animal(tmp_path):
    signal = ecg(250, 60)
    signal[5000:10_000] = fibrillation(5000, 250)
    header, table = write_wfdb(tmp_path, signal, 250), tmp_path / "events.csv"
    assert run("events", header, "-o", table) == 0
    (row,) = (row for row in read_csv(table) if row["kind"] == "vf")
    assert list(row)[:8] == ["record", "kind", "start_s", "stop_s", "beats", "rate", "confidence", "status"]
    assert [float(row[name]) for name in ("start_s", "stop_s", "confidence")] == pytest.approx([20, 40, 1], abs=0.7)
    assert run("events", header, "--species", "dog", "-o", table) == 0
    assert not {"vf", "vt", "af", "svt"} & {row["kind"] for row in read_csv(table)}


def test_a_standstill_is_one_pause_even_where_the_detector_takes_its_p_waves_for_beats(data):
    patient = Patient(data, "103")
    record = patient.repeat(2 * patient.wave("N", -0.26, -0.07), 0.8).record()
    assert sum(START < at < STOP for at in delineate(record, "pan-tompkins").select("MLII", QRS).anchor) > 20
    assert "pause" in covering(record, "pan-tompkins")
    assert [event.kind for event in events_of(record) if event.is_grave] == ["pause"]


def test_a_published_detector_is_said_not_to_exclude_a_standstill(tmp_path, capsys):
    header = write_wfdb(tmp_path, ecg())
    for detector in ("neural", "pan-tompkins"):
        assert run("events", header, "--detector", detector) == 0
        assert ("cannot exclude a standstill" in capsys.readouterr().err) == (detector != "neural")


@pytest.mark.parametrize("seconds", [10, 150])
def test_a_wide_tachycardia_is_ventricular_even_with_no_other_beat_to_compare(data, seconds):
    beat = Patient(data, "221").wave("V", -0.1, 0.36)
    signal = np.tile(beat, int(seconds * FS / beat.shape[1]))
    record = Record.from_samples(signal + np.random.default_rng(0).normal(0, 0.01, signal.shape), FS, ["II", "V1"])
    assert max(event.size for event in events_of(record) if event.kind == "vt") > 0.85 * seconds
    assert find_events(record).query("kind == 'vt'").confidence.min() >= 0.5


def test_one_fibrillation_is_not_cut_up_by_its_steadier_stretches(data):
    assert sum(event.kind == "af" for event in events_of(open_record(data / "mitdb/221"))) <= 2


@pytest.mark.parametrize("millivolts", [0, 4])
def test_one_dropped_beat_is_block_unless_an_artefact_could_hide_it(millivolts):
    signal, time = ecg(seconds=40, rr=0.9), np.arange(20_000) / 500
    signal[(np.abs(time - 18.5 - 0.16) < 0.22)] = 0
    signal += millivolts * np.exp(-(((time - 18.75) / 0.12) ** 4)) * (time > 18.45)
    assert ("av-block" in [event.kind for event in events_of(record_of(signal))]) == (not millivolts)


def test_p_waves_that_are_not_in_the_signal_are_no_block(data):
    """This patient has sinus pauses, in which the detector marks a P wave where one is due."""
    part = record_of(open_record(data / "mitdb/232").read(0, 180 * FS), FS)
    assert "av-block" not in {event.kind for event in events_of(part)}


def test_a_slow_wide_rhythm_without_spikes_is_not_paced(data):
    part = record_of(open_record(data / "vfdb/607").read(0, 120 * 250), 250)
    assert "/" not in {beat.label for beat in label_beats(part, "neural")}


def test_ten_seconds_of_a_fast_tachycardia_with_no_baseline_are_ventricular(data):
    beat = Patient(data, "116").wave("V", -0.12, 0.23)
    signal = np.tile(beat, 10 * FS // beat.shape[1])
    signal += np.random.default_rng(0).normal(0, 0.01, signal.shape)
    assert {event.kind for event in events_of(record_of(signal, FS))} & {"vt", "svt"} == {"vt"}


def test_what_a_reviewer_calls_asystole_is_a_pause_however_large_its_waves():
    signal = ecg(250, 60)
    signal[5000:10_000] = fibrillation(5000, 250, 5, 0.6)
    with completed(review_from(record := record_of(signal, 250), detector="neural")) as review:
        (false,) = (item.event for item in read_holter(review.state, record).standing("vf"))
        review.do(reject(review.state, false, next(each for each in choices(false) if each.text == "Asystole")))
        ((pause,),) = read_holter(review.state, record).grave
        assert (pause.event.kind, pause.status) == ("pause", "reviewed") and pause.event.size > 19


@pytest.mark.parametrize(("scatter", "blocks"), [(0.005, 1), (0.2, 0)])
def test_slow_even_beats_in_atrial_fibrillation_are_complete_block(data, scatter, blocks):
    patient = Patient(data, "112")
    patient.signal[:, START:STOP] += fibrillation(2 * (STOP - START), FS, 6.5, 0.035).reshape(2, -1)
    beat = patient.wave("N", -0.06, 0.4)
    for at in START + (np.cumsum(np.random.default_rng(2).lognormal(0.35, scatter, 40)) * FS).astype(int) - FS:
        if at < STOP - beat.shape[1]:
            patient.signal[:, at : at + beat.shape[1]] += beat
    lasting = [event for event in events_of(patient.record()) if event.size > 20]
    (atria,) = (event.title.lower() for event in lasting if event.kind in ("af", "flutter"))
    assert [event.title for event in lasting if event.kind == "av-block"] == [f"Complete block in {atria}"] * blocks


def test_orderly_moments_do_not_cut_one_fibrillation_up():
    ordinary, orderly, chaotic = np.array([[1, 0, 0, 0], [0, 0.9, 0.1, 0], [0, 0.1, 0.9, 0]])
    chances = np.repeat([ordinary, orderly, chaotic, orderly, chaotic, ordinary], 45, axis=0)
    assert [kind for kind, _ in groupby(ventricular_rhythms(chances, np.empty(0, int)).tolist())] == [0, 1, 2, 0]


@pytest.mark.parametrize("hz", [4, 6])
def test_tremor_through_which_the_complexes_march_is_no_fibrillation(data, hz):
    signal, time = open_record(data / "mitdb/112").read(0, 240 * FS).copy(), np.arange(STOP - START) / FS
    signal[:, START:STOP] += 0.3 * np.sin(2 * np.pi * hz * time + 2 * np.sin(time)) * (1 + 0.3 * np.sin(2.3 * time))
    assert not [event for event in events_of(record_of(signal, FS)) if event.is_grave]


def test_real_coarse_fibrillation_is_one_episode_with_no_waves(data):
    part = record_of(open_record(data / "vfdb/430").read(900 * 250, 1020 * 250), 250)
    with completed(review_from(part, detector="neural")) as review:
        (item,) = read_holter(review.state, part).standing("vf")
        assert item.event.size > 90 and not len(review.state.view(0, 90 * 250))


@pytest.mark.parametrize(("start_s", "seconds"), [(30, 7), (54, 6.5)], ids=["within", "to the end"])
def test_false_beats_at_the_ends_of_a_standstill_do_not_shorten_it(tmp_path, start_s, seconds):
    signal = np.array([ecg(250, 60), 0.8 * ecg(250, 60)])
    signal[:, start_s * 250 : (start_s + 6) * 250] = hiss(6 * 250, 0.003)
    with completed(open_known(record := open_record(write_wfdb(tmp_path, signal, 250)))) as review:
        sizes = [item.event.size for item in read_holter(review.state, record).standing("pause")]
    assert sizes == [pytest.approx(seconds, abs=0.02)]


@pytest.mark.parametrize("has_p_waves", [True, False])
def test_a_long_standstill_is_asystole_and_says_whether_the_atria_go_on(data, has_p_waves):
    patient = Patient(data, "103")
    record = patient.repeat(has_p_waves * patient.wave("N", -0.26, -0.06), 0.8).record()
    with completed(review_from(record, detector="neural")) as review:
        (line,) = grave_findings(read_holter(review.state, record), record)
    assert line.startswith("Possible asystole, 4") and ("P waves that are not conducted" in line) == has_p_waves


def test_salvos_with_rests_between_them_are_no_one_tachycardia(data):
    part = record_of(open_record(data / "vfdb/609").read(1930 * 250, 2030 * 250), 250)
    salvos = [event for event in events_of(part) if event.kind == "vt" and 48 * 250 < event.start < 59 * 250]
    assert len(salvos) >= 3 and max(event.size for event in salvos) < 3


def test_no_notice_gives_other_times_for_a_standstill_than_its_event(data, tmp_path, capsys):
    part = open_record(data / "vfdb/427").read(1400 * 250, 1700 * 250)
    assert run("events", write_wfdb(tmp_path, part, 250)) == 0
    printed = capsys.readouterr()
    assert "Possible asystole, at least 2 min" in printed.out and "to the end of the record" in printed.out
    assert "No beats were found" not in printed.err


@pytest.mark.parametrize(("seconds", "millivolts", "kind"), [(6, 0, "pause"), (9, 0, "pause"), (9, 0.25, "vf")])
def test_a_pause_in_atrial_fibrillation_is_told_from_ventricular_fibrillation(data, seconds, millivolts, kind):
    rng, beat = np.random.default_rng(1), Patient(data, "100").wave("N", -0.07, 0.47)
    waves = sosfiltfilt(butter(2, (4.5, 8), "bandpass", fs=FS, output="sos"), rng.normal(size=120 * FS))
    signal = np.outer([0.05, 0.03], waves / waves.std()) + rng.normal(0, 0.008, (2, len(waves)))
    times = np.cumsum(rng.uniform(0.55, 1.1, 120))
    for at in (FS * (times + (seconds - 0.8) * (times > 50))).astype(int):
        signal[:, at : at + beat.shape[1]] += beat
    signal[:, round(50.3 * FS) : round(58.3 * FS)] += fibrillation(16 * FS, FS, 5, millivolts).reshape(2, -1)
    assert [event.kind for event in events_of(record_of(signal[:, : 90 * FS], FS)) if event.is_grave] == [kind]
