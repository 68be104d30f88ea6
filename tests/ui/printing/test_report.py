"""The PDF report, read and measured as it is rendered."""

import re
import subprocess
import sys

import numpy as np
import pypdfium2
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog

from ecgview.detectors.tidy import runs_of
from ecgview.formats import demo_path
from ecgview.leads import CHEST, TWELVE
from ecgview.ui.printing.pages import usual_paper
from ecgview.ui.printing.resting_layout import Cell, arrange, place
from tests.cli.test_cli import run
from tests.signals import ecg, write_wfdb

A4, LETTER = (297, 210), (279.4, 215.9)


def texts(path):
    with pypdfium2.PdfDocument(path) as document:
        return [" ".join(page.get_textpage().get_text_bounded().split()) for page in document]


def ink(path):
    """Of the last page, at ten pixels a millimetre."""
    with pypdfium2.PdfDocument(path) as document:
        return document[len(document) - 1].render(scale=10 * 25.4 / 72).to_numpy()[..., :3].max(axis=2) < 110


def size_of(path):
    with pypdfium2.PdfDocument(path) as document:
        return pytest.approx(np.array(document[0].get_size()) * 25.4 / 72, abs=0.3)


def square(millivolts, seconds=10):
    """Four seconds wide."""
    return np.r_[np.zeros(1000), np.full(2000, millivolts), np.zeros(500 * seconds - 3000)]


def height_and_width(black):
    longest = np.array([np.diff(runs_of(row)).max(initial=0) for row in black])
    levels = np.flatnonzero(longest > 400)
    return np.ptp(levels) / 10, longest[levels[0]] / 10


@pytest.fixture
def printed(qapp, tmp_path):
    def report(samples, leads=("II",)):
        header = write_wfdb(tmp_path, samples, leads=leads)
        assert run("export", header, "--format", "pdf", "-o", tmp_path / "r.pdf") == 0
        return tmp_path / "r.pdf"

    return report


@pytest.mark.parametrize(("paper", "size"), [("a4", A4), ("Letter", LETTER)])
def test_the_report_needs_no_display_and_is_at_true_scale_on_either_paper(tmp_path, monkeypatch, paper, size):
    for name in ("DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    words = ["export", write_wfdb(tmp_path, square(2)), "--format", "pdf", "--paper", paper, "-o", tmp_path / "r.pdf"]
    subprocess.run([sys.executable, "-m", "ecgview", *words], check=True)
    assert size_of(tmp_path / "r.pdf") == size
    assert height_and_width(ink(tmp_path / "r.pdf")) == pytest.approx((2 * 10, 4 * 25), abs=0.4)
    assert b"/Subtype /Image" not in (tmp_path / "r.pdf").read_bytes()


@pytest.mark.parametrize(("millivolts", "gain", "said"), [(12, 10, "10 mm/mV no"), (20, 5, "5 mm/mV (HALF GAIN)")])
def test_a_tall_wave_is_whole_and_at_the_stated_gain(printed, millivolts, gain, said):
    path = printed(square(millivolts))
    assert height_and_width(ink(path)) == pytest.approx((millivolts * gain, 100), abs=0.4)
    assert said in texts(path)[0] and "cut off" not in texts(path)[0]


def test_a_spike_that_leaves_the_grid_is_named_and_shrinks_nothing(printed):
    samples = np.tile(ecg(), (6, 1))
    samples[0, 700] = 32
    assert "10 mm/mV no filter added cut off at the edge of the grid: V1 " in texts(printed(samples, CHEST))[0]


def test_an_unreviewed_resting_ecg_is_one_page_with_every_lead_and_the_carts_figures(qapp, tmp_path):
    assert run("export", demo_path(), "--format", "pdf", "-o", tmp_path / "r.pdf") == 0
    (text,) = texts(tmp_path / "r.pdf")
    assert {*TWELVE} <= {*text.split()} and "Validation" not in text
    assert "Cart 61 /min - 161 ms 75 ms 368 ms 370 ms - 74° 52° 57°" in text
    assert "Not reviewed. The waves and labels are model-labelled suggestions." in text


def test_the_window_writes_who_reviewed_as_plain_text_and_the_counts_on_a_second_page(reviewer, tmp_path):
    reviewer.session.review.reviewer = "<b>Dr</b>"
    reviewer.press("Space")
    reviewer.choose("filter_baseline")
    reviewer.will_pick(tmp_path / "r.pdf")
    reviewer.press("Ctrl+P")
    reviewer.wait()
    first, second = texts(tmp_path / "r.pdf")
    assert "Reviewed by <b>Dr</b>." in first and "high-pass 0.5 Hz" in first
    assert "ecgview 60 /min 100 ms 160 ms 80 ms 400 ms" in first and "Cart" not in first
    assert "rec 20 20 0 20 20 0" in second


def test_the_window_offers_both_papers_and_remembers_the_choice(reviewer, tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "de_DE.UTF-8")
    for name, choice, size in (("a", 0, A4), ("b", 1, LETTER), ("c", 0, LETTER)):
        path = tmp_path / f"{name}.pdf"
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *a, p=path, c=choice: (str(p), a[3].split(";;")[c]))
        reviewer.press("Ctrl+P")
        reviewer.wait()
        assert size_of(path) == size


