"""A WFDB annotation file comes back as it was, but for what was corrected. The wfdb package is the judge."""

import shutil
import sqlite3
from collections import Counter
from contextlib import closing

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from ecgview import open_record
from ecgview.beats import Beats, Rhythm
from ecgview.cli import main
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.formats.references import load_file, load_reference
from ecgview.formats.wfdb.annotations import Annotation, decode, encode
from ecgview.review.editing import beats, bulk, operations
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.measurements import global_beats
from ecgview.review.review import Review
from ecgview.review.sets import store_as_run
from ecgview.waves import OFFSET, PEAK, Region
from tests.reviews import open_known, true_waves, wave_id


def read(path):
    ann = wfdb.read_annotations(str(path.with_suffix("")), annotator=path.suffix[1:])
    columns = (ann.sample, ann.symbol, ann.subtype, ann.chan, ann.num, ann.aux_note)
    return list(zip(*(np.array(column, object).tolist() for column in columns), strict=True))


def export(path, output, *options):
    assert main(["export", str(path), "-o", str(output), *map(str, options)]) == 0
    return output


def copied(data, name, folder):
    for file in (data / name).parent.glob(f"{(data / name).name}.*"):
        shutil.copyfile(file, folder / file.name)
    return open_record(folder / (data / name).name)


def correcting(record, name):
    review = Review.open(record)
    review.switch_to(store_as_run(review, load_reference(name, record)))
    return review


def differences(review, original, kind="wfdb"):
    WRITERS[kind](path := original.with_suffix(".out"), Snapshot.of(review))
    old, new = Counter(read(original)), Counter(read(path))
    assert [row[0] for row in read(path)] == sorted(row[0] for row in read(path))
    return sorted(old - new), sorted(new - old)


@pytest.mark.parametrize(
    "name", ["mitdb/119.atr", "mitdb/207.atr", "mitdb/114.atr", "qtdb/sel100.q1c", "qtdb/sel36.q1c", "ludb/1.v2"]
)
def test_every_annotation_comes_back(data, tmp_path, name):
    original = data / name
    for kind in ("wfdb", "wfdb-beats")[: 1 + name.endswith("atr")]:
        options = ("--from", original.suffix[1:], "--format", kind)
        assert read(export(original.with_suffix(".hea"), tmp_path / f"{kind}.out", *options)) == read(original)


@given(
    st.lists(
        st.builds(
            Annotation, st.integers(1, 1 << 33), st.integers(1, 49), st.integers(-128, 127), st.integers(0, 255),
            st.integers(-128, 127), st.binary(max_size=255),
        )
    )
)  # fmt: skip
def test_any_annotations_survive_encoding(rows):
    assert decode(encode([b"## time resolution: 360"], rows), "") == ((b"## time resolution: 360",), rows)


def test_a_comment_at_the_start_and_custom_labels_come_back(record):
    rows = [Annotation(0, 22, note="Größe, 心電図".encode()), Annotation(250, 5, -3, 1, -7), Annotation(700, 42)]
    head = [b"## annotation type definitions", b"42 z custom", b"## end of definitions"]
    record.path.with_suffix(".atr").write_bytes(content := encode(head, rows))
    comment, *others = read(record.path.with_suffix(".atr"))
    assert comment == (0, '"', 0, 0, 0, rows[0].note.decode("latin-1"))
    assert others == [(250, "V", -3, 1, -7, ""), (700, "z", 0, 0, 0, "")]
    assert load_reference("atr", record).notes[0] == (0, '"', "Größe, 心電図")
    assert (
        export(record.path, record.path.with_suffix(".out"), "--from", "atr", "--format", "wfdb").read_bytes()
        == content
    )


@pytest.mark.parametrize("kind", ["wfdb", "wfdb-beats"])
def test_only_the_corrected_beats_and_rhythms_differ(data, tmp_path, kind):
    record = copied(data, "mitdb/119", tmp_path)
    with correcting(record, "atr") as review:
        state, leads = review.state, record.leads
        now = Beats.join(global_beats(state, record))
        at, bigeminy = now.samples.tolist(), next(span for span in rhythms_of(state) if span.name == "B")
        review.do(beats.accept_with_labels(state, [Region(0, 3600, leads)]))
        review.do(beats.relabel(now.take(np.array([1])), "F"))
        review.do(beats.delete_beats(state, now.take(np.array([700])), leads))
        move = operations.move(state, wave_id(state, "V1", "QRS", 13), PEAK, at[13] - 70)
        review.do(bulk.as_one_set(state, move, leads))
        review.do(bulk.as_one_set(state, beats.add_beat(record, state, "MLII", at[1] + 250, leads, "Q"), leads))
        added = Beats.join(global_beats(state, record)).samples[2]
        review.do(beats.move_rhythm(state, bigeminy, bigeminy.start - 100, bigeminy.stop))
        review.do(beats.add_rhythm(state, Rhythm(1000, 2000, "AFIB")))
    with Review.read(record) as review:
        old, new = (
            [(*row[:2], row[5].strip("\0")) for row in rows] for rows in differences(review, tmp_path / "119.atr", kind)
        )
    label = now.label.tolist()
    assert old == sorted([*((at[i], label[i], "") for i in (1, 13, 700)), (bigeminy.start, "+", "(B")])
    assert new == sorted(
        [(at[1], "F", ""), (added, "Q", ""), (at[13] - 70, label[13], ""), (bigeminy.start - 100, "+", "(B"),
         (1000, "+", "(AFIB"), (2000, "+", "(N")]
    )  # fmt: skip


