"""`ecgview measure`"""

import numpy as np
import pytest
import wfdb

from ecgview import open_record
from ecgview.beats import Beats
from ecgview.review.editing import beats
from ecgview.review.editing.on_median import MedianWaves, medians_around
from ecgview.review.model.measurements import global_beats
from ecgview.waves import OFFSET, T, Waves
from tests.cli.test_cli import read_csv, run
from tests.reviews import open_known, true_waves
from tests.signals import ecg, write_wfdb
from tests.ui.printing.test_report import texts

CONTRACT = (
    "record,heart_rate,p_ms,pr_ms,qrs_ms,qt_ms,qtc_bazett_ms,qtc_fridericia_ms,p_axis,qrs_axis,t_axis,beats,v_beats,"
    "s_beats,af_s,longest_rr_ms"
)


@pytest.fixture
def measure(tmp_path_factory):
    def rows(*arguments, status=0):
        output = tmp_path_factory.mktemp("out") / "table.csv"
        assert run("measure", *arguments, "-o", output) == status
        return read_csv(output)

    return rows


def lengthen_qt(review, samples):
    family = MedianWaves(review.state, review.record, medians_around(review.state, review.record, 0)[0])
    review.do(family.shift(T, OFFSET, samples, review.record.leads))


def test_a_row_has_the_agreed_columns_and_leaves_empty_what_does_not_apply(review, measure):
    (row,) = measure(review.record.path)
    assert ",".join(row).startswith(f"{CONTRACT},reviewed_beats,I_p_mv,")
    assert ",".join(row).endswith(",V6_t_mv,paced_beats,sdnn_ms,rmssd_ms,pnn50_percent,set_by_reviewer")
    assert ",".join(list(row.values())[:17]) == "rec,60.0,100.0,160.0,80.0,400.0,400.0,400.0,,,,10,0,0,0.0,1000.0,0"
    assert [float(row[f"{lead}_r_mv"]) for lead in ("II", "V5")] == pytest.approx([1.2, 0.96], abs=0.01)
    assert row["I_r_mv"] == ""
    by_lead = measure(review.record.path, "--by-lead")
    assert [(own["lead"], own["r_mv"]) for own in by_lead] == [("II", row["II_r_mv"]), ("V5", row["V5_r_mv"])]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_is_named_and_the_others_are_measured(tmp_path, capsys, measure, jobs):
    for name, rr in (("a", 1.0), ("c", 0.8)):
        write_wfdb(tmp_path, ecg(rr=rr), name=name)
    (tmp_path / "b.hea").write_text("nonsense")
    (tmp_path / "patients.csv").write_text("name,age\na,61\nc,47\n")
    rows = measure(tmp_path, "--jobs", jobs, status=2)
    assert [(row["record"], round(float(row["heart_rate"]))) for row in rows] == [("a", 60), ("c", 75)]
    said = capsys.readouterr().err
    assert "b.hea" in said and "patients.csv" in said and not list(tmp_path.glob("*.ecgreview"))


def test_the_saved_review_is_followed_unless_a_set_or_a_detector_is_named(review, tmp_path, capsys, measure):
    path = review.record.path
    assert run("export", path, "-o", waves := tmp_path / "waves.csv") == 0
    lengthen_qt(review, 50)
    assert measure(path)[0]["qt_ms"] == "500.0"
    assert measure(path, "--from", waves)[0]["qt_ms"] == "400.0"
    assert float(measure(path, "--detector", "neural")[0]["qt_ms"]) == pytest.approx(400, abs=30)
    assert run("measure", path, "--from", waves, "--detector", "li") == 2
    assert "cannot go with --detector" in capsys.readouterr().err


def test_qtc_follows_from_the_rate_and_qt_beside_it_or_the_report_says_why_not(tmp_path, qapp, measure):
    record = open_record(write_wfdb(tmp_path, ecg()))
    with_pauses = Waves.from_rows(wave for wave in true_waves(record) if wave.peak // 500 not in (3, 7))

    def says_so():
        assert run("export", record.path, "--format", "pdf", "-o", tmp_path / "r.pdf") == 0
        return "QTc omits ectopic or unclear beats" in texts(tmp_path / "r.pdf")[0]

    with open_known(record, with_pauses) as review:
        every = Beats.join(global_beats(review.state, record))
        review.do(beats.relabel(every, "N"))
        (row,) = measure(record.path)
        assert (row["heart_rate"], row["qt_ms"]) == ("46.7", "400.0") and not says_so()
        qtc = [float(row[f"qtc_{name}_ms"]) for name in ("bazett", "fridericia")]
        assert qtc == pytest.approx([400 / (9 / 7) ** 0.5, 400 / (9 / 7) ** (1 / 3)], abs=0.05)
        review.do(beats.relabel(every.take(np.array([2, 5])), "V"))  # the beats before the pauses
        (row,) = measure(record.path)
        assert (row["heart_rate"], row["qtc_bazett_ms"], row["v_beats"]) == ("46.7", "400.0", "2") and says_so()


def test_each_epoch_gets_a_row_with_its_own_rate_and_variability(tmp_path, measure):
    header, times = write_wfdb(tmp_path, ecg(100, 150), 100), np.r_[50:6000:100, 6020 + np.cumsum([0, *[70, 80] * 55])]
    wfdb.wrann("rec", "atr", times, ["N"] * len(times), write_dir=str(tmp_path))
    rows = measure(header, "--from", "atr", "--window", "60")
    names = ("start_s", "stop_s", "beats", "sdnn_ms", "rmssd_ms", "pnn50_percent")
    assert [[float(row[name]) for name in names] for row in rows] == [
        [0, 60, 60, 0, 0, 0], [60, 120, 80, 50.3, 100, 98.7], [120, 150, 31, 50.9, 100, 96.7],
    ]  # fmt: skip
    assert [round(float(row["heart_rate"])) for row in rows] == [60, 80, 80]
