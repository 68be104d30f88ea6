"""Each step is clicked in the window, and what its answer prints in bold is measured on what the lab then shows."""

import re

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication
from scipy.signal import find_peaks

from ecgview.lab.generator import generate
from ecgview.lab.heart import ST_ELEVATION, Heart
from ecgview.lab.lessons import read_lessons
from ecgview.ui.lab.window import LabWindow
from ecgview.ui.widgets.theme import LIGHT
from ecgview.waves import KINDS, QRS, P, T
from tests.ui.lab.student import click_link, curve, settle


def within(x, y, start, stop):
    return x[(x >= start) & (x < stop)], y[(x >= start) & (x < stop)]


def sign(value):
    return "positive" if value > 0 else "negative"


def delays(lab):
    peaks = [x[y.argmax()] for x, y in (within(*curve(lab, s), 2, 3) for s in (None, "Low-pass", "Band-pass"))]
    return [f"{5 * round(200 * (peak - peaks[0]))} ms" for peak in peaks[1:]]


def first_stage_without(low, high):
    def size(x, y):
        hertz = np.fft.rfftfreq(len(y), x[1] - x[0])
        return np.linalg.norm(np.abs(np.fft.rfft(y * np.hanning(len(y))))[(hertz > low) & (hertz < high)]) / len(y)

    return lambda lab: [next(s for s in lab.stages.stages if size(*curve(lab, s)) < size(*curve(lab)) / 10)]


def humps(lab):
    y = within(*curve(lab, "Moving-window integral"), 2, 3)[1]
    return ["plateau" if np.ptp(y) < 0.1 * y.max() else str(len(find_peaks(y, prominence=y.max() / 4)[0]))]


def plateau(lab):
    rows = lab.stages.rows
    for line in rows.plots[1 + lab.stages.stages.index("Moving-window integral")].listDataItems()[1:3]:
        assert np.nanmax(line.getOriginalDataset()[0]) > 19
    return [*humps(lab), found(rows.texts[0])[0]]


def false_marks(lab):
    marks = np.concatenate([item.getData()[0] for item in lab.stages.rows.plots[0].listDataItems()[1:]])
    waves = generate(Heart())[1].waves.select("II", T)
    on_t = np.abs(marks[:, None] - waves.anchor / 500).min(axis=1) < 0.02
    return [*found(lab.stages.rows.texts[0]), "T" if on_t.sum() > 18 else "other"]


def highest_q(lab):
    dial, last = lab.bench.detector.dials["q"], None
    while int(re.search(r"rings for (\d+) ms", remark := lab.filters.remark.text())[1]) <= 200:
        last = [f"{dial.value:g}", re.search(r"radius ([\d.]+)\.", remark)[1]]
        QTest.keyClick(dial.slider, Qt.Key.Key_Right)
        settle(lab)
    assert float(ringing(lab)[1].split()[0]) > 5
    return last


def ringing(lab):
    return re.search(r"rings for (\d+ ms).* ([\d.]+ %) is left", lab.filters.remark.text()).groups()


def found(text, kind="QRS"):
    """A kind of wave that is neither there nor marked is not listed."""
    assert "QRS: " in text.text()
    counts = re.search(rf"{kind}: (\d+ of \d+) found, (\d+) false", text.text())
    return counts.groups() if counts else ("0 of 0", "0")


def noises(lab):
    shown = {item.name(): item.getOriginalDataset() for item in lab.spectra.plot.listDataItems()}

    def holding(name, share):
        hertz, decibels = shown[name]
        return hertz[np.searchsorted(np.cumsum(power := 10 ** (decibels / 10)), share * power.sum())]

    centres, ratio = next(i for i in lab.spectra.ratio.listDataItems() if i.name() == "Q = 3").getOriginalDataset()
    edges = (5 * np.ceil(holding("Motion artefact", 0.9) / 5), 5 * round(holding("Muscle noise", 0.01) / 5))
    gains = np.diff([item.getOriginalDataset()[1].max() for item in lab.spectra.ratio.listDataItems()])
    return [*(f"{hertz:.0f} Hz" for hertz in (*edges, centres[ratio.argmax()])), "rises" if all(gains > 0) else "peaks"]


