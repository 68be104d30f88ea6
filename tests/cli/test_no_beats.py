"""No command is silently empty."""

import numpy as np
import pytest

from ecgview.cli import main
from tests.signals import ecg, hiss, write_wfdb

FS = 250
COMMANDS = pytest.mark.parametrize("command", ["detect", "beats", "measure"])


@pytest.fixture
def warnings(tmp_path, capsys):
    def run(command, samples):
        assert main([command, str(write_wfdb(tmp_path, samples, FS)), "--jobs", "1"]) == 0
        printed = capsys.readouterr()
        assert "No beats" not in printed.out
        return printed.err

    return run


@COMMANDS
def test_a_clean_record_gets_no_warning(warnings, command):
    assert warnings(command, [ecg(FS), ecg(FS)]) == ""


@COMMANDS
def test_signal_without_beats_is_told_with_what_to_try(warnings, command):
    said = warnings(command, np.sin(np.arange(20 * FS) / FS * 2))
    assert "No beats were found in any lead in the whole record, though there is signal" in said
    assert all(word in said for word in ("ventricular fibrillation", "--detector", "--fs", "--species"))


@COMMANDS
def test_a_flat_lead_says_that_it_is_flat(warnings, command):
    assert "lead V5 in the whole record: the signal is flat" in warnings(command, [ecg(FS), np.zeros(10 * FS)])


@COMMANDS
def test_an_asystole_to_the_end_is_told(warnings, command):
    said = warnings(command, np.r_[ecg(FS, 125), hiss(7 * FS, 0.003)])
    assert "to the end of the record: the signal is nearly flat. Check for asystole" in said


def test_measure_says_what_it_left_out(warnings):
    noisy = ecg(FS, 30)
    noisy[10 * FS : 16 * FS] += hiss(6 * FS, 1)
    assert "seems unreadable (noise): 6 s of V5" in warnings("measure", [ecg(FS, 30), noisy])
