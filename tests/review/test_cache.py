"""The cache of derived results saves work, and never changes a figure."""

import os
import pickle
import shutil
import zipfile

import numpy as np
import pytest

from ecgview import open_record
from ecgview.analysis.quality.faults import Faults
from ecgview.beats import BeatLabels, Rhythm
from ecgview.export.validation import Summary, validation_table
from ecgview.review import cache
from ecgview.review.cache import ResultCache
from ecgview.review.editing import beats, queue
from ecgview.review.results.holter import read_holter
from ecgview.review.results.shapes import members_in
from ecgview.review.review import Review
from ecgview.waves import Region
from tests.reviews import open_known, true_waves
from tests.signals import ecg, hiss, write_wfdb

FS, CHUNKS = 100, 5


def delete(review, first_s, last_s):
    state = review.state
    review.do(beats.delete_beats(state, beats.between(state, first_s * FS, last_s * FS), review.record.leads))


def results(review):
    state, record = review.state, review.record
    holter, chunks = read_holter(state, record), range(CHUNKS)
    return (
        holter.beats.tobytes(),
        repr(holter.events),
        list(holter.lost),
        [np.frombuffer(members_in(state, record, chunk), np.uint8).size for chunk in chunks],
        [queue.shortlist(state, chunk).rows.tobytes() for chunk in chunks],
        validation_table([Summary.of(review)]),
    )


def cached(record):
    with Review.read(record) as review:
        ResultCache(review)
        return [chunk for chunk in range(CHUNKS) if review.state.has_derived(chunk, "holter")], results(review)


def afresh(record):
    with Review.read(record) as review:
        return results(review)


def start(record, symbol="N"):
    at = np.unique((waves := true_waves(record)).anchor[waves.kind == 1])
    labels = BeatLabels.of(at, symbol, 1, [Rhythm(0, record.n_samples, "N")])
    review = open_known(record, waves)
    for chunk in range(CHUNKS):
        review.add_labels(review.run_id, chunk, labels.between(*review.state.chunks.bounds(chunk)))
    return review


def keep(review):
    writer = ResultCache(review)
    results(review)
    list(writer.writer()())
    return writer.path


@pytest.fixture
def record(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "FEWEST_CHUNKS", 1)
    monkeypatch.setattr(cache, "_FEWEST_NEW_RESULTS", 1)
    signal = ecg(FS, 120 * CHUNKS)
    signal[500 * FS : 510 * FS] += hiss(10 * FS, 1)
    return open_record(write_wfdb(tmp_path, signal, FS))


@pytest.fixture
def path(record):
    """Of the cache, which has a pause across two seams and an accepted page."""
    with start(record) as review:
        delete(review, 100, 250)
        review.do(beats.accept_with_labels(review.state, [Region(0, 10 * FS)]))
        return keep(review)


def test_reopening_examines_no_signal_and_gives_the_same(record, path, monkeypatch):
    expected = afresh(record)
    monkeypatch.setattr(Faults, "_examine", None)
    assert cached(record) == ([0, 1, 2, 3, 4], expected) and expected[2]


def test_steps_that_were_made_since_are_followed_even_to_a_pause_that_ends_far_away(record, path):
    with Review.open(record) as review:
        delete(review, 50, 100)
    kept, found = cached(record)
    assert kept == [1, 2, 3, 4] and found == afresh(record) and "size=201.0" in found[1]


def test_a_review_with_other_steps_takes_nothing(record, path):
    next(record.path.parent.glob("*.ecgreview")).unlink()
    with start(record) as review:
        for second in (400, 410, 420):
            delete(review, second, second + 2)
    assert cached(record) == ([], afresh(record))


def test_other_detected_labels_take_nothing(record):
    with start(record) as review:
        keep(review)
    next(record.path.parent.glob("*.ecgreview")).unlink()
    start(record, "V").close()
    assert cached(record) == ([], afresh(record))


@pytest.mark.parametrize("settings", [{"fs": 101}, {"gain": 10}, {"species": "dog"}, {"names": ["V1"]}])
def test_other_signal_settings_take_nothing(record, path, settings):
    assert not cached(open_record(record.path, **settings))[0]


def test_a_file_that_was_written_since_or_another_program_takes_nothing(record, path, monkeypatch):
    with monkeypatch.context() as other:
        other.setattr(cache, "_program", lambda: "another")
        assert not cached(record)[0]
    os.utime(record.path.with_suffix(".dat"), (0, 0))
    assert not cached(record)[0]


def test_a_damaged_cache_is_passed_over(record, path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert cached(record) == ([], afresh(record))


def test_a_cache_cannot_run_code(record, path, tmp_path):
    class Copy:
        def __reduce__(self):
            return shutil.copy, (str(record.path), str(tmp_path / "copied"))

    with zipfile.ZipFile(path, "w") as file:
        file.writestr("0", pickle.dumps(Copy()))
    assert not cached(record)[0] and not (tmp_path / "copied").exists()


def test_the_oldest_caches_make_room(record, path, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 1)
    older = path.rename(path.with_name("other.zip"))
    with Review.read(record) as review:
        assert keep(review).exists() and not older.exists()
