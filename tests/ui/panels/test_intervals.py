"""The five calipers on the median beat."""

import shutil

import pytest
from PyQt6.QtCore import QPointF

from ecgview import measure, open_record
from ecgview.beats import P_ON, QRS_ON, T_OFF
from ecgview.waves import OFFSET
from tests.cli.test_cli import run
from tests.reviews import open_known, rows, true_waves
from tests.signals import ecg, write_wfdb
from tests.ui.printing.test_report import texts


def opened(user):
    user.push("Intervals")
    user.wait()
    return user.workspace.details.views["Intervals"]


def drag(user, panel, limit, to_ms):
    """Returns the values beside the plot."""
    box = panel.plot.getViewBox()
    start, end = (
        panel.plot.mapFromScene(box.mapViewToScene(QPointF(x, 0.1))) for x in (panel.lines[limit].value(), to_ms)
    )
    user.drag_on_plot(panel.plot, start, end)
    user.wait()
    return [panel.table.texts(row)[0] for row in range(panel.table.rowCount())]


def test_a_drag_sets_the_reported_interval_exactly_and_moves_no_marker(reviewer, tmp_path):
    panel, waves, counts = opened(reviewer), rows(reviewer.session.state), reviewer.counts
    assert [line.value() for line in panel.lines] == [-160, -60, 0, 80, 400]
    *same, qt, bazett, _ = drag(reviewer, panel, T_OFF, 450)
    value = panel.lines[T_OFF].value()
    assert (same, qt, bazett) == (["100", "160", "80"], f"{value:.0f}*", f"{value:.0f}") and value == pytest.approx(
        450, abs=2
    )
    assert (rows(reviewer.session.state), reviewer.counts, len(reviewer.session.review.log)) == (waves, counts, 1)
    reviewer.session.review.file.save_now()
    figures = measure(open_record(path := reviewer.session.record.path))
    assert (figures["qt_ms"], figures["qtc_fridericia_ms"], figures["set_by_reviewer"]) == (value, value, "qt_ms")
    assert run("export", path, "--format", "pdf", "-o", tmp_path / "r.pdf") == 0
    assert f"80 ms {value:.0f} ms* " in (text := texts(tmp_path / "r.pdf")[0]) and "* set by the reviewer" in text
    reviewer.press("Ctrl+Z")
    reviewer.wait()
    assert panel.lines[T_OFF].value() == 400


def test_the_qrs_onset_changes_three_intervals_and_leaves_the_other_calipers(reviewer):
    panel = opened(reviewer)
    p, pr, qrs, qt, *_ = drag(reviewer, panel, QRS_ON, -20)
    shift = panel.lines[QRS_ON].value()
    assert [p, pr, qrs, qt] == ["100", f"{160 + shift:.0f}*", f"{80 - shift:.0f}*", f"{400 - shift:.0f}*"]
    assert [line.value() for line in panel.lines] == [-160, -60, pytest.approx(-20, abs=2), 80, 400]
    assert drag(reviewer, panel, QRS_ON, 200)[2] == "4*"


def test_a_p_wave_can_be_added_denied_and_reset(user, tmp_path):
    waves = true_waves(record := open_record(write_wfdb(tmp_path, ecg())))
    open_known(record, waves.take(waves.kind != 0)).close()
    user.open(record.path)
    panel = opened(user)
    assert float(drag(user, panel, P_ON, -190)[1].rstrip("*")) == pytest.approx(190, abs=2)
    for button, shown in (("No P wave", "-*"), ("Reset", "-")):
        user.push(button)
        user.wait()
        assert panel.table.texts(1) == [shown]


def test_setting_the_qt_leaves_the_st_levels_and_axes_alone(user, data, tmp_path):
    for ending in ("hea", "mat"):
        shutil.copy(data / f"chapman/JS00006.{ending}", tmp_path)
    user.open(tmp_path / "JS00006.hea")
    panel, live = opened(user), user.workspace.live_findings
    before = live.found.amplitudes.tolist(), live.found.axes.tolist()
    assert drag(user, panel, T_OFF, panel.lines[T_OFF].value() + 30)[3].endswith("*")
    assert (live.found.amplitudes.tolist(), live.found.axes.tolist()) == before


def test_a_late_t_end_is_measured_with_its_own_beat_even_out_of_sight(reviewer):
    reviewer.drag(reviewer.marker("V5", "T", 2, OFFSET), (38, 0))
    reviewer.session.look(leads=("II",))
    reviewer.session.selection_changed.emit()
    assert reviewer.beat_measure("QT")[0] == "780"


def test_the_keys_nudge_the_caliper_that_was_dragged_last_and_no_marker(reviewer):
    reviewer.click(reviewer.marker("II", "T", 2, OFFSET))
    panel, waves = opened(reviewer), rows(reviewer.session.state)
    qt = int(drag(reviewer, panel, T_OFF, 450)[3].rstrip("*"))
    reviewer.press("Shift+Right")
    reviewer.wait()
    assert (panel.table.texts(3)[0], rows(reviewer.session.state)) == (f"{qt + 2}*", waves)
