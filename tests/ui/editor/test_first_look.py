"""How a record looks when it opens: fitted to the window, and calm."""

import shutil

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF

from ecgview.ui.widgets.theme import LIGHT
from ecgview.waves import OFFSET, PEAK, T, Waves
from tests.reviews import open_known, true_waves
from tests.signals import ecg, write_wfdb


def copied(data, name, folder):
    for file in data.glob(f"{name}.*"):
        shutil.copy(file, folder)
    return folder / f"{name.split('/')[1]}.hea"


@pytest.mark.parametrize(("size", "mm"), [((1366, 720), 4), ((1920, 1030), 6)])
def test_a_resting_ecg_opens_whole_with_square_boxes(user, data, tmp_path, size, mm):
    user.window.resize(*size)
    user.open(copied(data, "chapman/JS00001", tmp_path))
    page, options = user.session.page, user.session.options
    assert (page.rows_shown, page.start, page.stop, page.mm) == (12, 0, 5000, mm)
    assert page.px_per_sample * 500 / options.speed == page.px_per_mv / options.gain == mm
    assert user.view.shown.caption.startswith(f"25 mm/s    {options.gain:g} mm/mV")
    assert user.workspace.overview.isHidden()


def test_two_leads_fill_the_height(reviewer):
    page = reviewer.session.page
    assert page.panels[-1].bottom == pytest.approx(page.height - 5 * page.mm) and reviewer.session.options.gain == 20


@pytest.mark.parametrize(("tall_s", "gain"), [((20, 140), 10), ((140, 160), 20)])
def test_frequent_tall_beats_are_given_room_and_one_burst_is_not(user, tmp_path, tall_s, gain):
    signal = ecg(125, 300)
    signal[125 * tall_s[0] : 125 * tall_s[1]] *= 3.5
    user.window.resize(1366, 720)
    user.open(write_wfdb(tmp_path, [signal] * 2, 125), wait=False)
    assert user.session.options.gain == gain


def test_the_reviewers_layout_goes_to_the_next_record_until_it_is_fitted_again(user, data, tmp_path):
    first, second, long = (copied(data, name, tmp_path) for name in ("ludb/1", "chapman/JS00001", "qtdb/sel100"))
    user.open(first)
    user.press("9", "Shift+Up", "F")
    gain = user.session.options.gain
    user.open(second)
    options = user.session.options
    assert (options.columns, options.gain, options.filters) == (4, gain, ())
    user.press("Ctrl+0")
    assert user.session.options.gain < gain
    user.open(long, wait=False)
    assert user.session.options.columns == 1


def test_every_wave_shows_its_three_markers_and_a_doubtful_one_stands_out(user, record):
    waves = true_waves(record)
    confidence = np.where(np.arange(len(waves)) == 16, 0.3, 1.0)
    open_known(record, Waves.of(waves.leads, waves.lead, waves.kind, waves.points, confidence)).close()
    user.open(record.path)
    user.view.repaint()
    user.wait()
    picture, markers = user.paper.grab().toImage(), user.view.shown.markers
    strokes = markers.strokes(markers.has_markers).reshape(-1, 3, 3, 4).astype(int)
    assert len(strokes) == 60
    for wave, kind in zip(strokes, markers.view.waves.kind, strict=True):
        for point in wave:
            ends = point.reshape(-1, 2).tolist()
            assert LIGHT.waves[kind] in [picture.pixelColor(x, y).name() for x, y in ends]

    def is_yellow(beat):
        colour = picture.pixelColor(user.marker("II", "T", beat, PEAK) + QPoint(7, -6))
        return colour.green() - colour.blue() > 40

    assert [is_yellow(beat) for beat in (1, 2, 3)] == [False, True, False]


def test_a_drag_on_the_median_is_previewed_and_then_made_in_every_beat(reviewer):
    reviewer.click(reviewer.marker("II", "T", 2, PEAK))
    reviewer.press("B")
    editor = reviewer.workspace.details.views["Beat"].median
    reviewer.qtbot.waitUntil(lambda: editor.lines[T, OFFSET].isVisible())
    box, previewed = editor.plot.getViewBox(), []
    reviewer.session.selection_changed.connect(lambda: previewed.append(len(reviewer.session.preview)))
    assert box.viewPixelSize()[0] <= 2
    start, end = (editor.plot.mapFromScene(box.mapViewToScene(QPointF(ms, 0.6))) for ms in (360, 410))
    reviewer.drag_on_plot(editor.plot, start, end)
    assert max(previewed) == 10
    assert [reviewer.wave("II", "T", n).offset - 500 * n for n in range(10)] == pytest.approx([455] * 10, abs=1)
    assert reviewer.wave("V5", "T", 2).offset == 1430
    reviewer.press("Ctrl+Z")
    assert [reviewer.wave("II", "T", n).offset - 500 * n for n in range(10)] == [430] * 10


def test_saturation_is_suggested_though_it_flickers_and_the_rest_stays_on_the_page(user, tmp_path):
    signal = ecg(250, 60)
    signal[500:2200] = 5 - 0.005 * (np.arange(1700) % 2)
    user.open(write_wfdb(tmp_path, signal, 250))
    scene = user.view.shown
    assert [(fault.cause, round(fault.stop, -1)) for fault in scene.signal_faults if fault.start < 600] == [
        ("saturation", 2200)
    ]
    assert abs(scene.signals.millivolts(["II"], 0, np.array(250))) < 0.05


def test_the_side_panel_follows_the_theme(reviewer):
    def lightness():
        reviewer.wait()
        picture = reviewer.workspace.counts.grab().toImage()
        return picture.pixelColor(picture.width() - 2, picture.height() - 2).lightness()

    before = lightness()
    reviewer.press("F10")
    assert lightness() < 100 < before