def lines(lab):
    hertz, size = lab.spectra.lines.listDataItems()[0].getOriginalDataset()
    first = hertz[find_peaks(size, 0.1)[0][0]]
    figures = [f"{first:.2f} Hz", f"{60 * first:.0f}/min", f"{60 * hertz[size.argmax()]:.0f}/min"]
    assert all(figure in lab.spectra.remark.text() for figure in figures)
    return figures


def counted(kind, which=0):
    """Of the counts above the stages, the found or the false."""
    return lambda lab: [found(lab.stages.rows.texts[0], kind)[which]]


def strongest(*stages):
    def wave(lab, stage):
        x, y = within(*curve(lab, stage), 2, 3)
        at = 500 * x[np.abs(y).argmax()]
        waves = generate(Heart())[1].waves
        return KINDS[waves.kind[waves.on_lead("II") & (waves.first <= at) & (waves.last >= at)].item()]

    return lambda lab: [wave(lab, stage) for stage in stages]


def up_the_scales(lab):
    def trend(size):
        fine, coarse = (size(np.abs(curve(lab, f"Scale 2{power}")[1])) for power in "¹³")
        return "grows" if coarse > fine else "shrinks"

    onsets, _, ends = (item.getData()[0] for item in lab.stages.rows.plots[0].listDataItems()[4:7])
    limits = "narrow" if np.median(ends - onsets) < 0.7 * Heart().qrs_ms / 1000 else "right"
    bridged = strongest("P and T at scale 2⁴")(lab)
    return [trend(np.median), trend(np.max), *found(lab.stages.rows.texts[0]), limits, *bridged]


def without_drift(lab):
    def drift(x, y):
        return np.ptp([np.median(within(x, y, at, at + 0.86)[1]) for at in range(2, 18)]) / np.ptp(y)

    assert drift(*curve(lab, "Filtered signal")) < drift(*curve(lab)) / 2
    return counted("T")(lab)


def st_shifts(lab):
    session = lab.leads.paper.session
    qrs = generate(Heart(ST_ELEVATION, 60))[1].waves.select("II", 1).row(1)
    shifts = session.record.read(leads=["III", "aVL"])[:, qrs.offset + 20]
    assert all(np.abs(shifts) > 0.1)
    return list(map(sign, shifts))


def finders(lab):
    rows = lab.side_by_side.rows
    counts = {row.heading: found(text)[0] for row, text in zip(rows.shown[1:], rows.texts[1:], strict=False)}
    assert len(counts) == 3
    return [name for name, count in counts.items() if len(set(count.split(" of "))) == 1]


def match_at_cursor(lab):
    at = lab.stages.rows.cursor_s
    assert np.interp(at, *curve(lab)) < -1
    score, values = curve(lab, "Match score"), lab.bench.detector.values
    assert within(*score, 0.3, 0.4)[1].max() > values["threshold"] and found(lab.stages.rows.texts[0])[1] == "0"
    return [sign(np.interp(at, *score)), f"{100 * values['min_size']:.0f} %"]


def deflections(lab, lead="II"):
    """The onset, end and extreme of each stretch in which the trace on the paper leaves the baseline, in ms and mV."""
    record = lab.leads.paper.session.record
    assert lead in lab.leads.paper.session.options.leads
    y = record.read(leads=[lead])[0]
    off = np.abs(y) > 1e-7
    onsets, ends = np.flatnonzero(np.diff(off | np.roll(off, 1), prepend=False, append=False)).reshape(-1, 2).T
    ms = 1000 / record.fs
    return [((a - 1) * ms, (b - 1) * ms, y[a + np.abs(y[a:b]).argmax()]) for a, b in zip(onsets, ends, strict=True)]


