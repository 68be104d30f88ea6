"""How precise a drag is, and what it takes."""

from PyQt6.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt6.QtGui import QCursor, QMouseEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgview.ui.editor.magnifier import moving_interval
from ecgview.waves import OFFSET, ONSET
from tests.ui.user import LEFT, PLAIN


def test_a_drag_moves_by_2_ms_in_a_magnifier_that_gives_the_interval(reviewer):
    start, before = reviewer.marker("II", "T", 2, OFFSET), reviewer.wave("II", "T", 2).offset
    above = start - QPoint(60, 80)
    unmagnified = reviewer.paper.grab().toImage()
    QTest.mousePress(reviewer.paper, LEFT, PLAIN, start)
    for step in range(1, 5):
        QTest.mouseMove(reviewer.paper, start + QPoint(step, 0))
    assert moving_interval(reviewer.session, reviewer.view.shown, reviewer.session.selected) == "QT 440 ms"
    QTest.mouseMove(reviewer.paper, start + QPoint(7, -80))
    picture = reviewer.paper.grab().toImage()
    changed = [
        picture.pixel(x, above.y()) != unmagnified.pixel(x, above.y()) for x in range(above.x(), above.x() + 100)
    ]
    assert sum(changed) > 20
    assert moving_interval(reviewer.session, reviewer.view.shown, reviewer.session.selected) == "QT 414 ms"
    QTest.mouseRelease(reviewer.paper, LEFT, PLAIN, start + QPoint(7, -80))
    assert reviewer.wave("II", "T", 2).offset - before == 7


def test_the_pointer_says_what_it_would_take(reviewer):
    before = reviewer.paper.grab().toImage()
    QTest.mouseMove(reviewer.paper, reviewer.marker("II", "P", 2, ONSET) - QPoint(3, 0))
    assert reviewer.paper.grab().toImage() != before and reviewer.view._hovered.point == ONSET


def test_a_near_miss_takes_the_marker_or_nothing_and_never_starts_a_span(reviewer):
    for miss, moved in ((8, 25), (14, 0)):
        before = reviewer.wave("II", "T", 2).offset
        reviewer.drag(reviewer.marker("II", "T", 2, OFFSET) + QPoint(miss, 0), (5, 0))
        assert reviewer.wave("II", "T", 2).offset - before == moved and not reviewer.session.span


def test_a_span_that_begins_on_a_t_end_leaves_it_alone(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 2, OFFSET), (200, 0))
    assert not reviewer.session.review.log and reviewer.session.span.stop - reviewer.session.span.start == 1000


def test_an_offer_names_its_lead_and_changes_none_that_is_out_of_sight(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 2, OFFSET), (5, 0))
    reviewer.wait()
    assert reviewer.workspace.offer.question.text() == "Also move T end in 9 similar waves of lead II?"
    reviewer.session.look(leads=("V5",))
    reviewer.push("Apply (A)")
    assert len(reviewer.session.review.log) == 1 and "II" in reviewer.session.options.leads
    reviewer.push("Apply (A)")
    assert len(reviewer.session.review.log) == 2


def test_a_drag_too_short_to_count_says_so(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 2, OFFSET), (2, 0))
    assert not reviewer.session.review.log and "counts as a click" in reviewer.messages


def test_a_double_click_that_began_elsewhere_adds_no_wave(reviewer):
    """As on a recent record, or on a button that then goes away."""
    empty = reviewer.place("II", 2.1)
    event = QMouseEvent(QEvent.Type.MouseButtonDblClick, QPointF(empty), QPointF(empty), LEFT, LEFT, PLAIN)
    QApplication.sendEvent(reviewer.paper, event)
    assert not reviewer.session.review.log
    reviewer.double_click(empty)
    assert "Added" in reviewer.messages


def test_a_double_click_beside_a_marker_only_selects_it(reviewer):
    reviewer.double_click(reviewer.marker("II", "T", 2, OFFSET) + QPoint(4, 0))
    assert reviewer.session.selected.point == OFFSET and not reviewer.session.review.log


def test_the_second_click_on_a_dialog_that_closed_moves_no_marker(reviewer):
    marker, interval = reviewer.marker("II", "T", 2, OFFSET), QApplication.doubleClickInterval()
    QCursor.setPos(reviewer.paper.mapToGlobal(marker))
    reviewer.will_answer(key=Qt.Key.Key_Escape)
    reviewer.press("Ctrl+E")
    for waited, edits in ((False, 0), (True, 1)):
        QApplication.setDoubleClickInterval(0 if waited else 600_000)
        reviewer.drag(marker, (4, 0))
        QApplication.setDoubleClickInterval(interval)
        assert len(reviewer.session.review.log) == edits
    QCursor.setPos(0, 0)
