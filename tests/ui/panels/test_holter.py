"""A long record, from its trend to its report."""

import threading
from datetime import date

import numpy as np
import pypdfium2
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgview import open_record
from ecgview.analysis.quality.faults import Faults
from ecgview.analysis.shapes import ShapeGroups
from ecgview.beats import COMPLETE_BLOCK, BeatLabels, Rhythm
from ecgview.review import cache
from ecgview.review.editing.decisions import judge_event
from ecgview.review.model.decisions import REJECTED
from ecgview.review.model.edits import Edit
from ecgview.ui.dialogs import opening
from ecgview.ui.state import event_list
from ecgview.waves import Region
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
    """The text and the mark of each row."""
    model = user.workspace.events.model
    rows = (number for number, row in enumerate(model.rows) if row.item.event.kind in kinds)
    return [[" ".join(model.index(row, column).data().split()) for column in (1, 2)] for row in rows]


def click_event(user, kind, column=1):
    table, rows = user.workspace.events.table, [row.item.event.kind for row in user.workspace.event_list.rows]
    user.click(table.visualRect(table.model().index(rows.index(kind), column)).center(), table.viewport())


def current(user):
    return user.workspace.event_list.current.event[:2]


def label(user, symbol, *seconds):
    for second in seconds:
        user.session.select_beat(FS * second + 50)
        user.press(symbol)
    user.wait()


def report_text(user, folder):
    user.will_pick(folder / "report.pdf")
    user.press("Ctrl+P")
    user.wait()
    with pypdfium2.PdfDocument(folder / "report.pdf") as pdf:
        return " ".join(" ".join(page.get_textpage().get_text_range() for page in pdf).split())


def test_events_are_listed_by_time_of_day_and_follow_edits(holter):
    assert holter.workspace.panel_on_show == "Events"
    assert listed(holter, "couplet", "pause") == [
        ["Possible pause 00:01:19 3.00 s", ""],
        ["Possible ventricular couplet 23:58:50 60/min", ""],
    ]
    label(holter, "V", 52)
    assert listed(holter, "couplet", "v-run") == [["Possible slow ventricular run 23:58:50 3 beats, 60/min", ""]]
    click_event(holter, "pause")
    assert holter.session.page.start < 19_950 and holter.session.page.stop > 20_250
    holter.press("U")
    holter.wait()
    assert not listed(holter, "pause")


def test_each_kind_is_folded_under_its_worst_example_and_the_list_can_go_by_time(holter):
    label(holter, "V", 20, 21, 22, 100, 101, 102, 103)
    assert listed(holter, "v-run") == [["Slow ventricular run 23:59:40 4 beats, 60/min", ""]]
    click_event(holter, "v-run", column=0)
    assert [text for text, _ in listed(holter, "v-run")][1:] == ["23:58:20 3 beats, 60/min"]
    assert [row.item.event.kind for row in holter.workspace.event_list.rows][:3] == ["pause", "no-signal", "v-run"]
    QTest.keyClick(holter.workspace.events.order, Qt.Key.Key_Down)
    starts = [row.item.event.start for row in holter.workspace.event_list.rows]
    assert starts == sorted(starts) and len(starts) == len(holter.workspace.event_list.holter.events)