def calipers(lab):
    session = lab.leads.paper.session
    return session.calipers.reading(session.record).split("  ")[0]


def pr_intervals(lab):
    onsets = [onset for onset, _, _ in deflections(lab)]
    return [f"{onsets[3 * beat + 1] - onsets[3 * beat]:.0f} ms" for beat in range(3)]


def width(wave):
    return f"{wave[1] - wave[0]:.0f} ms"


def qt(lab):
    _, qrs, t, _, following, *_ = deflections(lab)
    return t[1] - qrs[0], (following[0] - qrs[0]) / 1000


def corrected_qt(lab):
    ms, rr = qt(lab)
    assert calipers(lab) == f"{ms:.0f} ms"
    return [f"{ms / rr**power:.0f} ms" for power in (0, 1 / 3, 1 / 2)]


def ventricular(lab):
    """The hidden P wave touches the complex's end, so the width is the reference's."""
    lab.leads.limits.setChecked(True)
    reading = calipers(lab)
    settle(lab)
    waves = lab.leads.paper.session.overlays[0].waves
    early = waves.select("II", 1).row(1)
    assert deflections(lab)[3][0] == 2 * early.onset
    return [f"{2 * (early.offset - early.onset)} ms", reading]


def atrial(lab):
    p, qrs = deflections(lab)[6:8]
    return [width(qrs), sign(p[2]), calipers(lab)]


def rate_of(lab, direction, size):
    record = lab.leads.paper.session.record
    peaks = find_peaks(direction * record.read(leads=["II"])[0], prominence=size)[0]
    return 60 * record.fs / np.diff(peaks).mean()


def complete_block(lab):
    labels = generate(lab.bench.setup.source)[1]
    p_waves = np.sort([*labels.waves.select("II", P).first, *(region.start for region in labels.unvouched)])
    complexes = labels.waves.select("II", QRS).first
    pr = complexes - p_waves[p_waves.searchsorted(complexes) - 1]
    return [f"{rate_of(lab, 1, 0.8):.0f}/min", "changes" if np.abs(np.diff(pr)).min() > 20 else "repeats"]


def flutter(lab):
    record = lab.leads.paper.session.record
    y = record.read(leads=["aVF"])[0].clip(-0.1, 0.1)  # without the complexes
    per_minute = 60 * np.fft.rfftfreq(len(y), 1 / record.fs)[1 + np.abs(np.fft.rfft(y))[1:].argmax()]
    return [f"{per_minute:.0f}/min", f"{per_minute / rate_of(lab, 1, 0.8):.0f}"]


def table(*cells):
    def read(lab):
        lab.practice.check()
        total, correct, _, _, undetected, false, accuracy = map(lab.practice.verdicts.counts.texts, range(7))
        share = [f"{a} of {b}" for a, b in zip(correct, total, strict=True)]
        rows = {"share": share, "undetected": undetected, "false": false, "accuracy": accuracy}
        assert not lab.practice.book
        return [rows[row][("P", "QRS", "T").index(kind)] for row, kind in map(str.split, cells)]

    return read


