"""The panels, the worklist, the PDF, the commands and Python give the same figures."""

import re
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest

import ecgview
from ecgview.clock import format_length
from ecgview.export.findings_table import NAMES, whole
from ecgview.review.results.holter import read_holter
from ecgview.ui.panels.findings import ROWS
from ecgview.waves import OFFSET, Waves
from tests.cli.test_cli import read_csv, run
from tests.reviews import open_known, true_waves
from tests.signals import ecg, write_wfdb
from tests.ui.panels.test_figures import exported
from tests.ui.printing.test_report import texts

INTERVALS = ("heart_rate", "p_ms", "pr_ms", "qrs_ms", "qt_ms", "qtc_bazett_ms", "qtc_fridericia_ms")
AXES = ("p_axis", "qrs_axis", "t_axis")
AMPLITUDES = ("p_mv", "q_mv", "r_mv", "s_mv", "st_j_mv", "st_j60_mv", "t_mv")
RESTING = [(f"ludb/{name}", 10) for name in (1, 5, 11, 27, 38, 70, 93, 121, 142, 175)]
LONGER = [
    ("mitdb/104", 60), ("mitdb/119", 100), ("mitdb/203", 60), ("mitdb/207", 150), ("mitdb/219", 310),
    ("mitdb/233", 130), ("qtdb/sel102", 45), ("qtdb/sele0106", 30),
]  # fmt: skip


def printed(cell, scale=1):
    """A CSV's cell as a person rounds it."""
    return str(int((Decimal(cell) * scale).quantize(1, ROUND_HALF_UP))) if cell else "-"


def excerpt(data, folder, name, seconds):
    source = ecgview.open_record(data / name, gain=1000 if name.startswith("ludb") else None)
    leads = [lead.replace(" ", "") for lead in source.leads]
    return write_wfdb(folder, source.read(0, round(seconds * source.fs)).astype(float), source.fs, leads)


def rows_of(table):
    return [table.texts(row) for row in range(table.rowCount())]


@pytest.mark.parametrize(("name", "seconds"), RESTING + LONGER)
def test_every_way_to_a_records_figures_gives_the_same(user, data, tmp_path, tmp_path_factory, name, seconds):
    header, out = excerpt(data, tmp_path, name, seconds), tmp_path_factory.mktemp("out")
    user.window.open(tmp_path)
    user.wait()
    user.workspace.show_panel("Measurements")
    user.wait()
    user.session.review.file.save()
    assert run("measure", header, "-o", out / "m.csv") == 0
    assert run("export", header, "--format", "pdf", "-o", out / "r.pdf") == 0
    (row,), report, panel = read_csv(out / "m.csv"), " ".join(texts(out / "r.pdf")), user.workspace.findings
    record, figures = ecgview.open_record(header), [printed(row[column]) for column in INTERVALS + AXES]

    assert row["heart_rate"] and row["qt_ms"]
    assert [(k, "" if v is None else str(v)) for k, v in ecgview.measure(record).items()] == list(row.items())
    assert [panel.table.texts(ROWS.index(name))[0] for name in NAMES] == figures
    for lead, cells in zip(record.leads, rows_of(panel.amplitudes), strict=True):
        assert f"{lead}_r_mv" not in row or cells == [printed(row[f"{lead}_{each}"], 1000) for each in AMPLITUDES]
    in_header = re.findall(r"<b>(.*?)</b>", user.workspace.header.figures.text())
    assert in_header[:4] == [figures[0], figures[2], figures[3], f"{figures[4]}/{figures[6]}"]
    line = user.window.worklist.list.topLevelItem(0)
    assert [line.text(2), line.text(3)] == [figures[0], figures[6]]
    if record.is_resting:
        assert f"ecgview {' '.join(figures)} " in re.sub(" /min| ms|°", "", report)
        return
    assert re.search(rf"global \d+ {' '.join(figures[:7])} ", report)
    assert f"Mean {figures[0]}/min over {int(row['beats']):,} beats" in report
    seconds = float(row["af_s"])
    for topic, count in (("Ventricular", int(row["v_beats"])), ("Supraventricular", int(row["s_beats"]))):
        assert f"{topic} ectopy {f'{count} beat' if count else 'None found'}" in report
    assert f"Atrial fibrillation {format_length(seconds) if seconds else 'None found'}" in report
    assert (
        not row["sdnn_ms"]
        or f"SDNN {row['sdnn_ms']} ms, RMSSD {row['rmssd_ms']} ms, pNN50 {row['pnn50_percent']} %" in report
    )


