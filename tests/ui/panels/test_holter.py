"""A long record, from its trend to its report."""

import threading

import numpy as np
import pypdfium2
import pytest
from PyQt6.QtCore import QPoint, QPointF

from ecgview import open_record
from ecgview.analysis.quality.faults import Faults
from ecgview.analysis.shapes import ShapeGroups
from ecgview.beats import BeatLabels, Rhythm
from ecgview.review import cache
from ecgview.ui.dialogs import opening
from ecgview.ui.state import event_list
from tests.cli.test_cli import read_csv, run
from tests.reviews import open_known, true_waves
from tests.signals import ecg, hiss, write_wfdb

FS = 100


@pytest.fixture
def holter(user, tmp_path):
    """Six minutes from 23:58 at 60 a minute, with a couplet, a pause of 3 s, and a gap of 5 s."""
    signal = ecg(FS, 360)
    signal[200 * FS : 202 * FS], signal[300 * FS : 305 * FS] = hiss(2 * FS, 0.002), np.nan
    header = write_wfdb(tmp_path, [signal, -signal], FS)
    first, *rest = header.read_text().splitlines()
    header.write_text("\n".join([f"{first} 23:58:00 24/12/2001", *rest]))
    waves = true_waves(record := open_record(header))
    waves = waves.take(~np.isin(waves.anchor // FS, [200, 201, *range(300, 305)]))
    at = np.unique(waves.anchor[waves.kind == 1])
    labels = BeatLabels.of(at, np.where(np.isin(at // FS, [50, 51]), "V", "N"), 1, [Rhythm(0, 360 * FS, "N")])
    with open_known(record, waves) as review:
        for chunk in range(len(review.state.chunks)):
            review.add_labels(review.run_id, chunk, labels.between(*review.state.chunks.bounds(chunk)))
        review.file.save()
    user.open(header)
    user.wait()
    return user


def listed(user, *kinds):
    model = user.workspace.events.model
    rows = ([model.index(row, column).data() for column in range(4)] for row in range(model.rowCount()))
    return [row for row, item in zip(rows, user.workspace.event_list.listed, strict=True) if item.event.kind in kinds]


def click_event(user, kind):
    table, rows = user.workspace.events.table, [item.event.kind for item in user.workspace.event_list.listed]
    user.click(table.visualRect(table.model().index(rows.index(kind), 1)).center(), table.viewport())


def report_text(user, folder):
    user.will_pick(folder / "report.pdf")
    user.press("Ctrl+P")
    user.wait()
    with pypdfium2.PdfDocument(folder / "report.pdf") as pdf:
        return " ".join(" ".join(page.get_textpage().get_text_range() for page in pdf).split())


def test_events_are_listed_by_time_of_day_and_follow_edits(holter):
    assert holter.workspace.panel_on_show == "Events"
    assert listed(holter, "couplet", "pause") == [
        ["23:58:50", "Possible ventricular couplet", "60/min", ""],
        ["00:01:19", "Possible pause", "3.00 s", ""],
    ]
    holter.session.select_beat(5250)
    holter.press("V")
    holter.wait()
    assert listed(holter, "couplet", "v-run") == [["23:58:50", "Possible slow ventricular run", "3 beats, 60/min", ""]]
    click_event(holter, "pause")
    assert holter.session.page.start < 19_950 and holter.session.page.stop > 20_250
    holter.press("U")
    holter.wait()
    assert not listed(holter, "pause")


def test_the_list_sorts_and_the_thresholds_are_settings(holter):
    header = holter.workspace.events.table.horizontalHeader()
    holter.click(QPoint(header.sectionViewportPosition(1) + 9, 5), header.viewport())
    assert holter.workspace.event_list.listed[0].event.kind == "pause"
    holter.click(QPoint(header.sectionViewportPosition(2) + 9, 5), header.viewport())
    assert holter.workspace.event_list.listed[0].event.kind == "pause"
    holter.will_answer(lambda dialog: dialog.boxes["pause_s"].setValue(3.5))
    holter.push("Thresholds…")
    holter.wait()
    assert not listed(holter, "pause")


def test_verdicts_are_kept_and_shape_the_report(holter, tmp_path):
    click_event(holter, "pause")
    holter.press("Shift+F4")
    click_event(holter, "couplet")
    holter.press("F4", "Ctrl+K", "Ctrl+W")
    holter.open(tmp_path / "rec.hea")
    holter.wait()
    assert [row[3] for row in listed(holter, "couplet", "pause")] == ["✓★", "✗"]
    assert holter.workspace.events.kinds.itemText(3) == "Pause (0)"
    text = report_text(holter, tmp_path)
    assert (
        "Ventricular couplet: 60/min, at 23:58:50. Confirmed." in text
        and "Fastest rate:" not in text
        and "2001" not in text
    )
    assert "Pause 0 0 1 - -" in text and "Events judged: 2 of" in text and "Unreadable: 5 s" in text
    assert "23:58:00 2 min 0 s 120 60 60 60 2 0 1 0 0 0 0 s" in text
    assert "00:00:00 3 min 55 s 233 60 60 60 0 0 0 0 0 0 0 s" in text


def test_a_pick_outlives_a_correction_of_its_event_and_can_be_taken_back(holter):
    click_event(holter, "pause")
    holter.press("F4", "Ctrl+K")
    holter.session.select_beat(20_250)
    holter.press("Del")
    holter.wait()
    assert listed(holter, "pause") == [["00:01:19", "Possible pause", "4.00 s", "★"]]
    click_event(holter, "pause")
    holter.press("Ctrl+K")
    holter.wait()
    assert listed(holter, "pause")[0][3] == ""


def test_figures_that_lag_behind_an_edit_say_so(holter, monkeypatch):
    holter.press("Shift+R")
    holter.wait()
    labels = holter.workspace.events.summary, holter.workspace.details.views["RR"].variability
    allowed, analyse = threading.Event(), event_list.analyse_holter
    monkeypatch.setattr(event_list, "analyse_holter", lambda *given: allowed.wait(30) and analyse(*given))
    holter.session.select_beat(5250)
    holter.press("V")
    try:
        holter.qtbot.waitUntil(lambda: all("Updating" in label.text() for label in labels))
    finally:
        allowed.set()
    holter.wait()
    assert "V 3 " in labels[0].text() and not any("Updating" in label.text() for label in labels)


def test_the_report_tells_unseen_labels_and_unlisted_fibrillation(holter, tmp_path):
    holter.press("Shift+R")
    holter.wait()
    panel = holter.workspace.details.views["RR"]
    panel.limits[1].setValue(1100)
    page, chosen = holter.session.page, panel.selected
    unseen = int((((chosen < page.start) | (chosen >= page.stop)) & ~np.isin(chosen // FS, [50, 51])).sum())
    holter.push("V", panel)
    holter.wait()
    holter.will_answer(lambda dialog: dialog.boxes["fibrillation_s"].setValue(30))
    holter.push("Thresholds…")
    text = report_text(holter, tmp_path)
    assert unseen > 300 and f", {unseen} of them by group, unseen" in text and "Fibrillation of under 30 s" in text


def test_go_to_the_trend_and_full_disclosure_open_their_places(holter):
    holter.press("Ctrl+G")
    holter.type("0:01")
    holter.press("Return")
    assert holter.session.page.start == 180 * FS
    overview = holter.workspace.overview
    holter.click(overview.area.center().toPoint() - QPoint(round(overview.area.width() / 4), 0), overview)
    assert holter.session.page.start + holter.session.page.span / 2 == pytest.approx(90 * FS, abs=FS)
    holter.press("Shift+B")
    holter.wait()
    rows = holter.workspace.details.views["Disclosure"].rows
    holter.press("Home")
    image, place = rows.grab().toImage(), rows.position_of(5050).toPoint()
    near = {image.pixelColor(place + QPoint(dx, dy)).name() for dx in (-1, 0, 1) for dy in range(-9, 9)}
    assert holter.session.theme.ventricular in near
    holter.click(rows.position_of(20_260).toPoint(), rows)
    assert holter.session.beat == 20_250


def test_a_drag_on_the_poincare_plot_selects_beats_to_relabel(holter):
    holter.press("Shift+R")
    holter.wait()
    panel = holter.workspace.details.views["RR"]
    holter.qtbot.wait(50)
    corners = (panel.poincare.getViewBox().mapViewToScene(QPointF(*at)) for at in ((2000, 1500), (3100, 500)))
    holter.drag_on_plot(panel.poincare, *map(panel.poincare.mapFromScene, corners))
    assert panel.selected.tolist() == [20_250] == [holter.session.beat]
    holter.push("S", panel)
    holter.wait()
    assert holter.session.beat_owning(20_250).label.tolist() == ["S"]


def test_a_resting_ecg_shows_no_holter_controls_unasked(reviewer):
    tabs = reviewer.workspace.panels
    assert not tabs.isTabVisible(0) and reviewer.workspace.event_list.holter is None
    reviewer.press("Shift+E")
    assert reviewer.workspace.panel_on_show == "Events"


def test_a_verdict_is_a_signed_step_that_the_report_and_the_audit_show(holter, tmp_path):
    assert "Not reviewed" in report_text(holter, tmp_path)
    click_event(holter, "pause")
    holter.press("Shift+F4", "Home")
    assert f"Partly reviewed by {holter.session.review.reviewer}" in report_text(holter, tmp_path)
    assert run("export", holter.session.record.path, "--format", "audit", "-o", tmp_path / "audit.csv") == 0
    (row,) = read_csv(tmp_path / "audit.csv")
    assert [row[name] for name in ("subject", "to_onset", "to_offset", "to_value")] == [
        "pause",
        "19950",
        "20250",
        "rejected",
    ]
    for key, sign in (("Ctrl+Z", ""), ("Ctrl+Y", "✗")):
        holter.press(key)
        assert listed(holter, "pause")[0][3] == sign and holter.session.page.start < 19_950 < holter.session.page.stop


def test_the_window_keeps_its_results_for_the_next_opening(holter, monkeypatch):
    monkeypatch.setattr(cache, "FEWEST_CHUNKS", 1)
    monkeypatch.setattr(cache, "_FEWEST_NEW_RESULTS", 1)
    monkeypatch.setattr(opening, "FEWEST_CHUNKS", 1)
    path, before = holter.session.record.path, listed(holter, "pause", "couplet")
    holter.open(path)
    monkeypatch.setattr(Faults, "_examine", None)
    monkeypatch.setattr(ShapeGroups, "assign", None)
    holter.open(path)
    holter.press("S")
    holter.wait()
    assert listed(holter, "pause", "couplet") == before and len(before) == 2
    assert sum(len(group.beats) for group in holter.workspace.templates.groups) == 353
