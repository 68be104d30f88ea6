"""The paper is a pyqtgraph view, and shows what is printed."""

import tracemalloc

import numpy as np
import pyqtgraph as pg
import pytest
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QImage, QPainter
from PyQt6.QtWidgets import QApplication

from ecgview.ui.paper.batches import draw_curve, draw_lines, draw_rects
from ecgview.ui.paper.grid import paint_grid
from tests.signals import ecg, write_wfdb
from tests.ui.user import LEFT, PLAIN


def items(user):
    user.paper.repaint()
    return user.view.scene().items(Qt.SortOrder.AscendingOrder)


def curves(user):
    return [item for item in items(user) if isinstance(item, pg.PlotCurveItem) and len(item.getData()[0])]


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return np.frombuffer(image.bits().asstring(image.sizeInBytes()), np.uint8).reshape(image.height(), -1, 4)[..., :3]


def white(width, height):
    image = QImage(width, height, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    return image


def test_the_traces_are_reused_pyqtgraph_curves_that_hold_the_samples_of_the_page(reviewer):
    assert isinstance(reviewer.view, pg.GraphicsView)
    first = curves(reviewer)
    reviewer.session.look(speed=100.0, start=1234)
    page = reviewer.session.page
    assert page.start == 1234 and len(first) == 2 and curves(reviewer) == first
    for curve, panel in zip(first, page.panels, strict=True):
        x, y = curve.getData()
        assert [page.sample_at(each) for each in x] == list(range(page.start, page.stop))
        samples = reviewer.session.record.read(page.start, page.stop, [panel.lead])[0]
        assert (y[0] - y) / page.px_per_mv == pytest.approx(samples - samples[0], abs=1e-4)


def test_a_hidden_lead_leaves_no_curve_behind(reviewer):
    assert len(curves(reviewer)) == 2
    reviewer.session.look(leads=("II",))
    assert len(curves(reviewer)) == 1


def test_more_markers_make_no_more_items(reviewer):
    reviewer.session.look(speed=200.0)
    few, before = len(reviewer.view.shown.markers.view), items(reviewer)
    reviewer.session.look(speed=5.0)
    assert len(reviewer.view.shown.markers.view) > 5 * few > 0
    assert items(reviewer) == before and len(before) < 20


@pytest.mark.parametrize("speed", [25.0, 1.0], ids=["near", "zoomed out"])
def test_the_screen_shows_what_is_printed_gaps_included(user, tmp_path, speed):
    signal = ecg(500, 30)
    signal[1000:1500] = np.nan
    user.open(write_wfdb(tmp_path, [signal, -signal]))
    user.session.look(speed=speed)
    for _ in range(3):  # zoomed out, each paint asks for more of the envelope
        user.paper.repaint()
        user.wait()
    scene, theme = user.view.shown, user.session.theme
    printed = white(user.view.width(), user.view.height())
    with QPainter(printed) as painter:
        painter.setFont(user.view.font())
        paint_grid(painter, printed.width() + 1, printed.height() + 1, scene.page.mm, theme)
        scene.paint(painter, theme, 1)
    difference = np.abs(pixels(user.view.grab().toImage()).astype(int) - pixels(printed)).max(axis=2)
    assert (difference > 60).sum() < 20


def test_a_file_dropped_on_the_paper_opens(reviewer, tmp_path):
    data, copy = QMimeData(), Qt.DropAction.CopyAction
    data.setUrls([QUrl.fromLocalFile(str(write_wfdb(tmp_path, ecg(500, 10), name="dropped")))])
    at = reviewer.paper.mapTo(reviewer.window, reviewer.paper.rect().center())
    for event in (QDragEnterEvent(at, copy, data, LEFT, PLAIN), QDropEvent(QPointF(at), copy, data, LEFT, PLAIN)):
        QApplication.sendEvent(reviewer.window.windowHandle(), event)
    reviewer.qtbot.waitUntil(lambda: reviewer.session.record.path.stem == "dropped")


@pytest.mark.parametrize("count", [0, 1, 7, 64, 9001])
def test_a_batch_of_any_size_is_drawn_whole(qapp, count):
    image, x = white(9100, 3), np.arange(count)
    with QPainter(image) as painter:
        draw_lines(painter, x, 0, x, 2)
    assert np.flatnonzero(pixels(image)[1, :, 0] == 0).tolist() == x.tolist()


def test_drawing_batches_keeps_no_memory(qapp):
    image = white(10, 10)

    def draw(counts):
        with QPainter(image) as painter:
            for x in map(np.arange, counts):
                draw_lines(painter, x, 0, x, 2)
                draw_rects(painter, x, 0, 1, 1)
                draw_curve(painter, x, x)

    def held():
        tracemalloc.start()
        draw(range(2, 511))
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return size

    # One of the interpreter's tables may happen to grow in a round, but a leak shows in all.
    assert min(held() for _ in range(3)) < 20_000  # one leaked array a call would be 36,000 for each function


def test_a_zoomed_out_paint_does_not_look_through_the_reviewers_marks(reviewer, monkeypatch):
    reviewer.session.look(speed=1.0)
    assert reviewer.session.page.zoomed_out
    asked, state = [], reviewer.session.state
    monkeypatch.setattr(state, "marks_in", lambda chunk, real=state.marks_in: asked.append(chunk) or real(chunk))
    reviewer.view.grab()
    assert not asked