def test_only_the_corrected_limits_differ(data, tmp_path):
    record = copied(data, "qtdb/sel100", tmp_path)
    with correcting(record, "q1c") as review:
        state, (first, second) = review.state, record.leads
        t, p = state.mark(wave_id(state, second, "T", 2)), state.mark(wave_id(state, first, "P", 5))
        for edit in (operations.move(state, t.id, OFFSET, t.wave.offset + 9), operations.delete(state, [p.id])):
            review.do(bulk.as_one_set(state, edit, record.leads))
        assert state.whole().on_lead(first).waves.points.tolist() == state.whole().on_lead(second).waves.points.tolist()
        old, new = differences(review, tmp_path / "sel100.q1c")
    assert [row[:2] for row in old] == [(t.wave.offset, ")"), *zip(p.wave.points, "(p)", strict=True)]
    assert new == [(t.wave.offset + 9, *old[0][1:])]


def test_a_set_that_version_1_was_correcting_gains_its_labels(data, tmp_path):
    record = copied(data, "mitdb/119", tmp_path)
    with correcting(record, "atr") as review:
        path, version = review.file.store.path, review.state.run.version
    with closing(sqlite3.connect(path)) as database, database:  # as that release left it
        database.executescript("DROP TABLE beats; DROP TABLE sources")
        database.execute("UPDATE runs SET description = replace(description, ?, ?)", (version, version[:8]))
    assert read(export(record.path, tmp_path / "119.out", "--format", "wfdb")) == read(tmp_path / "119.atr")


def test_a_beat_file_has_one_label_a_beat_with_rhythms_and_unreadable_spans(review, tmp_path):
    state = review.state
    review.do(beats.relabel(Beats.join(global_beats(state, review.record)).take(np.array([1])), "L"))
    review.do(beats.add_rhythm(state, Rhythm(500, 1000, "AFL")))
    for lead in review.record.leads:
        review.do(operations.toggle_unreadable(state, Region(1500, 5000, (lead,))))
    rows = read(export(review.record.path, tmp_path / "rec.out", "--format", "wfdb-beats"))
    assert [(*row[:2], row[5]) for row in rows if row[1] != "~"] == [
        (0, "+", "(N"), (250, "N", ""), (500, "+", "(AFL"), (750, "L", ""), (1000, "+", "(N"), (1250, "N", ""),
    ]  # fmt: skip
    assert {row[:3] for row in rows if row[1] == "~"} == {(1500, "~", -1), (5000, "~", 0)}


@pytest.mark.parametrize("lead", ["II", "V5"])
def test_an_export_of_one_lead_keeps_its_lead(record, tmp_path, lead):
    waves = true_waves(record)
    open_known(record, waves.take(waves.on_lead(lead))).close()
    labels = load_file(export(record.path, tmp_path / "rec.out", "--format", "wfdb"), record)
    assert list(labels.waves) == list(waves.take(waves.on_lead(lead)))


@pytest.mark.parametrize("resolution", [None, 500, 1000])
def test_correcting_the_rate_moves_no_annotation(header, tmp_path, resolution):
    times = np.arange(250, 5000, 500)
    wfdb.wrann("rec", "atr", times * (resolution or 500) // 500, ["N"] * 10, fs=resolution, write_dir=str(tmp_path))
    assert load_reference("atr", open_record(header, fs=360)).waves.anchor.tolist() == times.tolist()
    open_known(open_record(header)).close()
    written = export(header, tmp_path / "rec.out", "--format", "wfdb-beats", "--fs", 360)
    for fs in (None, 360):
        assert load_file(written, open_record(header, fs=fs)).beats.at.tolist() == times.tolist()


def test_the_annotations_of_a_record_with_several_samples_a_frame_count_frames(tmp_path):
    np.zeros(5000, "<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 1 125 1250\nr.dat 16x4 1000/mV 16 0 0 0 0 II\n")
    wfdb.wrann("r", "atr", np.array([62, 187]), ["N", "V"], write_dir=str(tmp_path))
    assert load_reference("atr", open_record(tmp_path / "r.hea")).beats.at.tolist() == [248, 748]
    assert read(export(tmp_path / "r.hea", tmp_path / "r.out", "--from", "atr", "--format", "wfdb")) == read(
        tmp_path / "r.atr"
    )
