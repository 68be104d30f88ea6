"""A review returns to its recording, and no copy's edits are hidden."""

import shutil
import sqlite3
import sys
from contextlib import closing, contextmanager

import pytest

from ecgview import open_record
from ecgview.cli import main
from ecgview.review.review import Review
from ecgview.review.storage import location, store
from ecgview.review.storage.copies import cautions, history_of
from tests.review.storage.test_file import delete_all, delete_one, edited, fill_disk, steps
from tests.reviews import open_known
from tests.signals import ecg, write_wfdb


@contextmanager
def read_only(path):
    if sys.platform == "win32" and path.is_dir():
        # There only an access list forbids writing in a folder, and Wine keeps none.
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(location, "is_writable", lambda each, ask=location.is_writable: each != path and ask(each))
            yield
        return
    mode = path.stat().st_mode
    path.chmod(mode & ~0o222)
    try:
        yield
    finally:
        path.chmod(mode)


@contextmanager
def colleague(record):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ECGVIEW_HOME", str(record.path.parent / "colleague"))
        yield


def edited_away(record):
    with read_only(record.path.parent):
        return edited(record)


def forked(record):
    """One shared edit, two in the user's folder, then one by a colleague. Returns the user's copy."""
    edited(record)
    edited_away(record)
    mine = edited_away(record)
    with colleague(record):
        edited(record)
    return mine


def recording(folder, name="rec"):
    folder.mkdir(exist_ok=True)
    return open_record(write_wfdb(folder, [ecg(), 0.8 * ecg()], name=name))


def test_a_full_disk_leaves_no_empty_review_and_hides_no_edit(record, monkeypatch):
    connect = store._connect

    def without_room(path):
        database = connect(path)
        if path and path.parent == record.path.parent:
            database.execute("PRAGMA max_page_count = 1")
        return database

    monkeypatch.setattr(store, "_connect", without_room)
    edited(record)
    assert not location.beside(record).exists()
    location.beside(record).touch()  # as earlier releases left it
    with Review.open(record) as review:
        assert (len(review.done), review.file.read_only) == (1, "")
        assert "disk is full" in review.file.notices[0]
    assert steps(record) == 1
    monkeypatch.setattr(store, "_connect", connect)
    assert (edited(record), steps(record)) == (location.beside(record), 2)


def test_looking_at_a_review_writes_nothing(record, user_folder):
    def files():
        return {f: f.read_bytes() for top in (record.path.parent, user_folder) for f in top.rglob("*") if f.is_file()}

    forked(record)
    (empty := location.beside(record, "empty")).touch()
    before = files()
    with closing(store.Store(empty)) as opened:
        assert not opened.history()
    assert steps(record) == 2 and cautions(record)
    assert files() == before


@pytest.mark.parametrize("edit", [edited, edited_away])
def test_a_renamed_recording_keeps_its_review_when_its_old_name_is_reused(tmp_path, edit):
    def export(signal):
        (tmp_path / "ecg.csv").write_text("II,V5\n" + "".join(f"{value:.3f},{value:.3f}\n" for value in signal))

    export(ecg())
    edit(open_record(tmp_path / "ecg.csv", fs=500, unit="mV"))
    renamed = open_record((tmp_path / "ecg.csv").rename(tmp_path / "smith.csv"), fs=500, unit="mV")
    export(-ecg())
    assert steps(renamed) == 1
    assert edited(renamed) == location.beside(renamed)
    assert location.saved_reviews(renamed) == {"": [location.beside(renamed)]}


def test_every_opening_says_that_edits_are_away_until_they_move_back(record):
    edited(record)
    away = edited_away(record)
    with read_only(record.path.parent), Review.open(record) as review:
        assert "Colleagues will not see" in review.file.notices[0] and str(away) in review.file.notices[0]
    assert "colleagues do not see" in cautions(record)[0]
    with Review.open(record) as review:
        assert not review.file.notices
    assert not away.exists() and not cautions(record)
    with colleague(record):
        assert steps(record) == 2