def test_python_takes_the_commands_choices(data, tmp_path):
    record = ecgview.open_record(header := data / "ludb/1.hea")
    for flags, keywords in (
        (["--detector", "li", "--leads", "II"], {"detector": "li", "leads": ["II"]}),
        (["--detector", "pan-tompkins", "--param", "window_ms=60"],
         {"detector": "pan-tompkins", "params": {"window_ms": 60}}),
        (["--from", "ii"], {"source": "ii"}),
    ):  # fmt: skip
        assert run("measure", header, *flags, "-o", tmp_path / "m.csv") == 0
        ours = {key: "" if value is None else str(value) for key, value in ecgview.measure(record, **keywords).items()}
        assert [ours] == read_csv(tmp_path / "m.csv")


@pytest.mark.parametrize(
    ("value", "text"), [(556.5, "557"), (557.5, "558"), (556.46, "557"), (556.44, "556"), (-12.5, "-13"), (-0.2, "0")]
)
def test_a_whole_number_follows_from_the_tenth_in_the_table(value, text):
    assert whole(value) == text == printed(str(round(value, 1)))


def test_a_beat_has_one_rr_in_every_table_though_a_lead_seems_unreadable(user, data, tmp_path):
    source = ecgview.open_record(data / "mitdb/233")
    samples = source.read(0, 40 * 360).astype(float)
    samples[1, 3600:7200] += np.random.default_rng(0).normal(0, 1, 3600)
    user.open(write_wfdb(tmp_path, samples, 360))
    rows, record = exported(user, tmp_path, "export_measurements"), user.session.record
    overall = {int(row["sample"]): row["rr_ms"] for row in rows if row["lead"] == "global"}

    def rr_near(row):
        return next((rr for at, rr in overall.items() if abs(at - int(row["sample"])) < 50), "")

    assert run("beats", record.path, "--detector", "neural", "-o", tmp_path / "b.csv") == 0
    listed = [row for row in read_csv(tmp_path / "b.csv") if row["rr_ms"]]
    assert len(listed) > 50 and all(row["rr_ms"] == rr_near(row) for row in rows + listed)
    intervals = read_holter(user.session.state, record).beats["rr_ms"]
    assert intervals[1:] == pytest.approx([float(rr or "nan") for rr in overall.values()][1:], abs=0.051, nan_ok=True)


@pytest.mark.parametrize(("millivolts", "hz", "rr"), [(0.15, 1.2, "11000"), (1.5, 4, "-")])
def test_a_false_pause_is_no_interval_in_the_panel_the_trend_or_the_table(user, tmp_path, millivolts, hz, rr):
    signal, time = ecg(100, 60), np.arange(1000) / 100
    signal[2000:3000] = millivolts * np.sin(np.pi * hz * time) ** (2 if hz > 2 else 40)
    waves = true_waves(record := ecgview.open_record(write_wfdb(tmp_path, [signal] * 2, 100)))
    open_known(record, waves.take(waves.anchor // 1000 != 2)).close()
    user.open(record.path)
    user.press("E")
    user.session.reveal("II", 3050)
    user.wait()
    user.click(user.marker("II", "QRS", 20, 1))
    assert user.beat_measure("RR") == [rr, rr]
    assert whole(user.workspace.details.views["Trend"].values[20, 0]) == rr
    rows = exported(user, tmp_path, "export_measurements")
    assert [printed(row["rr_ms"]) for row in rows if row["sample"] == "3050"] == [rr] * 3


def test_both_columns_of_the_measure_panel_are_of_the_selected_markers_beat(user, header):
    """This T wave ends nearer to the next beat than to its own beat's global limits."""
    waves = true_waves(record := ecgview.open_record(header))
    late = (w._replace(offset=1620) if (w.lead, w.peak) == ("II", 1380) else w for w in waves)
    moved = (w._replace(peak=w.peak + 10) if w.peak == 1250 else w for w in late)
    open_known(record, Waves.from_rows(moved)).close()
    user.open(header)
    user.click(user.marker("II", "T", 2, OFFSET))
    assert (user.beat_measure("RR"), user.beat_measure("QT")) == (["1020", "1020"], ["780", "704"])
