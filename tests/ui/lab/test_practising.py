import csv
from functools import partial

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QComboBox, QLabel

from ecgview.beats import classes_of
from ecgview.lab import clues, strips
from ecgview.lab.heart import ST_ELEVATION
from ecgview.ui.state.tasks import Task
from tests.ui.lab.student import settle, show


@pytest.fixture
def practice(lab):
    lab.practice.rng = np.random.default_rng(3)
    show(lab, lab.practice)
    return lab.practice


def words_on_show(lab):
    labels = (label.text() for label in lab.findChildren(QLabel) if label.isVisible())
    return " ".join([*labels, *(box.currentText() for box in lab.findChildren(QComboBox) if box.isVisible())])


def test_a_student_marks_a_wave_and_sees_its_error_and_only_then_the_rhythm(user, lab, practice):
    paper, exercise = practice.paper, practice.exercise
    assert paper.session.options.speed == 25
    paper.speed.setCurrentText("50 mm/s")
    page, t = paper.session.page, exercise.reference.waves.select(exercise.record.leads[0], 2).row(0)
    assert page.px_per_sample * exercise.record.fs / page.mm == 50 and page.stop == exercise.record.n_samples
    assert not paper.view.shown.overlays and not len(paper.view.shown.markers.view)
    assert exercise.rhythm not in words_on_show(lab) and not lab.bench.isVisible()
    start = QPointF(page.x(t.onset), page.panels[0].baseline).toPoint()
    user.drag(start, (round(page.x(t.offset + 30)) - start.x(), 0), widget=paper.view.viewport())
    QTest.keyClick(paper.view, Qt.Key.Key_T)
    user.push("Check", lab)
    assert practice.verdicts.counts.texts(3) == ["0", "0", "1"] and len(paper.view.shown.overlays[0].view)
    (line,) = practice.verdicts.findings.findItems("misplaced", Qt.MatchFlag.MatchExactly, 2)
    assert float(line.text(5)) == pytest.approx(60, abs=5) and exercise.rhythm in words_on_show(lab)
    show(lab, lab.stages)
    assert lab.bench.isVisible()
    show(lab, practice)
    assert practice.exercise is exercise


def test_beats_are_labelled_and_the_score_runs_on_and_is_exported(user, lab, practice, tmp_path, header):
    practice.task.setCurrentText("Label beats")
    totals = []
    for slips in (1, 0):
        settle(lab)
        right = classes_of(practice.exercise.reference.beats.symbol).tolist()
        totals.append(len(right))
        practice.rhythm.setCurrentText("Long QT" if slips else practice.exercise.rhythm)
        for symbol in ["S" if right[0] == "V" else "V"] * slips + right[slips:]:
            QTest.keyClick(practice.paper.view, symbol.lower())
        for name in ("Check", "Check", "New strip"):
            user.push(name, lab)
    assert practice.score.text() == f"Score after 2 strips: beats {sum(totals) - 1} of {sum(totals)}; rhythms 1 of 2"
    user.will_pick(tmp_path / "score.csv")
    for _ in range(2):
        user.push("Export the score…", lab)
    rows = list(csv.DictReader((tmp_path / "score.csv").read_text().splitlines()))
    assert [int(row["beat_corr"]) for row in rows] == [totals[0] - 1, totals[1], sum(totals) - 1]
    assert not lab.banner.messages
    user.will_pick(header)
    before = header.read_bytes()
    user.push("Export the score…", lab)
    assert header.read_bytes() == before and "never written" in lab.banner.messages[0]


def test_a_folder_with_nothing_to_practise_on_says_so(user, lab, practice, header):
    user.will_pick_folder(header.parent)
    QTest.keyClick(practice.source, Qt.Key.Key_End)
    settle(lab, quiet=False)
    assert f"No readable record in {header.parent}" in lab.banner.messages[0] and not practice.paper.view


def test_a_records_name_is_kept_back_until_the_check(user, lab, practice, data):
    user.will_pick_folder(data / "mitdb")
    QTest.keyClick(practice.source, Qt.Key.Key_End)
    settle(lab)
    name = f"{practice.exercise.record.name} from"
    assert name not in words_on_show(lab)
    user.push("Check", lab)
    assert name in words_on_show(lab)


def test_a_strip_that_is_left_at_once_takes_its_background_work_with_it(qtbot, lab, practice):
    practice.paper.begin(practice.exercise.review(), lambda speed: 100)
    assert not len(practice.paper.view.doubtful.on_page()) and Task.alive
    with qtbot.capture_exceptions() as faults:
        practice.next_strip()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        qtbot.waitUntil(lambda: not lab.busy and not Task.alive)
    assert not faults


@pytest.mark.parametrize(("gap_px", "kinds"), [(5, ["P", "QRS"]), (12, ["P", "QRS"]), (-3, ["QRS"])])
def test_a_drag_from_just_outside_a_marked_wave_begins_another(user, practice, gap_px, kinds):
    paper, exercise = practice.paper, practice.exercise
    page, viewport = paper.session.page, paper.view.viewport()
    start = QPointF(page.x(200), page.panels[0].baseline).toPoint()
    user.drag(start, (24, 0), widget=viewport)
    QTest.keyClick(paper.view, Qt.Key.Key_P)
    end = paper.session.state.whole().waves.row(0).offset
    level = page.panels[0].baseline - exercise.record.read()[0, end] * page.px_per_mv
    user.drag(QPointF(page.x(end) + gap_px, level).toPoint(), (24, 0), widget=viewport)
    QTest.keyClick(paper.view, Qt.Key.Key_Q)
    waves = paper.session.state.whole().waves
    assert [wave.wave for wave in waves] == kinds and (waves.row(0).offset == end) == (gap_px > 0)


def test_a_wrong_rhythm_is_explained_on_the_strip_and_only_after_the_check(user, lab, practice):
    def picture():
        return practice.paper.view.viewport().grab().toImage()

    assert not practice.signs
    practice.rhythm.setCurrentIndex(1 + (practice.rhythm.itemText(1) == practice.exercise.rhythm))
    user.push("Check", lab)
    explained = picture()
    assert practice.signs and clues.of_rhythm(practice.exercise)[0] in words_on_show(lab)
    practice.signs.clear()
    assert picture() != explained


def test_sinus_rhythm_for_st_elevation_is_called_wrong_as_it_is_scored(user, lab, practice, monkeypatch):
    monkeypatch.setattr(strips, "from_generator", partial(strips.from_generator, rhythm=ST_ELEVATION))
    user.push("New strip", lab)
    settle(lab)
    practice.rhythm.setCurrentText("Sinus rhythm")
    user.push("Check", lab)
    assert practice.hint.text().startswith("No. The rhythm is sinus") and "rhythms 0 of 1" in practice.score.text()


def test_the_verdicts_shrink_again_after_a_presentation(lab, practice):
    lab.present(True)
    practice.check()
    lab.present(False)
    verdicts = practice.verdicts
    font = verdicts.findings.topLevelItem(0).font(2).resolve(verdicts.findings.font())
    assert font.bold() and font.pointSize() == QApplication.font().pointSize()
    assert verdicts.maximumHeight() == verdicts.counts.height()