def open_two_pauses_and_two_couplets(user, tmp_path):
    signal, silent = ecg(FS, 360), [100, 101, 102, 200, 201]
    for second in silent:
        signal[second * FS : (second + 1) * FS] = hiss(FS, 0.002)
    waves = true_waves(record := open_record(header := write_wfdb(tmp_path, [signal, -signal], FS)))
    waves = waves.take(~np.isin(waves.anchor // FS, silent))
    at = np.unique(waves.anchor[waves.kind == 1])
    labels = BeatLabels.of(at, np.where(np.isin(at // FS, [20, 21, 50, 51]), "V", "N"), 1, [Rhythm(0, 360 * FS, "N")])
    with open_known(record, waves) as review:
        for chunk in range(len(review.state.chunks)):
            review.add_labels(review.run_id, chunk, labels.between(*review.state.chunks.bounds(chunk)))
        review.file.save()
    user.open(header)


def test_every_grave_event_awaits_a_verdict_and_of_the_others_the_worst_until_they_are_unfolded(user, tmp_path):
    open_two_pauses_and_two_couplets(user, tmp_path)
    events = user.workspace.event_list

    def waiting():
        return [item.event.kind for item in events.to_judge() if item.event.kind in ("pause", "couplet")]

    assert waiting() == ["pause", "pause", "couplet"]
    click_event(user, "couplet", column=0)
    assert waiting() == ["pause", "pause", "couplet", "couplet"]
    user.session.do(judge_event(user.session.state, events.rows[0].item.key, REJECTED))
    user.wait()
    assert [(item.event.size, item.said) for item in events.rows[0].group] == [(3, ""), (4, REJECTED)]


def test_a_verdict_moves_on_and_the_grave_findings_stay_in_sight(holter):
    bar = holter.workspace.grave_bar
    assert bar.findings.text() == "⚠ Possible pause, 3.00 s, at 00:01:19. Also: no readable signal."
    holter.push("Show (2 to judge)")
    visited = []
    for _ in range(3):
        visited.append(current(holter)[0])
        holter.press("F4")
        holter.wait()
    assert visited == ["pause", "no-signal", "couplet"]
    assert bar.isVisible() and bar.findings.text().startswith("⚠ Pause, 3.00 s") and bar.button.text() == "Show"


@pytest.mark.parametrize(
    ("key", "labels", "unreadable"), [(Qt.Key.Key_Return, "NN", 0), (Qt.Key.Key_2, "SS", 0), (Qt.Key.Key_4, "", 1)]
)
def test_rejecting_a_run_relabels_it_in_one_step(holter, key, labels, unreadable):
    def said():
        return "".join(holter.session.global_beats(5000, 5200).label)

    click_event(holter, "couplet")
    holter.will_answer(key=Qt.Key.Key_Escape)
    holter.press("Shift+F4")
    assert not holter.session.review.log
    holter.will_answer(lambda dialog: holter.qtbot.waitUntil(lambda: QApplication.activeWindow() is dialog), key)
    holter.press("Shift+F4")
    holter.wait()
    assert (said(), len(holter.session.state.unreadable)) == (labels, unreadable)
    assert (
        listed(holter, "couplet") == [["Ventricular couplet 23:58:50 60/min", "✗"]] and current(holter)[0] != "couplet"
    )
    holter.press("Ctrl+Z")
    holter.wait()
    assert said() == "VV" and listed(holter, "couplet") == [["Possible ventricular couplet 23:58:50 60/min", ""]]


def test_a_rejection_lapses_when_the_beats_get_their_label_back(holter):
    click_event(holter, "couplet")
    holter.will_answer()
    holter.press("Shift+F4")
    holter.wait()
    label(holter, "V", 50, 51)
    assert listed(holter, "couplet") == [["Ventricular couplet 23:58:50 60/min", ""]]


def test_a_label_for_a_span_goes_to_all_its_beats_and_any_span_can_be_printed(holter, tmp_path):
    holter.drag(holter.place("II", 1.05, -0.4), (400, 0))
    holter.press("S", "Ctrl+K")
    assert "".join(holter.session.global_beats(0, 700).label) == "NSSSSNN"
    text = report_text(holter, tmp_path)
    assert (
        "Picked strip, 4.0 s, at 23:58:01." in text
        and "Slow supraventricular run, 4 beats, 60/min, at 23:58:01." in text
    )


def test_a_marked_tachycardia_is_on_page_1_with_its_onset_and_end_and_the_conclusion(holter, tmp_path):
    holter.session.select(span=Region(6000, 15_000))
    holter.will_answer(lambda dialog: dialog.setTextValue("VT   Ventricular tachycardia"))
    holter.press("Shift+O")
    holter.wait()

    def conclude(dialog):
        QTest.keyClicks(dialog.text, "Sustained <b>VT</b>.")
        dialog.reviewer.setText("Dr A")

    holter.will_answer(conclude, Qt.Key.Key_Escape)
    holter.push("Conclusion and report…")
    first, *rest = report_text(holter, tmp_path).split("Page 2")
    assert "Grave findings Ventricular tachycardia, 1 min 29 s, 60/min, at 23:59:00." in first
    assert f"Conclusion Sustained <b>VT</b>. Name: Dr A Date: {date.today()} Signature:" in first
    assert "at 23:59:00. Its onset." in rest[0] and "Its end, at 00:00:29." in rest[0]


def test_commands_use_the_thresholds_that_the_window_remembers(holter, tmp_path):
    def kinds():
        assert run("events", holter.session.record.path, "--detector", "neural", "-o", tmp_path / "e.csv") == 0
        return [row["kind"] for row in read_csv(tmp_path / "e.csv") if row["kind"] in ("pause", "bradycardia")]

    def fill(dialog):
        dialog.boxes["bradycardia"].setValue(70)
        dialog.boxes["pause_s"].setValue(15)

    assert kinds() == ["pause"]
    holter.will_answer(fill)
    holter.push("Thresholds…")
    holter.wait()
    assert listed(holter, "bradycardia") and listed(holter, "pause")  # a grave one, whatever the threshold
    assert set(kinds()) == {"pause", "bradycardia"}


def test_verdicts_are_kept_and_shape_the_report(holter, tmp_path):
    click_event(holter, "pause")
    holter.press("Shift+F4")
    click_event(holter, "couplet")
    holter.press("Ctrl+K", "F4", "Ctrl+W")
    holter.open(tmp_path / "rec.hea")
    holter.wait()
    assert [mark for _, mark in listed(holter, "couplet", "pause")] == ["✗", "✓★"]
    text = report_text(holter, tmp_path)
    assert "Ventricular couplet, 60/min, at 23:58:50. Confirmed." in text and "2001" not in text
    assert "Fastest rate, 60/min" in text and "No readable signal, 6.0 s, at 00:02:59." in text.partition("Page 2")[2]
    assert "Pauses None found in the readable time." in text and "ause, 3.00 s" not in text
    assert "1 confirmed and 1 rejected" in text and "Unreadable: 5 s" in text and "P tot" not in text


def test_a_pick_outlives_a_correction_of_its_event_and_can_be_taken_back(holter):
    click_event(holter, "pause")
    holter.press("Ctrl+K", "F4")
    holter.session.select_beat(20_250)
    holter.press("Del")
    holter.wait()
    assert listed(holter, "pause") == [["Possible pause 00:01:19 4.00 s", "★"]]
    click_event(holter, "pause")
    holter.press("Ctrl+K")
    holter.wait()
    assert listed(holter, "pause")[0][1] == ""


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
    assert (
        unseen > 300 and f", {unseen} of them by group, unseen" in text and "Atrial fibrillation of under 30 s" in text
    )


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
    assert not tabs.isTabVisible(0) and reviewer.workspace.grave_bar.isHidden()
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
        assert listed(holter, "pause")[0][1] == sign and holter.session.page.start < 19_950 < holter.session.page.stop


def test_the_window_keeps_its_results_for_the_next_opening(holter, monkeypatch):
    monkeypatch.setattr(cache, "FEWEST_CHUNKS", 1)
    monkeypatch.setattr(cache, "_FEWEST_NEW_RESULTS", 1)
    monkeypatch.setattr(opening, "FEWEST_CHUNKS", 1)
    path, before = holter.session.record.path, listed(holter, "pause", "couplet")
    holter.open(path)
    monkeypatch.setattr(Faults, "_examine", None)
    monkeypatch.setattr(ShapeGroups, "assign", None)
    holter.open(path)
    holter.press("Shift+S")
    holter.wait()
    assert listed(holter, "pause", "couplet") == before and len(before) == 2
    assert sum(len(group.beats) for group in holter.workspace.templates.groups) == 353


def test_a_sheet_judges_several_events_as_one_step(user, tmp_path):
    open_two_pauses_and_two_couplets(user, tmp_path)
    click_event(user, "couplet")
    shown = []

    def reject_one(sheet):
        shown.extend(strip.item.event.start for strip in sheet.strips)
        QTest.mouseClick(sheet.strips[0], Qt.MouseButton.LeftButton)
        QTest.mouseDClick(sheet.strips[0], Qt.MouseButton.LeftButton)
        QTest.mouseRelease(sheet.strips[0], Qt.MouseButton.LeftButton)
        interval = QApplication.doubleClickInterval()
        QApplication.setDoubleClickInterval(600_000)
        QTest.keyClick(sheet.strips[0].really, Qt.Key.Key_Down)
        QApplication.setDoubleClickInterval(interval)
        QTest.mouseClick(sheet.strips[1], Qt.MouseButton.LeftButton)  # the second half of a double click on the list

    def verdicts():
        user.wait()
        return {item.event.start: item.said for item in user.workspace.event_list.holter.ranked["couplet"]}

    before = verdicts()
    user.will_answer(reject_one)
    user.push("Judge several at once…")
    assert len(shown) > 1 and verdicts() == before | dict.fromkeys(shown, "confirmed") | {shown[0]: REJECTED}
    assert user.session.global_beats(shown[0], shown[0] + 2 * FS).label.tolist() == ["S", "S"]
    user.press("Ctrl+Z")
    assert verdicts() == before


def test_complete_block_is_named_beside_a_longer_second_degree_block(holter, tmp_path):
    spans = (Rhythm(20 * FS, 150 * FS, "BII"), Rhythm(220 * FS, 240 * FS, COMPLETE_BLOCK))
    holter.session.do(Edit("mark", rhythms=spans))
    holter.wait()
    assert [text.split(" block")[0] for text, _ in listed(holter, "av-block")] == ["Complete", "Second-degree"]
    assert report_text(holter, tmp_path).count("Complete block") >= 3  # as grave, in the summary, and over its strip


def test_only_the_heads_of_the_list_are_tall(holter):
    label(holter, "V", 20, 21, 22, 100, 101, 102, 103)
    click_event(holter, "v-run", column=0)
    table, rows = holter.workspace.events.table, holter.workspace.event_list.rows
    assert [table.rowHeight(row) > table.rowHeight(0) / 1.5 for row in range(len(rows))] == [
        bool(r.group) for r in rows
    ]
