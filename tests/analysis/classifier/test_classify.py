"""What the classifier must do with any record. Nothing here measures accuracy."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

from ecgview import delineate, open_record
from ecgview.analysis.classifier import CONTEXT_S, classify, ordinary_beat
from ecgview.analysis.intervals import GLOBAL, beats_of
from ecgview.beats import BeatLabels, Rhythm, rhythm_at
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.waves import QRS, Waves
from tests.signals import beat_times, ecg, record_of


def excerpt(data, name, start_s=0, seconds=60, leads=2):
    """Part of a MIT-BIH record, and its cardiologists' beats."""
    whole = open_record(data / "mitdb" / f"{name}.hea")
    start, stop = round(start_s * whole.fs), round((start_s + seconds) * whole.fs)
    truth = load_reference("atr", whole).beats.between(start, stop)
    record = Record.from_samples(whole.read(start, stop)[:leads], whole.fs, whole.leads[:leads])
    return record, BeatLabels.of(truth.at - start, truth.symbol)


def peaks(record, at):
    """Complexes with no limits."""
    at = np.asarray(at, int)
    return Waves.of(record.leads[:1], 0, QRS, np.column_stack([np.full_like(at, -1), at, np.full_like(at, -1)]))


def labelled(record, waves=None):
    waves = delineate(record).in_time_order() if waves is None else waves
    return classify(record, waves, 0, record.n_samples, ordinary_beat(record))


def said_of(truth, symbol, found):
    at = truth.at[truth.symbol == symbol]
    assert len(at) > 3
    return found.symbol[np.abs(found.at - at[:, None]).argmin(axis=1)]


@pytest.mark.parametrize("leads", [1, 2])
@pytest.mark.parametrize("detector", ["neural", "pan-tompkins"])
def test_ventricular_beats_are_found_after_any_detector(data, detector, leads):
    record, truth = excerpt(data, "119", leads=leads)
    waves = delineate(record, detector).in_time_order()
    found = labelled(record, waves)
    assert found.at.tolist() == beats_of(waves, record.fs)[GLOBAL].samples.tolist()
    assert set(said_of(truth, "V", found)) == {"V"}
    assert np.mean(said_of(truth, "N", found) == "N") > 0.95
    assert ((found.confidence > 0.25) & (found.confidence <= 1)).all()


def test_atrial_premature_beats_are_s(data):
    record, truth = excerpt(data, "100", 1150, 120)
    found = labelled(record, peaks(record, truth.at))
    assert set(said_of(truth, "A", found)) == {"S"}
    assert set(said_of(truth, "N", found)) == {"N"}


@pytest.mark.parametrize(("name", "symbol"), [("111", "L"), ("212", "R"), ("107", "/"), ("102", "/")])
def test_bundle_branch_block_and_pacing_are_not_ventricular(data, name, symbol):
    record, truth = excerpt(data, name)
    assert np.mean(said_of(truth, symbol, labelled(record)) == symbol.translate(str.maketrans("LR", "NN"))) > 0.97


@pytest.mark.parametrize("leads", [slice(None), slice(1, 2)], ids=["twelve leads", "one lead"])
@pytest.mark.parametrize(("name", "rhythm"), [("110", "AFIB"), ("5", "N")])
def test_ten_seconds_have_a_rhythm(data, name, rhythm, leads):
    whole = open_record(data / "ludb" / f"{name}.hea", gain=1000)
    record = Record.from_samples(whole.read()[leads], whole.fs, whole.leads[leads])
    assert labelled(record).rhythms == (Rhythm(0, record.n_samples, rhythm),)


@pytest.mark.parametrize("chunk_s", [120, 37.3])
@pytest.mark.parametrize(("name", "start_s"), [("201", 200), ("203", 0)])
def test_chunks_leave_no_seam(data, name, start_s, chunk_s):
    record, truth = excerpt(data, name, start_s, 400)
    waves, reach = peaks(record, truth.at), CONTEXT_S * round(record.fs)
    whole, parts = labelled(record, waves), []
    for start, stop in pairwise([*range(0, record.n_samples, round(chunk_s * record.fs)), record.n_samples]):
        parts.append(classify(record, waves.between(start - reach, stop + reach), start, stop, ordinary_beat(record)))
        edges = [edge for span in parts[-1].rhythms for edge in span[:2]]
        assert [start, *edges[1::2]] == [*edges[::2], stop]
    joined = BeatLabels.join(parts)
    assert "AFIB" in rhythm_at(whole.rhythms, whole.at)
    assert (joined.at.tolist(), joined.symbol.tolist()) == (whole.at.tolist(), whole.symbol.tolist())
    assert joined.rhythms == whole.rhythms
    np.testing.assert_allclose(joined.confidence, whole.confidence, atol=0.005)


@pytest.mark.parametrize("gain", [-1, 1e-3, 1e3])
def test_gain_and_polarity_do_not_matter(data, gain):
    record, truth = excerpt(data, "119")
    scaled, waves = Record.from_samples(record.read() * gain, record.fs, record.leads), peaks(record, truth.at)
    np.testing.assert_allclose(labelled(scaled, waves).confidence, labelled(record, waves).confidence, atol=0.005)


def test_a_lead_that_is_lost_leaves_the_other_to_decide(data):
    record, truth = excerpt(data, "119")
    samples = record.read()
    samples[1, 5000:15000] = np.nan
    found = labelled(Record.from_samples(samples, record.fs, record.leads), peaks(record, truth.at))
    assert found.symbol.tolist() == truth.symbol.tolist()


@pytest.mark.parametrize("filling", [np.nan, 0, 3.3])
def test_marks_where_there_is_no_signal_are_unclassifiable(filling):
    signal, at = ecg(seconds=60), beat_times(60) * 500
    signal[10_000:20_000] = filling
    record = record_of(signal)
    found = labelled(record, peaks(record, at))
    inside = (at > 10_000) & (at < 20_000)
    assert set(found.symbol[inside]) == {"Q"}
    assert not found.confidence[inside].any()
    assert set(found.symbol[~inside]) == {"N"}
    assert found.rhythms == (Rhythm(0, 30_000, "N"),)


@pytest.mark.parametrize("fs", [100, 128, 257.5, 2000])
def test_any_rate_will_do(fs):
    record = record_of(ecg(fs), fs)
    assert set(labelled(record, peaks(record, beat_times(10) * fs)).symbol) == {"N"}


@pytest.mark.parametrize("at", [[], [0], [700, 4999]])
def test_too_few_beats_are_not_judged_and_the_rhythm_still_covers_the_chunk(at):
    record = record_of(ecg())
    found = labelled(record, peaks(record, at))
    assert found.symbol.tolist() == ["Q"] * len(at)
    assert found.rhythms == (Rhythm(0, 5000, "N"),)


def test_classifying_loads_no_slow_library():
    program = """
import sys, numpy
from ecgview.analysis.classifier import classify, ordinary_beat
from ecgview.record import Record
from ecgview.waves import QRS, Waves
record = Record.from_samples(numpy.sin(numpy.arange(5000.0))[None], 500, ["II"])
waves = Waves.of(["II"], 0, QRS, numpy.arange(200, 5000, 400)[:, None] + [-9, 0, 9])
classify(record, waves, 0, 5000, ordinary_beat(record))
print(*{"scipy.signal", "sklearn", "torch", "onnxruntime"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["onnxruntime"]
