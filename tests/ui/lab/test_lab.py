import pytest
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtTest import QTest

from ecgview.detectors import NAMES
from ecgview.ui.lab.window import LabWindow


def settle(user, lab):
    user.qtbot.waitUntil(lambda: not lab.busy, timeout=30_000)
    assert not lab.banner.messages


@pytest.fixture
def lab(user):
    user.press("F12")
    window = user.window.findChild(LabWindow)
    settle(user, window)
    window.activateWindow()
    user.qtbot.waitUntil(window.isActiveWindow)
    yield window
    window.close()


def show(user, lab, page):
    bar = lab.tabs.tabBar()
    user.click(bar.tabRect(lab.tabs.indexOf(page)).center(), bar)
    settle(user, lab)


def test_every_method_shows_its_stages_linked_in_time_and_its_filters(user, lab):
    for name in NAMES:
        lab.bench.method.setCurrentText(name)
        for page in (lab.filters, lab.stages):
            show(user, lab, page)
        rows = lab.stages.rows
        assert "QRS: 10 of 10 found" in rows.texts[0].text(), name
        assert lab.stages.stages and all(plot.listDataItems() for plot in rows.plots[1 : 1 + len(lab.stages.stages)])
    rows.plots[1].setXRange(2, 3, padding=0)
    assert rows.plots[0].viewRange()[0] == pytest.approx([2, 3], abs=0.02)


def test_a_slider_updates_counts_and_filter_plots_at_once(user, lab):
    lab.bench.method.setCurrentText("bandpass")
    QTest.keyClick(lab.bench.detector.dials["threshold"].slider, Qt.Key.Key_Home)
    settle(user, lab)
    assert ", 0 false" not in lab.stages.rows.texts[0].text()
    show(user, lab, lab.filters)
    assert "radius 0.965" in lab.filters.remark.text()
    QTest.keyClick(lab.bench.detector.dials["q"].slider, Qt.Key.Key_End)
    settle(user, lab)
    assert "radius 0.995" in lab.filters.remark.text()


def test_generated_signals_and_added_noise_are_labelled_on_every_page(user, lab):
    lab.bench.noise.dials["muscle_mv"].set(0.1)
    settle(user, lab)
    assert (
        "with synthetic noise" in lab.stages.rows.texts[0].text()
        and "model-labelled" in lab.stages.rows.texts[0].text()
    )
    lab.bench.source.setCurrentText("Synthetic")
    for page in (lab.spectra, lab.side_by_side, lab.practice, lab.stages):
        show(user, lab, page)
    labels = (lab.spectra.plot.getPlotItem().titleLabel.text, lab.practice.heading.text())
    assert all(
        "SYNTHETIC" in text for text in (*labels, *(p.rows.texts[0].text() for p in (lab.stages, lab.side_by_side)))
    )


def test_side_by_side_shows_that_a_template_misses_ectopic_beats(user, lab):
    lab.bench.source.setCurrentText("Synthetic")
    lab.bench.signal.dials["ectopic_percent"].set(20)
    show(user, lab, lab.side_by_side)
    QTest.keyClick(lab.side_by_side.boxes["template-subtraction"], Qt.Key.Key_Space)
    settle(user, lab)
    *_, integral, template = (text.text() for text in lab.side_by_side.rows.texts)
    assert "QRS: 23 of 23 found" in integral and "of 23 found" in template and "23 of 23" not in template


def test_a_student_marks_a_wave_and_sees_its_error(user, lab):
    lab.bench.source.setCurrentText("Synthetic")
    show(user, lab, lab.practice)
    practice = lab.practice
    user.qtbot.wait(20)
    page, t = practice.session.page, practice.exercise.reference.waves.row(2)
    assert not practice.view.shown.reference and not len(practice.view.shown.markers.view)
    start = QPointF(page.x(t.onset), page.panels[0].baseline).toPoint()
    user.drag(start, (round(page.x(t.offset + 30)) - start.x(), 0), widget=practice.view.viewport())
    QTest.keyClick(practice.view, Qt.Key.Key_T)
    user.push("Check my marks", lab)
    assert practice.counts.texts(3) == ["0", "0", "1"] and practice.view.shown.reference
    assert float(practice.findings.topLevelItem(2).text(5)) == pytest.approx(60, abs=4)


def test_presentation_is_full_screen_with_large_type(user, lab):
    size = lab.stages.rows.texts[0].font().pointSize()
    QTest.keyClick(lab, Qt.Key.Key_F11)
    assert lab.isFullScreen() and lab.stages.rows.texts[0].font().pointSize() > 1.5 * size
    QTest.keyClick(lab, Qt.Key.Key_Escape)
    assert not lab.isFullScreen() and lab.stages.rows.texts[0].font().pointSize() == size
