import shutil

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest

from ecgview.ui.paper.markers import Handle
from ecgview.waves import OFFSET, ONSET, PEAK
from tests.cli.test_cli import read_csv


def test_the_main_job_gives_exact_counts(reviewer, tmp_path):
    user = reviewer
    user.drag(user.marker("II", "T", 1, OFFSET), (8, 0))
    user.drag(user.marker("II", "T", 2, OFFSET), (3, 0))
    user.double_click(user.place("V5", 3.1))
    user.click(user.marker("V5", "QRS", 5, PEAK))
    user.press("Del")
    user.click(user.marker("II", "P", 7, PEAK))
    user.press("Del", "Ctrl+Z", "Space")
    assert user.workspace.counts.table.texts(0) == ["21", "19", "20"]

    user.will_pick(tmp_path / "counts.csv")
    user.will_answer()
    user.push("Export")
    user.wait()
    line, _, accuracy = read_csv(tmp_path / "counts.csv")
    figures = {kind: [int(line[f"{kind}_{c}"]) for c in ("tot", "corr", "miss", "false")] for kind in ("P", "QRS", "T")}
    assert figures == {"P": [21, 20, 1, 0], "QRS": [19, 19, 0, 1], "T": [20, 19, 1, 0]}
    assert (line["P_undetected"], line["T_misplaced"], accuracy["T_corr"]) == ("1", "1", "95.00%")


def test_a_drag_reads_out_in_ms_and_stays_in_its_lead(reviewer):
    readouts = []
    reviewer.drag(
        reviewer.marker("II", "T", 0, OFFSET), (6, 250), lambda: readouts.append(reviewer.window.status.readout.text())
    )
    assert "T end in II at 0:00.920  ·  +60 ms from where it was found  ·  T lasts 260 ms" in readouts[0]
    assert (reviewer.wave("II", "T", 0).offset, reviewer.wave("V5", "T", 0).offset) == (460, 430)


def test_a_drag_never_crosses_the_peak_or_the_next_wave(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 0, ONSET), (35, 0))
    for _ in range(2):
        reviewer.drag(reviewer.marker("II", "T", 0, OFFSET), (30, 0))
    assert reviewer.wave("II", "T", 0).points == (380, 380, reviewer.wave("II", "P", 1).onset - 1)


def test_dragging_a_pulse_moves_the_whole_wave(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 0, None), (4, 0))
    assert reviewer.wave("II", "T", 0).points == (350, 400, 450)


def test_a_click_or_an_escaped_drag_edits_nothing(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 0, OFFSET), (1, 0))
    reviewer.drag(reviewer.marker("II", "T", 0, OFFSET), (9, 0), lambda: reviewer.press("Esc"))
    assert not reviewer.session.review.log


def test_hovering_shows_that_a_marker_can_be_dragged(reviewer):
    QTest.mouseMove(reviewer.paper, QPoint(5, 5))
    QTest.mouseMove(reviewer.paper, reviewer.marker("II", "P", 0, ONSET))
    reviewer.qtbot.waitUntil(lambda: reviewer.paper.cursor().shape() == Qt.CursorShape.SizeHorCursor)


def test_the_keyboard_selects_nudges_judges_and_retypes(reviewer):
    reviewer.press("Tab", "Shift+Left", "Alt+Left")
    assert reviewer.wave("II", "P", 0).onset == 144
    reviewer.press(".", "W", "Down", "R", ".", "P")
    assert reviewer.counts == [[1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 1]]
    reviewer.press("Shift+Tab", "Del", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y")
    assert reviewer.counts == [[1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 1]]


def test_the_keyboard_adds_a_wave_with_the_limits_of_a_span(reviewer):
    reviewer.press("Ctrl+Right", "Ctrl+Shift+Right", "Ctrl+Shift+Right", "T")
    assert (reviewer.wave("II", "T", 0).onset, reviewer.wave("II", "T", 0).offset) == (20, 60)


def test_an_unreadable_span_and_hidden_types_stay_out_of_the_counts(reviewer):
    reviewer.drag(reviewer.place("II", 1.05, 0.8), (200, 0))
    reviewer.press("U", "3", "6", "Space")
    assert reviewer.counts == [[16, 0, 0, 0], [16, 0, 0, 0], [0, 0, 0, 0]]


def test_a_refused_edit_says_why(reviewer):
    reviewer.press("Del")
    assert "Select a wave first" in reviewer.messages


def test_the_tolerance_is_a_setting(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 1, OFFSET), (8, 0))
    reviewer.will_answer(lambda dialog: dialog.limits[2].setValue(90))
    reviewer.choose("review_settings")
    assert reviewer.workspace.counts.table.texts(1) == ["0", "0", "1"]


def test_a_pulse_is_not_hidden_by_the_markers_of_the_lead_below(user, tmp_path, data):
    for file in data.glob("chapman/JS00031.*"):
        shutil.copy(file, tmp_path)
    user.window.resize(1366, 700)
    user.open(tmp_path / "JS00031.hea")
    markers = user.view.shown.markers
    leads = dict(zip(markers.view.ids.tolist(), markers.view.waves.lead.tolist(), strict=True))
    assert len(leads) > 300
    for wave_id, lead in leads.items():
        ((x, y),) = markers.positions(Handle(wave_id, None))
        assert leads[markers.handle_at(x, y).wave_id] == lead
