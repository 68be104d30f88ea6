import gc
import gzip
import io
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgview import EcgviewError, open_record
from ecgview.formats import archive, demo_path, records_in
from ecgview.formats.assemble import QuestionError
from ecgview.formats.references import load_reference
from ecgview.review.review import Review
from tests.formats.text.exports import EXPORTS, INF, X, physiozoo, rows

TABLE = ("t,II (mV)\n" + rows(lambda n, x: f"{n / 250},{x}")).encode()


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path_factory.mktemp("scratch")))
    return folder


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in files.items():
            packed.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def saved(path, content):
    path.write_bytes(content)
    return path


@pytest.fixture
def wfdb_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wfdb")
    wfdb.wrsamp("r", 250, ["mV"], ["II"], X[:, None], fmt=["16"], write_dir=str(folder))
    wfdb.wrann("r", "atr", np.array([125, 375]), ["N", "V"], write_dir=str(folder))
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a/b.dcm": data, "README.txt": "An ECG."})])
def test_a_packed_recording_is_the_same_and_its_review_lies_beside_the_archive(tmp_path, scratch, pack):
    plain, record = open_record(demo_path()), open_record(saved(tmp_path / "e.gz", pack(demo_path().read_bytes())))
    gc.collect()
    np.testing.assert_array_equal(record.read(), plain.read())
    assert (record.fingerprint, record.format) == (plain.fingerprint, "dicom")
    with Review.open(record) as review:
        review.note_signal_settings({"fs": 1000})
    assert len(list(tmp_path.glob("e.*.ecgreview"))) == 1
    del record, review
    gc.collect()
    assert not list(scratch.iterdir())


def test_a_zipped_wfdb_record_brings_its_annotations(tmp_path, wfdb_files):
    record = open_record(saved(tmp_path / "study.zip", zipped(wfdb_files)))
    gc.collect()
    np.testing.assert_allclose(record.read()[0], X, atol=1e-3)
    assert load_reference("atr", record).waves.last.tolist() == [125, 375]


def test_files_that_are_gzipped_one_by_one_find_each_other(tmp_path, wfdb_files):
    for name, data in (wfdb_files | {"c.txt": EXPORTS["cardiolab"][0].encode(), "c.inf": INF.encode()}).items():
        saved(tmp_path / f"{name}.gz", gzip.compress(data))
    for name in ("r.hea.gz", "c.txt.gz"):
        np.testing.assert_allclose(open_record(tmp_path / name).read()[0], X, atol=1e-3)


def test_several_recordings_are_a_question(tmp_path):
    path = saved(tmp_path / "two.zip", zipped({"a.csv": TABLE, "sub/b.txt": physiozoo()}))
    with pytest.raises(QuestionError, match=r"2 recordings \(a.csv, sub/b.txt\)") as question:
        open_record(path)
    assert (question.value.needs, question.value.draft.table.choices) == (("table",), ["a.csv", "sub/b.txt"])
    first, second = open_record(path, table="a"), open_record(path, table="sub/b.txt")
    assert (first.leads, second.leads) == (("II",), ("data",))
    assert first.fingerprint != second.fingerprint


def test_a_folder_lists_only_archives_of_recordings(tmp_path):
    saved(tmp_path / "notes.zip", zipped({"notes.txt": "Nothing here."}))
    saved(tmp_path / "letter.docx", zipped({"[Content_Types].xml": "<a/>"}))
    good = [saved(tmp_path / "a.csv.gz", gzip.compress(TABLE)), saved(tmp_path / "b.zip", zipped({"b.csv": TABLE}))]
    assert records_in(tmp_path) == good


@pytest.mark.parametrize("name", ["../out.csv", "a/../../out.csv", "..\\out.csv", "{}/out.csv"])
def test_nothing_is_written_outside(tmp_path, scratch, name):
    with pytest.raises(EcgviewError, match="outside itself"):
        open_record(saved(tmp_path / "a.zip", zipped({name.format(scratch): TABLE})))
    assert not list(scratch.iterdir())


def test_nothing_is_read_from_outside(tmp_path, scratch, wfdb_files):
    saved(scratch / "r.dat", wfdb_files["r.dat"])
    with pytest.raises(EcgviewError):
        open_record(saved(tmp_path / "a.zip", zipped({"r.hea": wfdb_files["r.hea"].replace(b"r.dat", b"../r.dat")})))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
@pytest.mark.parametrize(("limit", "cause"), [("MOST_MEGABYTES", "of 1 MB"), ("ANY_RATIO_MEGABYTES", "200 times")])
def test_too_much_is_refused(tmp_path, scratch, monkeypatch, pack, limit, cause):
    monkeypatch.setattr(archive, limit, 1)
    with pytest.raises(EcgviewError, match=cause):
        open_record(saved(tmp_path / "a", pack(b"0\n" * 2_000_000)))
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.gz": data})])
def test_an_archive_in_an_archive_is_refused(tmp_path, pack):
    with pytest.raises(EcgviewError, match="archive within an archive"):
        open_record(saved(tmp_path / "a", pack(gzip.compress(TABLE))))


def test_a_cut_off_gzip_opens_as_far_as_it_goes(tmp_path):
    content = gzip.compress(TABLE)
    record = open_record(saved(tmp_path / "a.csv.gz", content[: len(content) * 2 // 3]))
    assert "cut off" in record.warnings[0]
    np.testing.assert_allclose(record.read(0, 300)[0], X[:300], atol=1e-6)


DAMAGED = {name: text.encode() for name, (text, *_) in EXPORTS.items()} | {
    "blocks": EXPORTS["labchart"][0].encode() * 2,
    "rows": (",".join(map(str, X)) + "\n").encode() * 3,
    "clock": ("time,II\n" + rows(lambda n, x: f"2024-01-01T10:00:{n / 250:06.3f}+01:00,{x}")).encode(),
    "gzip": gzip.compress(TABLE, mtime=0),
    "zip": zipped({"a.csv": TABLE}),
}


@pytest.mark.parametrize("name", DAMAGED)
@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_damage_yields_a_record_or_our_own_error(tmp_path, name, seed):
    rng, content = np.random.default_rng(seed), bytearray(DAMAGED[name])
    # Most structure is near the start, or in a zip near the end.
    places = (len(content) ** rng.uniform(0.3, 1, rng.integers(1, 6))).astype(int) % len(content)
    for place in places * (-1 if name == "zip" else 1):
        content[place] = rng.choice([0, 255, ord("9"), ord("-"), ord("\n"), rng.integers(256)])
    path = saved(tmp_path / "rec.txt", content[: places[0]] if rng.random() < 0.3 else content)
    Path(tmp_path, "rec.inf").write_text(INF if name == "cardiolab" else "")
    records_in(tmp_path)
    try:
        record = open_record(path, fs=250)
    except EcgviewError as error:
        assert path.name in str(error)
    else:
        for start in (0, record.n_samples - 50):
            assert record.read(start, start + 50).shape == (len(record.leads), 50)
