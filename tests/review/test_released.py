"""Files as each format version wrote them. They must open whole for ever: add to them, and never replace one."""

import shutil
from pathlib import Path

import numpy as np

from ecgview import open_record
from ecgview.review.counts import count
from ecgview.review.review import Review
from ecgview.review.store import FORMAT_VERSION
from tests.reviews import rows

RELEASED = Path(__file__).with_name("released")


def sawtooth(folder):
    """The recording that the files belong to: 130 s of two leads at 100 Hz."""
    (np.arange(26_000) % 200).astype("<i2").tofile(folder / "saw.dat")
    (folder / "saw.hea").write_text("saw 2 100\nsaw.dat 16 200 16 0 0 0 0 II\nsaw.dat 16 200 16 0 0 0 0 V5\n")
    return open_record(folder / "saw.hea")


def test_the_current_version_has_a_file():
    assert list(RELEASED.glob(f"*.v{FORMAT_VERSION}.ecgreview"))


def test_version_1_opens_whole(tmp_path):
    shutil.copy(next(RELEASED.glob("*.v1.ecgreview")), tmp_path)
    with Review.open(sawtooth(tmp_path), name="v1") as review:
        sheet = review.sheet
        assert (sheet.run.detector, len(rows(sheet)), review.tolerance_ms) == ("other", 780, (10, 20, 30))
        assert count(sheet, review.tolerance_ms).table.tolist() == [[4, 0, 1, 1], [4, 0, 0, 1], [4, 1, 1, 0]]
        assert [mark.note for mark in sheet.marks.values() if mark.note] == ["Größe?"]
        assert (len(review.log), review.log[0].reviewer, review.redo().action) == (11, "tester", "delete")
        while review.undo():
            pass
        assert (review.sheet.run.detector, len(rows(review.sheet))) == ("known", 780)
