"""Decisions are steps of the log, and settings are checked as they are read."""

import json
import sqlite3
from contextlib import closing

import pytest

from ecgview.review.editing.decisions import decide, judge_event
from ecgview.review.model.decisions import REJECTED, EventKey, Topic
from ecgview.review.review import Review
from ecgview.review.storage import location
from ecgview.review.storage.copies import cautions
from ecgview.review.storage.store import Store
from ecgview.ui.paper.options import ViewOptions
from tests.cli.test_cli import read_csv, run
from tests.review.storage.test_file import edited
from tests.review.storage.test_place import colleague, read_only
from tests.reviews import open_known

PAUSE = EventKey("pause", 250, 750, 1.0)


def as_format_2(path, **settings):
    with closing(sqlite3.connect(path)) as database, database:
        database.executemany(
            "INSERT OR REPLACE INTO settings VALUES (?, ?)", [(k, json.dumps(v)) for k, v in settings.items()]
        )
        database.execute("DROP TABLE IF EXISTS decisions")
        database.execute("PRAGMA user_version = 2")


@pytest.mark.parametrize("version", [2, 3])
def test_a_verdict_made_while_the_folder_was_read_only_outlasts_a_colleagues_look(record, version):
    shared = edited(record)
    with read_only(record.path.parent), Review.open(record) as review:
        mine = review.file.store.path
        if version == 3:
            review.do(judge_event(review.state, PAUSE, REJECTED))
    if version == 2:
        as_format_2(shared)
        as_format_2(mine, events=[[*PAUSE, REJECTED, False]])
    assert "colleagues do not see them" in cautions(record)[0]
    with colleague(record), Review.open(record) as review:
        review.view = {"start": 100}
    with Review.open(record) as review:
        assert review.file.store.path == shared and len(review.decisions.rejected_events) == 1


def test_unknown_keys_among_the_settings_are_passed_over(record, tmp_path):
    unknown = {"colour": "red"}
    settings = dict.fromkeys(("overrides", "view", "pending_run"), unknown)
    as_format_2(edited(record), **settings, thresholds=unknown | {"pause_s": 3}, novelty=1)
    assert run("counts", tmp_path, "-o", tmp_path / "counts.csv") == 0
    with Review.open(record) as review:
        assert (review.pending_run, review.decisions.thresholds.pause_s) == (None, 3)


@pytest.mark.parametrize(
    "setting",
    [
        {"overrides": {"fs": "fast"}},
        {"overrides": [1]},
        {"tolerance_ms": [1]},
        {"thresholds": {"v_run": 0}},
        {"events": [3]},
    ],
)
def test_an_impossible_decision_is_named_and_the_file_is_left_alone(record, tmp_path, capsys, setting):
    as_format_2(path := edited(record), **setting)
    before = path.read_bytes()
    assert run("counts", tmp_path) == 2
    assert f"setting '{next(iter(setting))}'" in capsys.readouterr().err and path.read_bytes() == before


def test_an_impossible_view_gives_the_usual_one():
    saved = {
        "speed": 0,
        "gain": "x",
        "mm": 7,
        "columns": 0,
        "filters": [[]],
        "markers": 3,
        "start": None,
        "leads": [[]],
    }
    assert ViewOptions.from_saved(saved, ("I",), ("I",)) == ViewOptions(("I",), fit=True)


def test_a_decision_is_audited_with_its_earlier_value_and_is_undone_after_reopening(record, tmp_path):
    with open_known(record) as review:
        review.begin_with(Topic.THRESHOLD, {"pause_s": 2.5})
        review.do(decide(review.state, Topic.THRESHOLD, {"pause_s": 3.0, "v_run": 3}))
    assert run("export", record.path, "--format", "audit", "-o", tmp_path / "audit.csv") == 0
    assert [list(row.values())[-3:] for row in read_csv(tmp_path / "audit.csv")] == [
        ["pause_s", "2.0", "2.5"],
        ["pause_s", "2.5", "3.0"],
    ]
    with Review.open(record) as review:
        review.undo()
        review.begin_with(Topic.THRESHOLD, {"pause_s": 4.0})
        assert review.decisions.thresholds.pause_s == 2.5 and not review.undo()


def test_what_another_thread_queues_during_a_commit_is_saved_by_the_next(record):
    edited(record)
    with closing(Store(location.beside(record))) as store:
        store.put_setting("first", 1)
        store._database.set_trace_callback(lambda statement: statement == "COMMIT" and store.put_setting("second", 2))
        store.commit()
        store._database.set_trace_callback(None)
        store.commit()
        assert store.settings().keys() >= {"first", "second"}
