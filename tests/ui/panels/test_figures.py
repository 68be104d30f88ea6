"""The window's figures follow what was on screen, and are those of the exports."""

import csv

import numpy as np
from PyQt6.QtCore import Qt

from ecgview import open_record
from ecgview.waves import Waves
from tests.reviews import open_known, true_waves
from tests.signals import ecg, write_wfdb


def accept_all(user):
    user.press("Home")
    for _ in range(50):
        user.press("Space")
        if "is done" in user.messages or "is accepted" in user.messages:
            return
    raise AssertionError("The end never came.")


def exported(user, folder, action="export_counts"):
    user.will_pick(path := folder / f"{action}.csv")
    user.choose(action)
    user.wait()
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_hidden_fused_row_is_not_counted(user, header, tmp_path):
    user.window.resize(1700, 760)
    user.open(header)
    user.press("Alt+P")
    assert "Deleted 20 P waves" in user.messages
    accept_all(user)
    row = exported(user, tmp_path)[0]
    assert (row["P_false"], row["leads"], row["note"], row["coverage"]) == ("20", "II V5", "", "100.0%")


def test_a_page_of_three_by_four_covers_a_third_and_is_not_done(user, tmp_path):
    leads = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
    open_known(record := open_record(write_wfdb(tmp_path, [0.5 * ecg()] * 12, leads=leads))).close()
    user.window.resize(1800, 1100)
    user.window.open(tmp_path)
    user.wait()
    user.press("9", "Space")
    row = exported(user, tmp_path)[0]
    assert (row["coverage"], user.window.worklist.status_of(record.path)) == ("31.2%", "31 %")
    assert "Not every lead" in row["note"]


def test_unticking_a_lead_leaves_the_accuracy_of_the_other(user, header, tmp_path):
    def untick(dialog):
        dialog.channels.item(1, 0).setCheckState(Qt.CheckState.Unchecked)
        user.qtbot.waitUntil(lambda: bool(dialog.result_record) and len(dialog.result_record.leads) == 1)

    user.open(header)
    accept_all(user)
    user.will_answer(untick)
    user.choose("signal_settings")
    user.wait()
    user.wait()
    row = exported(user, tmp_path)[0]
    assert (row["leads"], row["QRS_tot"], row["QRS_corr"], row["coverage"]) == ("II", "10", "10", "100.0%")


def test_the_panel_and_the_export_both_leave_an_interval_across_a_gap_empty(user, tmp_path):
    signal = ecg()
    signal[1500:3000] = np.nan
    record = open_record(write_wfdb(tmp_path, [signal, signal]))
    open_known(record, Waves.from_rows(w for w in true_waves(record) if not 1500 <= w.peak < 3000)).close()
    user.open(record.path)
    shown = []
    for beat in (3, 4):
        user.click(user.marker("II", "QRS", beat, 1))
        shown.append(user.beat_measure("RR"))
    assert shown == [["-", "-"], ["1000", "1000"]]
    rows = exported(user, tmp_path, "export_measurements")
    assert [row["rr_ms"] for row in rows if row["time_s"] == "6.5"] == [""] * 3
