"""Layouts, measurements and pictures."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, QSize, Qt
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QApplication

from ecgview.waves import OFFSET, PEAK, T
from tests.cli.test_cli import read_csv
from tests.signals import ecg
from tests.ui.editor.test_first_look import copied

SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def demo(user):
    user.choose("demo")
    user.wait()
    return user


def test_the_standard_page_has_four_columns_and_a_rhythm_strip_and_is_editable(demo):
    demo.press("9")
    panels = [(panel.lead, panel.start) for panel in demo.session.page.panels]
    assert panels[:4] == [("I", 0), ("aVR", 2500), ("V1", 5000), ("V4", 7500)] and panels[12:] == [("II", 0)]
    before = demo.wave("V1", "T", 5).offset
    demo.drag(demo.marker("V1", "T", 5, OFFSET), (5, 0))
    assert demo.wave("V1", "T", 5).offset == before + 50
    demo.press(*["."] * 9)
    assert demo.session.page.panels[-1].lead == "V1" and demo.view.shown.markers.positions(demo.session.selected)
    demo.press("8")
    assert [panel.lead for panel in demo.session.page.panels[:4]] == ["I", "V1", "II", "V2"]


def test_cabrera_order_inverts_avr_and_its_markers(demo):
    level = demo.marker("aVR", "QRS", 1, PEAK).y() - demo.place("aVR", 1).y()
    demo.press("K")
    assert [panel.lead for panel in demo.session.page.panels[:6]] == ["aVL", "I", "aVR", "II", "aVF", "III"]
    assert demo.marker("aVR", "QRS", 1, PEAK).y() - demo.place("aVR", 1).y() == pytest.approx(-level, abs=1)


def test_filters_are_stated_and_one_mains_frequency_replaces_the_other(reviewer):
    reviewer.press("F")
    reviewer.choose("filter_50")
    reviewer.choose("filter_60")
    assert "high-pass 0.5 Hz, notch 60 Hz" in reviewer.view.shown.caption


def test_the_dark_theme_darkens_the_paper(reviewer):
    reviewer.press("F10")
    assert reviewer.view.grab().toImage().pixelColor(202, 22).lightness() < 60
    reviewer.press("F10")
    assert reviewer.view.grab().toImage().pixelColor(202, 22).lightness() > 200


def test_the_window_fits_a_small_screen(demo):
    demo.press("B", "I")
    assert demo.window.minimumSizeHint().boundedTo(QSize(1366, 700)) == demo.window.minimumSizeHint()


def test_calipers_read_ms_and_mv_are_adjusted_and_march_out(reviewer):
    reviewer.drag(reviewer.place("II", 1.0), (50, 0), modifiers=SHIFT)
    assert re.fullmatch(
        r"500 ms  ·  if one RR: 120/min  ·  \+1\.(19|20|21) mV",
        reviewer.session.calipers.reading(reviewer.session.record),
    )
    top = reviewer.session.calipers.bar_y(reviewer.session.page)
    reviewer.drag(QPoint(reviewer.place("II", 1.5).x(), top + 4), (50, 0))
    reviewer.drag(QPoint(reviewer.place("II", 1.5).x(), top), (50, 0))
    before = reviewer.view.grab().toImage()
    reviewer.press("M")
    assert reviewer.session.calipers == ("II", 750, 1250, True) and reviewer.view.grab().toImage() != before
    reviewer.press("Esc", "Tab", "C")
    assert reviewer.session.calipers == ("II", 150, 200, False) and not reviewer.session.review.log


def test_calipers_work_where_a_time_column_gave_the_rate(user, tmp_path):
    np.savetxt(tmp_path / "a.csv", np.c_[np.arange(5000) / 500, ecg()], "%.4f", ",", header="time (s),II (mV)")
    user.open(tmp_path / "a.csv")
    user.drag(user.place("II", 1.0), (50, 0), modifiers=SHIFT)
    assert user.session.calipers.reading(user.session.record).startswith("500 ms  ·  if one RR: 120/min")


def test_measurements_follow_a_drag_and_are_exported(reviewer, tmp_path):
    during = []
    reviewer.drag(reviewer.marker("II", "T", 2, OFFSET), (5, 0), lambda: during.extend(reviewer.beat_measure("QT")))
    assert during == ["450", "440"]
    reviewer.will_pick(tmp_path / "m.csv")
    reviewer.choose("export_measurements")
    reviewer.wait()
    beat = {row["lead"]: row["qtc_bazett_ms"] for row in read_csv(tmp_path / "m.csv") if row["sample"] == "1250"}
    assert beat == {"global": "440.0", "II": "450.0", "V5": "400.0"}


def on_plot(plot, x, y):
    return plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y)))


def test_the_magnified_beat_has_a_median_a_tangent_and_limits_to_drag(reviewer):
    reviewer.click(reviewer.marker("II", "T", 2, PEAK))
    reviewer.press("B")
    panel = reviewer.workspace.details.views["Beat"]
    reviewer.qtbot.wait(80)
    assert (
        len(panel.median.medians[0].members) == 10
        and 375 < panel.tangent_ms < 400
        and panel.lines[T, OFFSET].value() == 360
    )
    start, end = (on_plot(panel.magnified, ms, 0.6) for ms in (360, 420))
    reviewer.drag_on_plot(panel.magnified, start, end)
    assert reviewer.wave("II", "T", 2).offset == pytest.approx(1460, abs=2)


def test_a_click_on_the_trend_goes_to_the_beat(user, data, tmp_path):
    user.open(copied(data, "mitdb/119", tmp_path))
    user.press("E")
    user.wait()
    trend = user.workspace.details.views["Trend"]
    user.qtbot.wait(50)
    longest = np.nanargmax(trend.values[:, 0])
    user.click(on_plot(trend.plot, trend.times_s[longest], trend.values[longest, 0]), trend.plot.viewport())
    assert user.session.cursor.at == round(trend.times_s[longest] * 360)


def test_the_view_is_copied_and_saved(reviewer, tmp_path):
    reviewer.press("Ctrl+C")
    assert QApplication.clipboard().image().size() == reviewer.view.size() * 2
    QApplication.clipboard().clear()
    for kind in ("png", "svg"):
        reviewer.will_pick(tmp_path / "view")
        reviewer.choose(f"save_{kind}")
    assert QImage(str(tmp_path / "view.png")).size() == reviewer.view.size() * 2
    assert len(ElementTree.parse(tmp_path / "view.svg").findall(".//{*}polyline")) > 100
