import numpy as np
import pyqtgraph as pg
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QContextMenuEvent, QImage, QPainter, QPicture
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgview.detectors import NAMES
from ecgview.leads import TWELVE
from tests.ui.lab.student import click_link, curve, settle, show


def test_every_method_shows_its_stages_linked_in_time_and_its_filters(demo_lab):
    lab = demo_lab
    for name in NAMES:
        lab.bench.method.setCurrentText(name)
        settle(lab)
        rows = lab.stages.rows
        assert "QRS: 10 of 10 found" in rows.texts[0].text(), name
        assert lab.stages.stages and all(plot.listDataItems() for plot in rows.plots[1 : 1 + len(lab.stages.stages)])
        if name.startswith("template"):
            _, y = rows.plots[1 + lab.stages.stages.index("Template")].listDataItems()[1].getOriginalDataset()
            assert np.isnan(y).sum() == 10 and np.nanmax(y) - np.nanmin(y) > 0.8
    rows.plots[1].setXRange(2, 3, padding=0)
    assert rows.plots[0].viewRange()[0] == pytest.approx([2, 3], abs=0.02)
    show(lab, lab.filters)
    for name in NAMES:
        lab.bench.method.setCurrentText(name)
        settle(lab)
        assert bool(lab.filters.gain.listDataItems()) != ("no fixed" in lab.filters.remark.text()), name


def test_a_slider_updates_counts_and_filter_plots_at_once(lab):
    lab.bench.method.setCurrentText("bandpass")
    show(lab, lab.stages)
    QTest.keyClick(lab.bench.detector.dials["threshold"].slider, Qt.Key.Key_Home)
    settle(lab)
    assert ", 0 false" not in lab.stages.rows.texts[0].text()
    show(lab, lab.filters)
    assert "radius 0.965" in lab.filters.remark.text()
    QTest.keyClick(lab.bench.detector.dials["q"].slider, Qt.Key.Key_End)
    settle(lab)
    assert "radius 0.995" in lab.filters.remark.text()


def test_generated_signals_and_added_noise_are_labelled_on_every_page(demo_lab):
    lab = demo_lab
    lab.bench.noise.dials["muscle_mv"].set(0.1)
    settle(lab)
    assert (
        "with synthetic noise" in lab.stages.rows.texts[0].text()
        and "model-labelled" in lab.stages.rows.texts[0].text()
    )
    lab.bench.source.setCurrentText("Synthetic")
    lab.side_by_side.set_up({"compare": "bandpass"})
    for page in (lab.spectra, lab.side_by_side, lab.leads, lab.practice, lab.stages):
        show(lab, page)
    labels = (lab.spectra.remark.text(), lab.leads.heading.text(), lab.practice.heading.text())
    assert all(
        "SYNTHETIC" in text for text in (*labels, *(p.rows.texts[0].text() for p in (lab.stages, lab.side_by_side)))
    )


def test_the_cursor_reads_the_time_and_every_stage_with_its_unit(lab):
    show(lab, lab.stages)
    rows = lab.stages.rows
    QApplication.processEvents()
    plot = rows.plots[2]
    place = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(2.2, 0)))
    for position in (place - QPoint(9, 0), place):
        QTest.qWait(20)  # pyqtgraph drops moves that come too fast
        QTest.mouseMove(lab.windowHandle(), plot.mapTo(lab, position))
    at, readings = rows.cursor_s, [reading.toPlainText() for reading in rows.readings]
    assert at == pytest.approx(2.2, abs=0.02) and {cursor.value() for cursor in rows.cursors} == {at}
    assert readings[0] == f"{at:.3f} s: {np.interp(at, *curve(lab)):.3g} mV"
    assert readings[3] == f"{np.interp(at, *curve(lab, 'Derivative')):.3g} mV/sample"


def test_a_plot_of_each_page_and_a_whole_page_are_saved(user, lab, tmp_path):
    for page in (lab.stages, lab.filters, lab.spectra, lab.leads):
        show(lab, page)
        plot = next(plot for plot in page.findChildren(pg.GraphicsView) if plot.isVisible())
        user.will_pick(path := tmp_path / f"{type(page).__name__}.png")
        at = QPoint(100, 30)
        QApplication.sendEvent(
            plot.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, plot.mapToGlobal(at))
        )
        QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_P)
        image = QImage(str(path))
        assert image.width() == 2 * plot.width() and image.height() > 2 * max(plot.height(), 260)
        assert len({image.pixel(x, y) for x in range(0, image.width(), 5) for y in range(100, image.height(), 9)}) > 5
    show(lab, lab.stages)
    user.will_pick(tmp_path / "page.svg")
    lab.activateWindow()
    user.qtbot.waitUntil(lab.isActiveWindow)
    QTest.keyClick(lab, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    svg = (tmp_path / "page.svg").read_text()
    assert "pan-tompkins on SYNTHETIC signal" in svg and "Squared" in svg
    assert svg.count("<image") <= len(lab.stages.rows.shown)  # backgrounds, but no symbols


def test_a_saved_stage_names_its_curves(user, lab, tmp_path):
    show(lab, lab.stages)
    plot, at = lab.stages.rows.plots[1 + lab.stages.stages.index("Moving-window integral")], QPoint(100, 30)
    user.will_pick(tmp_path / "row.svg")
    QApplication.sendEvent(plot.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, plot.mapToGlobal(at)))
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_P)
    assert "second" in (tmp_path / "row.svg").read_text()


