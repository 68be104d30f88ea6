"""The published methods where the rhythm is not plain sinus."""

import numpy as np
import pytest

from ecgview import delineate, open_record
from ecgview.analysis.scoring import compare
from ecgview.annotation_set import AnnotationSet
from ecgview.formats.references import load_reference
from ecgview.lab import heart
from ecgview.lab.generator import generate
from ecgview.record import Record
from ecgview.waves import OFFSET, QRS, P, T


@pytest.mark.parametrize("pr_ms", [160, 280, 320])
@pytest.mark.parametrize("method", ["burton-krahn", "li", "chouhan", "gonzalez"])
def test_the_p_wave_of_first_degree_block_is_found_whole(method, pr_ms):
    record, labels = generate(heart.Heart(rate=60, pr_ms=pr_ms, seconds=10))
    true, found = (waves.select("II", P).first for waves in (labels.waves, delineate(record, method)))
    assert np.abs(found[:, None] - true[1:]).min(axis=0).max() * 1000 / record.fs <= 25


def test_chouhan_marks_no_p_in_fibrillation_and_keeps_them_in_sinus_rhythm(data):
    def p_per_beat(name):
        kinds = delineate(open_record(data / "ludb" / name), "chouhan").kind
        return (kinds == P).sum() / (kinds == QRS).sum()

    assert p_per_beat("38") < 0.05 and p_per_beat("1") > 0.85


def test_chouhan_keeps_the_conducted_p_waves_of_wenckebach_block():
    found = delineate(generate(heart.Heart(heart.WENCKEBACH, pr_ms=130))[0], "chouhan", leads=["II"])
    assert len(found.select("II", P)) >= len(found.select("II", QRS)) - 1


def test_burton_krahn_does_not_end_t_late(data):
    record = open_record(data / "ludb/1")
    found = AnnotationSet("found", delineate(record, "burton-krahn"), claims_all=True)
    assert (
        abs(compare(load_reference("leads", record), found, record, None).score.tallies[T].errors(OFFSET).mean()) < 12
    )


def test_gonzalez_finds_slow_ventricular_beats(data):
    stored = open_record(data / "mitdb/221")
    record = Record.from_samples(stored.read(0, stop := 300 * 360, stored.leads[:1]), stored.fs, stored.leads[:1])
    labels, found = load_reference("atr", stored).beats, delineate(record, "gonzalez")
    ventricular = labels.at[(labels.symbol == "V") & (labels.at < stop)]
    misses = np.abs(found.anchor[found.kind == QRS][:, None] - ventricular).min(axis=0) > 0.15 * stored.fs
    assert len(ventricular) > 40 and misses.mean() < 0.05


def test_gonzalez_takes_no_tail_of_an_inverted_t_wave_for_a_p_wave(data):
    found = delineate(open_record(data / "ludb/61", gain=1000), "gonzalez")
    assert len(found.select("II", P)) <= len(found.select("II", QRS)) + 1