@pytest.mark.parametrize("mine_is_later", [False, True])
def test_a_fork_is_kept_and_everyone_is_told(record, mine_is_later):
    mine, shared = forked(record), location.beside(record)
    if mine_is_later:
        with closing(sqlite3.connect(mine)) as database, database:
            database.execute("UPDATE log SET time = '9999' WHERE step = 3")
    logs = sorted([history_of(mine), history_of(shared)])
    for _ in range(2):
        with Review.open(record) as review:
            assert len(review.done) == (3 if mine_is_later else 2)
            (notice,) = review.file.notices
            assert notice.endswith(str(shared) if mine_is_later else f"{shared}.other-1")
    with colleague(record):
        assert cautions(record) == [notice]
        assert sorted(map(history_of, location.saved_reviews(record)[""])) == logs


def test_a_fork_in_the_users_folder_survives_a_second_outage(record):
    mine = forked(record)
    before = mine.read_bytes()
    assert edited_away(record) != mine
    assert mine.read_bytes() == before and cautions(record)[0].endswith(str(mine))


def test_a_longer_log_wins_whatever_the_clocks_say(record):
    edited(record)
    with closing(sqlite3.connect(edited_away(record))) as database, database:
        database.execute("UPDATE log SET time = '1999' WHERE step = 2")
    assert steps(record) == 2


@pytest.mark.parametrize(
    "command", ["counts", "export --format csv -o out.csv", "score --reference review --test review"]
)
def test_commands_name_a_copy_with_other_edits(record, capsys, monkeypatch, command):
    monkeypatch.chdir(record.path.parent)
    arguments = [*command.split(), str(record.path)]
    edited(record)
    assert main(arguments) == 0 and "warning" not in capsys.readouterr().err
    mine = forked(record)
    assert main(arguments) == 0
    assert f"not shown or counted: {mine}" in capsys.readouterr().err


def test_a_review_saved_elsewhere_is_found_missed_and_brought_back(record, user_folder, tmp_path):
    (blocker := location.fallback(record).parent).parent.mkdir()
    blocker.touch()
    with open_known(record) as review:
        fill_disk(review)
        delete_all(review)
        blocker.unlink()
        rescued = review.file.continue_in(tmp_path / "stick")
    assert steps(record) == 1
    unplugged = rescued.parent.rename(tmp_path / "unplugged")
    with Review.open(record) as review:
        assert f"{rescued}, which cannot be reached" in review.file.notices[0]
    unplugged.rename(rescued.parent)
    Review.open(record).close()
    shutil.rmtree(rescued.parent)
    assert (steps(record), cautions(record)) == (1, [])


@pytest.mark.parametrize("place", [location.beside, lambda record: record.path.parent], ids=["file", "folder"])
def test_an_account_that_cannot_write_a_review_in_use_does_not_fork_it(review, place):
    delete_one(review)
    with read_only(place(review.record)), colleague(review.record), Review.open(review.record) as second:
        assert "another window" in second.file.read_only and len(second.done) == 1


def test_a_review_in_use_in_the_users_folder_is_not_moved_back(record):
    with read_only(record.path.parent):
        first = open_known(record)
    with first, Review.open(record) as second:
        assert "another window" in second.file.read_only
        assert not location.beside(record).exists()


@pytest.mark.parametrize("name", ["rec", "repeat"])
def test_twins_in_read_only_folders_keep_separate_reviews(tmp_path, name):
    first, twin = recording(tmp_path / "a"), recording(tmp_path / "b", name)
    edited_away(first)
    edited_away(first)
    edited_away(twin)
    assert (steps(first), steps(twin)) == (2, 1)


def test_a_moved_recording_finds_its_review_in_the_users_folder_and_says_so(tmp_path):
    away = edited_away(recording(tmp_path / "a"))
    moved = open_record((tmp_path / "a").rename(tmp_path / "b") / "rec.hea")
    with Review.open(moved) as review:
        assert len(review.done) == 1 and f"taken from {away}" in review.file.notices[0]
    assert away.exists() and not cautions(moved)


@pytest.mark.parametrize(("stem", "ending"), [("rec", ""), ("rec", ".other-1700000000"), ("former", "")])
def test_reviews_that_earlier_releases_left_in_the_users_folder_are_found(record, user_folder, stem, ending):
    path = edited(record)
    (user_folder / "reviews").mkdir()
    shutil.move(path, user_folder / "reviews" / (path.name.replace("rec", stem, 1) + ending))
    assert steps(record) == 1
    assert (edited(record), steps(record), cautions(record)) == (path, 2, [])
