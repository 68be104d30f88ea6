"""The figures of a long record's report, from known beats."""

import re

import numpy as np
import pytest
import wfdb

from tests.cli.test_cli import run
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
    assert re.findall(r"Atrial fibrillation [^(]*\(([\d.]+) %\)", text) == ["25.0"]
