"""No edit is lost, whatever happens to the file."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from ecgview import open_record
from ecgview.errors import DamagedReviewError, EditError, ReviewError
from ecgview.review.editing import operations as ops
from ecgview.review.review import Review
from ecgview.review.storage import location
from tests.reviews import open_known, rows, wave_id
from tests.signals import ecg, write_wfdb


def delete_one(review):
    review.do(ops.delete(review.state, [wave_id(review.state, "II", "P", 0)]))


def edited(record):
    with open_known(record) as review:
        delete_one(review)
        return review.file.store.path


def steps(record):
    with Review.read(record) as review:
        return len(review.done)


def fill_disk(review, full=True):
    """SQLite then fails as it does on a full disk."""
    database = review.file.store._database
    database.execute(f"PRAGMA max_page_count = {1 if full else 1 << 20}")


def delete_all(review):
    """In a step so long that no half-empty page of the file has room for it."""
    edit = ops.delete(review.state, review.state.whole().ids.tolist())
    review.do(replace(edit, action="delete" * 2000))


def test_reopening_restores_waves_undo_and_redo(record):
    with open_known(record) as review:
        delete_one(review)
        after_one = rows(review.state)
        delete_one(review)
        after_two = rows(review.state)
        review.undo()
    with Review.open(record) as review:
        assert rows(review.state) == after_one
        review.redo()
        assert rows(review.state) == after_two
        assert review.undo() and review.undo() and not review.undo()
    assert sorted(file.suffix for file in record.path.parent.iterdir()) == [".dat", ".ecgreview", ".hea"]


EDIT_UNTIL_KILLED = """
import itertools, sys
from ecgview import open_record
from ecgview.review.editing import operations
from tests.reviews import open_known
review = open_known(open_record(sys.argv[1]))
for step in itertools.count(1):
    review.do(operations.move(review.state, 0, 0, step % 100))
    print(step, flush=True)
"""


def test_a_killed_process_loses_no_finished_edit(record):
    command = [sys.executable, "-c", EDIT_UNTIL_KILLED, str(record.path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]) as editor:
        reported = [editor.stdout.readline() for _ in range(40)]
        editor.kill()
        finished = int([*reported, *editor.stdout.read().split()][-1])
    with Review.open(record) as review:
        assert not review.file.read_only
        assert len(review.done) in (finished, finished + 1)
        assert review.state.mark(0).wave.onset == len(review.done) % 100


def test_a_second_window_is_read_only(review):
    delete_one(review)
    with Review.open(review.record) as second:
        assert rows(second.state) == rows(review.state)
        with pytest.raises(EditError, match="another window"):
            delete_one(second)


@pytest.mark.posix
def test_a_review_continues_in_the_users_folder_once_its_own_is_read_only(record, user_folder):
    first = edited(record)
    before = first.read_bytes()
    record.path.parent.chmod(0o555)
    try:
        assert edited(record).is_relative_to(user_folder)
    finally:
        record.path.parent.chmod(0o755)
    assert first.read_bytes() == before
    assert steps(record) == 2


def test_a_full_disk_moves_the_review_to_the_users_folder(review):
    fill_disk(review)
    delete_all(review)
    assert "disk is full" in review.file.notices[0] and not review.file.unsaved
    assert steps(review.record) == 1


def test_with_no_room_anywhere_edits_wait_in_memory(review, user_folder):
    (user_folder / "reviews").write_text("not a folder")
    fill_disk(review)
    delete_all(review)
    assert "disk is full" in review.file.unsaved
    assert (rows(review.state), steps(review.record)) == ([], 0)
    fill_disk(review, full=False)
    review.file.save()
    assert (review.file.unsaved, steps(review.record)) == ("", 1)


@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b"junk" * 999, lambda b: b.replace(b"deletex\x01", b"delete??")]
)
def test_a_damaged_review_is_refused_and_left_alone(record, damage):
    path = edited(record)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(DamagedReviewError, match=path.name):
        Review.open(record)
    assert path.read_bytes() == damaged


def test_a_newer_review_asks_for_an_upgrade(record):
    with closing(sqlite3.connect(edited(record))) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(ReviewError, match="newer ecgview; upgrade"):
        Review.open(record)


def test_a_review_follows_its_recording_by_content(header):
    edited(open_record(header))
    twin = shutil.copy(header, header.with_name("twin.hea"))
    assert steps(open_record(twin)) == 0
    header.unlink()
    assert steps(open_record(twin)) == 1
    assert not location.saved_reviews(open_record(write_wfdb(header.parent, [-ecg(), ecg()])))
