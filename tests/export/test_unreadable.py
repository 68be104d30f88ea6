from xml.etree import ElementTree

import numpy as np
import pytest
import wfdb

from ecgview import open_record
from ecgview.analysis.scoring import compare
from ecgview.annotation_set import AnnotationSet
from ecgview.export.wfdb_annotations import write_wfdb as write_annotations
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.formats.references import load_file
from ecgview.review.editing import operations as ops
from ecgview.waves import Region, Wave, Waves, held_by
from tests.reviews import true_waves
from tests.signals import ecg, write_wfdb

# The first begins between a T wave's peak and its offset.
SPANS = (Region(900, 2000), Region(1500, 3000, ("V5",)))


def exported(review, kind, spans=SPANS):
    for span in spans:
        review.do(ops.toggle_unreadable(review.state, span))
    WRITERS[kind](path := review.record.path.with_suffix(".out"), Snapshot.of(review))
    return path


@pytest.mark.parametrize("kind", ["csv", "wfdb", "aecg"])
@pytest.mark.parametrize("spans", [SPANS, (Region(0, 5000, ("II",)),), (Region(0, 5000),)])
def test_an_unreadable_span_reads_back_as_ignored(review, record, kind, spans):
    labels, truth = load_file(exported(review, kind, spans), record), true_waves(record)
    hidden = held_by(spans, truth)
    assert set(labels.waves) == set(truth.take(~hidden))
    assert held_by(labels.ignored, truth).tolist() == hidden.tolist()
    assert kind == "csv" or labels.ignored == spans
    for pair in ((labels, AnnotationSet("", truth)), (AnnotationSet("", truth), labels)):
        tallies = compare(*pair, record).score.tallies
        assert [sum(t.found for t in tallies), sum(t.missed + t.false for t in tallies)] == [(~hidden).sum(), 0]


def test_wfdb_marks_signal_quality_in_the_subtype(review, tmp_path):
    exported(review, "wfdb")
    read = wfdb.read_annotations(str(tmp_path / "rec"), annotator="out")
    marks = np.array(read.symbol) == "~"
    assert read.sample[marks].tolist() == [900, 1500, 2000, 3000]
    assert read.subtype[marks].tolist() == [-1, -1, 0x22, 0]
    assert not read.subtype[~marks].any()


def test_wfdb_keeps_overlapping_spans_and_leads_beyond_the_fourth(tmp_path):
    record = open_record(write_wfdb(tmp_path, [ecg()] * 5, leads=("V1", "V2", "V3", "V4", "V5")))
    spans = [Region(0, 600, ("V5",)), Region(400, 900, ("V4", "V5"))]
    write_annotations(tmp_path / "rec.out", record, true_waves(record), spans)
    assert load_file(tmp_path / "rec.out", record).ignored == (Region(0, 900, ("V5",)), Region(400, 900, ("V4",)))


def test_other_peoples_noise_marks_exclude_nothing(record, tmp_path):
    samples, subtypes = np.array([250, 400, 900, 1250]), np.array([0, -1, 0, 0])
    wfdb.wrann("rec", "atr", samples, list("N~~N"), subtypes, write_dir=str(tmp_path))
    assert load_file(tmp_path / "rec.atr", record).ignored == ()


def test_aecg_marks_severe_noise(review):
    annotations = ElementTree.parse(exported(review, "aecg")).iterfind(".//{*}annotation")
    first, _ = [each for each in annotations if each.find("{*}code").get("code") == "MDC_ECG_NOISE"]
    assert first.find("{*}value").get("code") == "MDC_ECG_NOISE_SEVERE"
    assert [first.find(f".//{{*}}{end}").get("value") for end in ("low", "high")] == ["1800", "3998"]


def test_unreadable_fused_rows_are_ignored_on_the_lead_that_they_meet(record, tmp_path):
    rows = ["record,lead,wave,onset,peak,offset,verdict", "rec,all,QRS,,250,,", "rec,all,QRS,730,750,770,Unreadable"]
    (tmp_path / "w.csv").write_text("\n".join(rows))
    reference = AnnotationSet("", Waves.from_rows(Wave("II", "QRS", None, at, None) for at in (250, 752)))
    tally = compare(reference, load_file(tmp_path / "w.csv", record), record).score.tallies[1]
    assert (tally.found, tally.missed) == (1, 0)