def test_the_twelve_leads_are_on_one_page_with_the_references_intervals(lab):
    lab.bench.rhythm.setCurrentText("Long QT")
    show(lab, lab.leads)
    assert {panel.lead for panel in lab.leads.paper.session.page.panels} == set(TWELVE)
    QTest.keyClick(lab.leads.limits, Qt.Key.Key_Space)
    settle(lab)
    assert "70/min, PR 160 ms, QRS 90 ms, QT 494 ms" in lab.leads.remark.text()


def test_presentation_has_large_type_and_fits_a_small_projector(lab):
    show(lab, lab.stages)
    size = lab.stages.rows.texts[0].font().pointSize()
    QTest.keyClick(lab, Qt.Key.Key_F11)
    assert lab.isFullScreen() and lab.stages.rows.texts[0].font().pointSize() > 1.5 * size
    lab.setFixedSize(1280, 720)
    click_link(lab, "step:0")
    QApplication.processEvents()
    assert lab.minimumSizeHint().width() <= 1280 and lab.minimumSizeHint().height() <= 720
    assert "11 Hz" in lab.stages.rows.note.text() and lab.stages.rows.note.isVisible()
    rows = lab.stages.rows
    for plot, reading, text, row in zip(rows.plots, rows.readings, rows.texts, rows.shown, strict=False):
        words = reading.textItem.sceneBoundingRect()
        assert words.top() >= 0 and words.bottom() <= plot.getViewBox().sceneBoundingRect().top() + 2
        assert text.text().count("color:") == len(row.key)
    QTest.keyClick(lab, Qt.Key.Key_Escape)
    assert not lab.isFullScreen() and lab.stages.rows.texts[0].font().pointSize() == size


def test_burton_krahns_derivatives_are_in_the_units_that_they_name(lab):
    lab.bench.method.setCurrentText("burton-krahn")
    lab.bench.rhythm.setCurrentText("Ventricular tachycardia")  # slow enough to pass the filter whole
    show(lab, lab.stages)
    ecg, first, second = (curve(lab, stage) for stage in (None, "First derivative", "Second derivative"))
    assert np.ptp(np.cumsum(first[1])) == pytest.approx(np.ptp(ecg[1]), rel=0.1)
    assert np.ptp(np.cumsum(second[1])) == pytest.approx(np.ptp(first[1]), rel=0.25)


def test_a_zoomed_row_keeps_its_level_lines_in_sight(qtbot, lab):
    lab.bench.method.setCurrentText("gonzalez")
    show(lab, lab.stages)
    plot = lab.stages.rows.plots[1 + lab.stages.stages.index("P amplitude")]
    plot.setXRange(2, 3)
    plot.grab()
    assert plot.viewRange()[1][0] < -0.01


def saved(user, lab, page, plot, path):
    user.will_pick(path)
    page.save(plot, lab.bench.setup)
    return path


def test_side_by_side_says_that_a_limit_is_not_given_and_a_saved_row_has_its_key(user, lab, tmp_path):
    page = lab.side_by_side
    page.set_up({"compare": "gonzalez"})
    show(lab, page)
    row, plot = page.rows.shown[1], page.rows.plots[1]
    assert "It gives no T onset" in row.facts
    assert not [item for item in plot.items() if isinstance(item, pg.LinearRegionItem)]
    assert "○\xa0QRS" in saved(user, lab, page, plot, tmp_path / "row.svg").read_text()


def test_a_saved_plot_leaves_out_the_cursor(user, lab, tmp_path):
    show(lab, lab.stages)
    rows, pictures = lab.stages.rows, []
    for settings in ({}, {"cursor": "2.2"}):
        rows.set_up(settings)
        lab.refresh()
        settle(lab)
        pictures.append(QImage(str(saved(user, lab, lab.stages, rows.plots[0], tmp_path / f"{len(pictures)}.png"))))
    assert pictures[0] == pictures[1] and rows.cursors[0].isVisible() and rows.cursors[0].opacity() == 1


def test_the_spectra_name_their_curves_outside_the_plots_and_give_one_line_one_rate(user, lab, tmp_path):
    page = lab.spectra
    lab.set_up({"tab": "Spectra", "muscle_mv": "0.05", "motion_mv": "0.2"})
    settle(lab)
    assert "gives 70/min, and is the strongest" in page.remark.text()
    assert not page.ratio.getPlotItem().legend and not page.plot.getPlotItem().legend
    assert "Q\xa0=\xa020" in page.keys[page.ratio].text()
    assert "Q\xa0=\xa020" in saved(user, lab, page, page.ratio, tmp_path / "ratio.svg").read_text()


def project(lab):
    lab.present(True)
    QApplication.processEvents()  # it first takes the size of the test's own screen
    lab.setFixedSize(1280, 720)


def test_a_presentation_enlarges_the_twelve_leads(lab):
    show(lab, lab.leads)
    usual = lab.leads.paper.session.page.mm
    project(lab)
    settle(lab)
    QApplication.processEvents()
    page = lab.leads.paper.session.page
    assert page.mm > usual and {panel.lead for panel in page.panels} == set(TWELVE)


def test_every_row_of_a_presentation_has_two_numbers_on_its_axis(lab):
    project(lab)
    lab.set_up({"tab": "Stages", "method": "li", "ectopic_percent": "25", "to": "5"})
    settle(lab)
    lab.grab()
    picture = QPicture()
    with QPainter(picture) as painter:
        drawn = [plot.getAxis("left").generateDrawSpecs(painter)[2] for plot in lab.stages.rows.plots[:7]]
    assert min(map(len, drawn)) >= 2
