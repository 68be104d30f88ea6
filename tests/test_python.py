"""The Python interface, as a notebook uses it."""

import doctest
import inspect
import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication

import ecgview
from ecgview import EcgviewError, EcgviewWarning
from ecgview.formats import demo_path
from ecgview.review.editing import beats
from ecgview.ui.app.main_window import MainWindow
from tests.signals import ecg

PEAKS = list(range(250, 5000, 500))
TWO = np.array([ecg(), -0.5 * ecg()])


@pytest.fixture
def reviewing(qapp):
    """Closes each window once it has detected, after the steps in the list."""
    steps = []

    def look():
        for window in QApplication.topLevelWidgets():
            if isinstance(window, MainWindow) and window.workspace and not window.workspace.detection.running:
                for step in steps:
                    step(window.workspace.session)
                window.close()

    (timer := QTimer()).timeout.connect(look)
    timer.start(20)
    yield steps
    timer.stop()


@pytest.fixture
def with_demo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(demo_path(), "ecg.dcm")


@pytest.mark.parametrize("name", [*ecgview.__all__, "Record.read"])
def test_each_public_name_has_an_example_that_works(name, with_demo, reviewing):
    public = ecgview.Record.read if "." in name else getattr(ecgview, name)
    text, names = inspect.getdoc(public), {"ecgview": ecgview, "numpy": np, "pandas": pd, "warnings": warnings}
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, names, name, None, 0))
    assert outcome.attempted and not outcome.failed
    if inspect.isfunction(public):
        assert "Returns:" in text and all(
            f"{each}:" in text for each in inspect.signature(public).parameters.keys() - {"self"}
        )


def test_the_manuals_walk(with_demo, reviewing):
    page = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
    names = {"samples": 1000 * TWO.T}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert len(names["review"].beats) == 10 and set(names["waves"].lead) == {"II"}


@pytest.mark.parametrize(
    ("samples", "given"),
    [
        (TWO, {"leads": ["II", "V1"]}),
        (1000 * TWO.T, {"leads": ("ii", "v1"), "unit": "uV"}),
        (pd.DataFrame({"time": np.arange(5000) / 500, "II": TWO[0], "V1 (uV)": 1000 * TWO[1]}), {}),
        (pd.DataFrame({"V1": TWO[1], "V5": TWO[1], "II": TWO[0]}), {"leads": ["II", "V1"]}),
        (pd.DataFrame(TWO.T), {"leads": ["II", "V1"]}),
    ],
)
def test_samples_in_any_shape(samples, given):
    record = ecgview.from_samples(samples, 500, **given)
    np.testing.assert_allclose(record.read(), TWO, atol=1e-6)
    assert record.leads == ("II", "V1") and not record.warnings


def test_a_string_is_one_name_and_a_float_an_index(header):
    record = ecgview.open_record(header, channels="II", names="V5")
    assert record.leads == ("V5",) and record.read(0.5 * record.fs, 1.0 * record.fs, "v5").shape == (1, 250)
    assert {wave.lead for wave in ecgview.delineate(header, leads="ii")} == {"II", "all"}


@pytest.mark.parametrize(
    "source",
    [
        PEAKS,
        np.array(PEAKS, float),
        np.array(PEAKS) / 500,
        pd.Series(PEAKS),
        np.isin(np.arange(5000), PEAKS),
        Path("a.csv"),
    ],
)
def test_peaks_of_ones_own(record, source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("\n".join(map(str, PEAKS)))
    assert [beat.sample for beat in ecgview.label_beats(record, source=source)] == PEAKS


def test_a_frame_of_beats_keeps_its_labels(record):
    frame = pd.DataFrame({"sample": PEAKS, "kind": list("NNNVVNNNNN")})
    assert "couplet" in set(ecgview.find_events(record, source=frame).kind)


@pytest.mark.parametrize(
    "call",
    [
        lambda record: record.read(leads="V9"),
        lambda record: record.read("0"),
        lambda record: record.read(leads=0),
        lambda record: ecgview.delineate(TWO),
        lambda record: ecgview.delineate(record, params=3),
        lambda record: ecgview.measure(record, ["II"]),
        lambda record: ecgview.measure(record, source=TWO),
        lambda record: ecgview.measure(record, source=[9000]),
        lambda record: ecgview.open_record(record.path, fs="500"),
        lambda record: ecgview.open_record(None),
        lambda record: ecgview.from_samples(TWO, 500, leads="II"),
        lambda record: ecgview.from_samples(TWO[None], 500),
        lambda record: ecgview.from_samples(["a"], 500),
        lambda record: ecgview.from_samples(TWO, 0),
    ],
)
def test_bad_input_is_an_ecgview_error(record, call):
    with pytest.raises(EcgviewError):
        call(record)


@pytest.mark.parametrize("function", ["delineate", "label_beats", "measure", "measure_beats"])
def test_a_stretch_without_beats_is_warned_of(function):
    with pytest.warns(EcgviewWarning) as caught:
        getattr(ecgview, function)(ecgview.from_samples(np.r_[ecg(), np.zeros(10_000), ecg()], 500))
    assert any("No beats" in str(each.message) for each in caught) and caught[0].filename == __file__


def test_the_window_gives_back_what_was_corrected_and_keeps_it(reviewing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def relabel(session):
        session.do(beats.relabel(session.global_beats(1700, 1800), "V"))

    reviewing.append(relabel)
    review = ecgview.view(ecgview.from_samples(TWO, 500))
    assert "".join(beat.label for beat in review.beats) == "NNNVNNNNNN" and isinstance(review.waves, ecgview.Waves)
    assert ecgview.measure(ecgview.from_samples(TWO, 500))["v_beats"] == 1 and not list(tmp_path.iterdir())
