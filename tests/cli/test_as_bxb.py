"""Scoring and brackets, by the rules of WFDB's bxb."""

import json

import numpy as np
import pytest
import wfdb

from ecgview import open_record
from ecgview.beats import Rhythm
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.review.editing import beats
from ecgview.review.sources import completed, review_from
from tests.cli.test_cli import run
from tests.signals import ecg, write_wfdb

BEATS = [(at, "N", "") for at in range(125, 7500, 250)]
OUTSIDE = [row for row in BEATS if not 2500 < row[0] < 5000]
OPEN, CLOSE = (2500, "[", ""), (5000, "]", "")


@pytest.fixture
def header(tmp_path):
    return write_wfdb(tmp_path, ecg(250, 30), 250)


def annotate(header, name, rows):
    at, symbols, notes = zip(*sorted(rows), strict=True)
    wfdb.wrann("rec", name, np.array(at), list(symbols), aux_note=list(notes), write_dir=str(header.parent))


def scored(header, capsys, reference, test):
    annotate(header, "test", test)
    if not isinstance(reference, str):
        annotate(header, "ref", reference)
    assert (
        run(
            "score",
            header,
            "--reference",
            reference if isinstance(reference, str) else "ref",
            "--test",
            "test",
            "--json",
        )
        == 0
    )
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("reference", "test", "figures"),
    [
        (BEATS, [*OUTSIDE, OPEN, CLOSE], (30, 10, 0)),
        (BEATS, [*BEATS, OPEN, CLOSE], (30, 10, 0)),
        ([*BEATS[:-5], (2500, "]", "")], BEATS, (25, 0, 5)),
        ([*OUTSIDE, OPEN, (3000, "[", ""), CLOSE], BEATS, (20, 0, 0)),
        (BEATS, [(at + 38, "N", "") for at, *_ in BEATS], (30, 0, 0)),
    ],
    ids=["its own flutter", "with beats in it", "a lone ]", "[ [ ]", "38 samples"],
)
def test_what_is_missed(header, capsys, reference, test, figures):
    found = scored(header, capsys, reference, test)
    matrix = found["beats"]["matrix"]
    assert tuple(found["QRS"][name] for name in ("labelled", "missed", "false")) == figures
    assert (matrix["N"]["missed"], matrix["false"]["N"]) == figures[1:]


def test_flutter_in_a_table_is_left_out(header, capsys):
    lines = (f"{row[0]},N,{'N' if row in OUTSIDE else 'VFL'}" for row in BEATS)
    (table := header.with_name("a.csv")).write_text("\n".join(["sample,label,rhythm", *lines]))
    assert scored(header, capsys, str(table), OUTSIDE)["QRS"]["missed"] == 0


def test_s_is_given_with_and_without_fibrillation(header, capsys):
    reference = [(10, "+", "(N"), (125, "S", ""), *BEATS[1:], (2500, "+", "(AFIB")]
    found = scored(header, capsys, reference, [(at, "S" if at == 125 or at > 5200 else "N", "") for at, *_ in BEATS])
    assert [found["beats"][name]["predictivity"] for name in ("S", "S as in bxb")] == [100, 10]


def edited(header, rows, span):
    annotate(header, "own", [(10, "+", "(N"), *rows])
    with completed(review_from(open_record(header), "own")) as review:
        review.do(beats.add_rhythm(review.state, span))
        WRITERS["wfdb-beats"](header.with_suffix(".out"), Snapshot.of(review))
    read = wfdb.read_annotations(str(header.with_suffix("")), annotator="out")
    marks = zip(read.sample.tolist(), read.symbol, read.aux_note, strict=True)
    return [(at, note or symbol) for at, symbol, note in marks if symbol in "[]" or note.startswith("(V")]


def test_brackets_follow_the_rhythm(header):
    fibrillation = [*OUTSIDE, OPEN, (2500, "+", "(VF"), CLOSE, (5000, "+", "(N")]
    assert set(edited(header, fibrillation, Rhythm(6000, 7000, "AFIB"))) == {(2500, "(VF"), (2500, "["), (5000, "]")}
    assert edited(header, [*OUTSIDE, OPEN, CLOSE], Rhythm(2400, 5100, "N")) == []
    assert edited(header, BEATS, Rhythm(2501, 5001, "VFL")) == [(2500, "["), (2501, "(VFL"), (5000, "]")]