@pytest.mark.parametrize(
    ("name", "paper"), [("en_US.UTF-8", "letter"), ("fr_CA", "letter"), ("en_GB", "a4"), ("C", "a4")]
)
def test_the_usual_paper_is_the_locales(monkeypatch, name, paper):
    monkeypatch.delenv("LC_ALL", raising=False)
    monkeypatch.setenv("LC_PAPER", name)
    assert usual_paper() == paper


def test_a_paper_size_is_refused_for_other_formats(header, tmp_path, capsys):
    assert run("export", header, "--paper", "a4", "-o", tmp_path / "w.csv") == 2
    assert "--paper needs --format pdf" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("leads", "seconds", "cells"),
    [
        (12, 10, [4, 4, 4, 1]),
        (12, 5, [2] * 6 + [1]),
        (12, 12, [4, 4, 4, 1, 1]),
        (15, 10, [5, 5, 5, 1]),
        (13, 10, [5, 4, 4, 1]),
        (8, 10, [2, 2, 2, 2, 1]),
        (2, 12, [1] * 4),
        (1, 5, [1]),
    ],
)
def test_every_lead_has_a_place_and_the_rhythm_lead_is_shown_whole(leads, seconds, cells):
    names = [*TWELVE, "X", "Y", "Z"][:leads]
    rows = arrange(names, "II", 500 * seconds, 500)
    assert [len(row) for row in rows] == cells
    assert {cell.lead for row in rows for cell in row} == {*names}
    assert (rows[-1][0].lead, rows[-1][0].stop) == (names[:2][-1], 500 * seconds)


def test_a_long_reports_strip_is_true_to_scale_though_taller_than_the_rest(printed):
    path = printed(np.r_[np.full(5000, np.nan), square(2)])
    assert "ECG report" in texts(path)[0]
    assert height_and_width(ink(path)) == pytest.approx((20, 100), abs=0.4)


def test_rows_move_apart_then_overlap_before_the_gain_is_halved():
    rows = [[Cell(lead, 0, 2)] for lead in "abc"]

    def placed(millivolts):
        gain, levels = place(rows, {row[0]: np.array([1, -1]) * millivolts * (row != rows[2]) for row in rows}, 120)
        assert levels[0] >= gain * millivolts and levels[-1] <= 120
        return gain, levels[1] - levels[0] >= 2 * gain * millivolts

    assert [placed(millivolts) for millivolts in (2.4, 3, 4)] == [(10, True), (10, False), (5, True)]


def test_a_long_report_carries_leads_over_and_never_points_below_the_page(printed):
    pages = texts(printed(np.tile(3 * ecg(seconds=13), (6, 1)), CHEST))
    assert len(pages) > 3 and "V6" in pages[-1] and not any("more below" in page for page in pages)


def test_a_conclusion_of_any_length_is_printed_whole_as_plain_text(reviewer, tmp_path):
    words = [f"<i>w{number}é😀</i>" for number in range(900)]
    reviewer.will_answer(lambda dialog: dialog.text.setPlainText(" ".join(words)), Qt.Key.Key_Escape)
    reviewer.press("Ctrl+Shift+K")
    reviewer.will_pick(tmp_path / "r.pdf")
    reviewer.press("Ctrl+P")
    reviewer.wait()
    text = " ".join(texts(tmp_path / "r.pdf"))
    assert re.findall(r"<i>w(\d+)é", text) == list(map(str, range(900))) and "Signature" in text and "25 mm/s" in text
