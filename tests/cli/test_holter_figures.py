"""The figures of a long record's report, from known beats."""

import re

import numpy as np
import pytest
import wfdb

from ecgview import measure, open_record
from ecgview.review.editing import beats
from tests.cli.test_cli import run
from tests.reviews import open_known, true_waves
from tests.signals import ecg, write_wfdb
from tests.ui.printing.test_report import texts

FS = 250


def report(folder, signal, samples, symbols, notes=None):
    header = write_wfdb(folder, signal, FS)
    wfdb.wrann("rec", "atr", np.array(samples), list(symbols), aux_note=notes, write_dir=str(folder))
    assert run("export", header, "--from", "atr", "--format", "pdf", "-o", folder / "report.pdf") == 0
    return texts(folder / "report.pdf")[0]


@pytest.mark.parametrize("paced", "/f")
def test_paced_beats_are_left_out_of_the_variability(qapp, tmp_path, paced):
    """Of 360 beats a second apart, every tenth is paced and late. Each takes two of the 359 intervals with it."""
    is_paced = np.arange(360) % 10 == 5
    samples = FS // 2 + FS * np.arange(360) + 50 * is_paced
    text = report(tmp_path, ecg(FS, 360), samples, np.where(is_paced, paced, "N"))
    assert "SDNN 0.0 ms, RMSSD 0.0 ms, pNN50 0.0 %, over 287 normal-to-normal intervals" in text


def test_the_burden_of_fibrillation_is_a_share_of_the_readable_time(qapp, tmp_path):
    """Of six minutes, the first is fibrillation and the fourth and fifth are a gap."""
    signal = ecg(FS, 360)
    signal[180 * FS : 300 * FS] = np.nan
    beats = [(at, "N", "") for at in range(FS // 2, len(signal), FS) if np.isfinite(signal[at])]
    marks = sorted([(0, "+", "(AFIB"), (60 * FS, "+", "(N"), *beats])
    samples, symbols, notes = zip(*marks, strict=True)
    text = report(tmp_path, signal, samples, symbols, list(notes))
    assert re.findall(r"Atrial fibrillation [^(]*\(([\d.]+) % of the readable time\)", text) == ["25.0"]


def with_rhythms(tmp_path, beats, rhythms):
    marks = sorted(
        [
            *((round(at * FS), "+", f"({name}") for at, name in rhythms),
            *((round(at * FS), symbol, "") for at, symbol in beats),
        ]
    )
    samples, symbols, notes = zip(*marks, strict=True)
    signal = ecg(FS, 360)
    signal[60 * FS : 72 * FS] *= 0.05
    return report(tmp_path, signal, samples, symbols, list(notes))


def test_a_pause_block_and_a_sustained_tachycardia_stay_out_of_the_variability_and_are_on_page_1(qapp, tmp_path):
    times = np.r_[0.5:60:1, 72.5:120:1, 120.5:160:2, 160.5:200:1, 200.4:260:0.4, 260.5:360:1]
    rhythms = [(0, "N"), (120, "BII"), (160, "N"), (200, "SVTA"), (260.3, "N"), (300, "NOD"), (330, "N")]
    text = with_rhythms(tmp_path, [(at, "N") for at in times], rhythms)
    assert "SDNN 0.0 ms, RMSSD 0.0 ms" in text and "slowest 30/min" in text
    assert "Grave findings Asystole, 13.00 s, at 1:00. Second-degree block, 40 s, 30/min, at 2:00." in text
    # From its first beat to its last.
    assert "1 run of tachycardia. Longest and fastest run 59 s, 150/min, at 3:20." in text
    assert "Junctional rhythm 1 episode: 30 s, 60/min, at 5:00." in text


def test_a_paced_records_qtc_comes_with_a_word_of_pacing(qapp, tmp_path):
    waves = true_waves(record := open_record(write_wfdb(tmp_path, ecg())))
    with open_known(record, waves) as review:
        review.do(beats.relabel(beats.between(review.state, 0, 5000), "/"))
    assert run("export", record.path, "--format", "pdf", "-o", tmp_path / "r.pdf") == 0
    assert "The beats are paced" in texts(tmp_path / "r.pdf")[0] and measure(record)["paced_beats"] == 10


def test_a_dropped_beat_under_the_pause_limit_stays_out_of_the_variability(qapp, tmp_path):
    times = np.delete(np.arange(0.5, 359, 0.8), [100, 200])
    assert "SDNN 0.0 ms" in report(tmp_path, ecg(FS, 360), np.round(times * FS).astype(int), "N" * len(times))


def test_every_sustained_run_and_the_fastest_have_strips_and_page_1_counts_them(qapp, tmp_path):
    runs = [np.arange(20, 70, 0.5), np.arange(120, 155, 0.5), np.arange(200, 202, 0.3), np.arange(250, 253, 0.5)]
    normal = [at for at in np.arange(0.5, 359) if not any(run[0] - 1 < at < run[-1] + 1 for run in runs)]
    times, symbols = zip(
        *sorted([*((at, "N") for at in normal), *((at, "V") for at in np.concatenate(runs))]), strict=True
    )
    report(tmp_path, ecg(FS, 360), np.round(np.array(times) * FS).astype(int), symbols)
    first, *rest = texts(tmp_path / "report.pdf")
    assert "(the longest of 4, 2 of them sustained)" in first
    assert re.findall(r"Ventricular tachycardia, [^.]*? at (\d:\d\d)\.(?! Its end)", " ".join(rest)) == [
        "0:20",
        "2:00",
        "3:20",
    ]
