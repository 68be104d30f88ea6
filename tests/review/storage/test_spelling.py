"""Names whose case differs, and other ways in which Windows and macOS keep files."""

import stat
import subprocess
import sys
from pathlib import Path

from ecgview import open_record
from ecgview.review.editing import operations
from ecgview.review.review import Review
from ecgview.review.storage import location
from tests.reviews import add_run, true_waves, wave_id


def correct(record, name=""):
    with Review.open(record, "login", name) as review:
        if not review.run_id:
            add_run(review, true_waves(record))
        review.do(operations.delete(review.state, [wave_id(review.state, "II", "T", 0)]))
        return len(review.done), review.reviewer, review.file.notices


def reviews_in(folder):
    return [path.name.split(".", 2)[::2] for path in sorted(folder.glob("*.ecgreview*"))]


def test_a_reviews_name_is_the_same_in_any_case(record):
    assert [correct(record, name) for name in ("Анна", "анна")] == [(1, "Анна", []), (2, "Анна", [])]
    assert reviews_in(record.path.parent) == [["rec", "Анна.ecgreview"]]
    with Review.read(record, "Анна".upper()) as review:
        assert len(review.done) == 2


def test_a_fork_under_another_spelling_is_told_of(record):
    correct(record, "Anna")
    correct(record, "b")
    location.beside(record, "b").rename(
        location.beside(record, "b").with_name(f"rec.{location.tag_of(record)}.anna.ecgreview.other-1")
    )
    assert "holds edits that are not shown" in correct(record, "anna")[2][0]


def test_a_recording_is_the_same_in_any_case(header):
    """Where the file system tells the two apart, a link makes them one file."""
    correct(open_record(header))
    if not (shouted := header.with_name("REC.hea")).exists():
        shouted.hardlink_to(header)
    assert correct(open_record(shouted)) == (2, "login", [])
    assert correct(open_record(header)) == (3, "login", []) and len(reviews_in(header.parent)) == 1


def test_a_lock_file_that_a_crash_left_holds_nothing(record):
    correct(record)
    Path(f"{location.beside(record)}.lock").touch()
    assert correct(record)[0] == 2


def test_the_read_only_attribute_of_a_windows_folder_forbids_nothing(tmp_path, monkeypatch):
    if sys.platform == "win32":
        subprocess.run(["attrib", "+r", tmp_path], check=True)
    tmp_path.chmod(stat.S_IRUSR | stat.S_IXUSR)
    try:
        monkeypatch.setattr(sys, "platform", "win32")
        assert location.is_writable(tmp_path)
    finally:
        tmp_path.chmod(stat.S_IRWXU)