MEASURES = {
    (1, 1): delays,
    (1, 2): first_stage_without(59, 61),
    (1, 3): first_stage_without(0.05, 0.75),
    (1, 4): humps,
    (1, 5): plateau,
    (2, 2): highest_q,
    (2, 3): lambda lab: [ringing(lab)[1], f"{100 * lab.bench.detector.values['threshold']:.0f} %"],
    (2, 4): false_marks,
    (2, 5): noises,
    (2, 6): lines,
    (3, 1): ringing,
    (3, 2): finders,
    (3, 3): lambda lab: found(lab.side_by_side.rows.texts[1]),
    (3, 4): match_at_cursor,
    (4, 1): lambda lab: pr_intervals(lab)[:1],
    (4, 2): lambda lab: [calipers(lab), *pr_intervals(lab)[1:]],
    (4, 3): lambda lab: [width(deflections(lab, "V1")[1])],
    (4, 4): lambda lab: [sign(deflections(lab, lead)[1][2]) for lead in ("V1", "V6")],
    (4, 5): corrected_qt,
    (4, 6): lambda lab: [f"{qt(lab)[0]:.0f} ms"],
    (5, 1): ventricular,
    (5, 2): atrial,
    (5, 3): lambda lab: [f"{rate_of(lab, -1, 0.8):.0f}/min"],
    (5, 4): flutter,
    (6, 1): table("share QRS", "accuracy QRS"),
    (6, 2): table("share P", "undetected P"),
    (6, 3): table("accuracy T", "accuracy P", "false P"),
    (7, 1): strongest("Second derivative"),
    (7, 2): counted("T"),
    (7, 3): counted("QRS"),
    (7, 4): counted("P"),
    (7, 5): counted("P", 1),
    (8, 1): up_the_scales,
    (8, 2): counted("QRS"),
    (8, 3): counted("P"),
    (8, 4): counted("P", 1),
    (9, 1): without_drift,
    (9, 2): strongest("QRS feature", "Non-QRS feature"),
    (9, 3): counted("P", 1),
    (9, 4): counted("P"),
    (9, 5): counted("P", 1),
    (10, 1): strongest("Teager energy"),
    (10, 2): counted("P"),
    (10, 3): counted("P"),
    (10, 4): counted("P"),
    (10, 5): counted("P", 1),
    (11, 1): pr_intervals,
    (11, 2): complete_block,
    (11, 3): lambda lab: [f"{rate_of(lab, 1, 0.8):.0f}/min"],
    (11, 4): lambda lab: [calipers(lab)],
    (11, 5): st_shifts,
}


@pytest.fixture(scope="module")
def lab(qapp):
    """One window serves all the lessons, as in a lecture."""
    window = LabWindow(generate(Heart())[0], LIGHT)
    window.resize(1280, 720)
    window.show()
    yield window
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.mark.parametrize("number", range(1, 1 + len(read_lessons())))
def test_each_answer_is_what_the_lab_shows(qtbot, lab, number):
    lab.lessons.which.setCurrentIndex(number - 1)
    printed, measured = {}, {}
    for index, step in enumerate(lab.lessons.lesson.steps):
        click_link(lab, f"step:{index}")
        assert lab.tabs.tabText(lab.tabs.currentIndex()).replace("&", "") == step.settings["tab"]
        assert bool(step.answer) == ("?" in step.text)
        if "calipers" in step.settings:
            assert not lab.leads.paper.session.calipers
            click_link(lab, f"answer:{index}")
        if step.answer:
            printed[index + 1] = re.findall(r"\*\*(.+?)\*\*", step.answer)
            measured[index + 1] = list(MEASURES[number, index + 1](lab))
    assert printed == measured


def test_an_answer_is_hidden_until_asked_for_and_a_step_undoes_earlier_settings(qtbot, lab):
    lab.lessons.which.setCurrentIndex(0)
    lab.activateWindow()
    qtbot.waitUntil(lab.isActiveWindow)
    assert "105 ms" not in lab.lessons.text.toPlainText()
    click_link(lab, "answer:0")
    assert "105 ms" in lab.lessons.text.toPlainText()
    click_link(lab, "answer:0")
    assert "105 ms" not in lab.lessons.text.toPlainText()
    click_link(lab, "step:1")
    assert lab.bench.noise.values["hum_mv"] == 0.2 and lab.lessons.isVisible() and lab.stages.isVisible()
    QTest.keyClick(lab, Qt.Key.Key_PageDown)
    settle(lab)
    assert (lab.bench.noise.values["hum_mv"], lab.bench.noise.values["wander_mv"]) == (0, 0.5)
