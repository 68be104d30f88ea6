"""The review file: one SQLite database, described in docs/review-file.md."""

import json
import sqlite3
import threading
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from ecgview.annotation_set import SetOrigin
from ecgview.beats import BeatLabels, Rhythm
from ecgview.errors import DamagedReviewError, ReviewError
from ecgview.review.model.decisions import Decision, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import Run
from ecgview.review.storage import version2
from ecgview.waves import Waves

FORMAT_VERSION = 3
INHERITED, INITIAL = -1, 0
"""In place of a step: a decision that an earlier format kept as a setting, and one that the review began with."""
_APPLICATION_ID = 0x45434756  # "ECGV"
_ROW = np.dtype([("lead", "<i2"), ("kind", "i1"), ("points", "<i8", 3), ("confidence", "<f4")])
_BEAT = np.dtype([("at", "<i8"), ("symbol", "<U1"), ("confidence", "<f4")])
_SINCE_VERSION_2 = (
    "CREATE TABLE IF NOT EXISTS beats (run INTEGER NOT NULL, chunk INTEGER NOT NULL, labels BLOB NOT NULL,"
    " rhythms TEXT NOT NULL, PRIMARY KEY (run, chunk))",
    "CREATE TABLE IF NOT EXISTS sources (run INTEGER PRIMARY KEY, description TEXT NOT NULL, content BLOB NOT NULL)",
)
"""Made when first needed. The release that wrote version 1 passes over them, so they do not raise a file's version."""
_SINCE_VERSION_3 = (
    "CREATE TABLE decisions (step INTEGER NOT NULL, topic TEXT NOT NULL, subject TEXT NOT NULL, value TEXT NOT NULL,"
    " earlier TEXT NOT NULL)"
)
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE runs (id INTEGER PRIMARY KEY, description TEXT NOT NULL);
CREATE TABLE chunks (
    run INTEGER NOT NULL, chunk INTEGER NOT NULL, leads TEXT NOT NULL, waves BLOB NOT NULL, PRIMARY KEY (run, chunk)
);
CREATE TABLE log (
    step INTEGER PRIMARY KEY, time TEXT NOT NULL, reviewer TEXT NOT NULL, operation TEXT NOT NULL,
    run INTEGER NOT NULL, action TEXT NOT NULL, edit BLOB
);
{_SINCE_VERSION_3};
COMMIT;
"""


class Entry(NamedTuple):
    """One line of the log. Undo and redo are lines of their own."""

    time: str
    reviewer: str
    operation: Literal["do", "undo", "redo"]
    run: int
    edit: Edit


class StoredRun(NamedTuple):
    """A run's rows as they lie in the file, so that showing it later never waits for a commit."""

    wave_rows: Sequence[Any] = ()
    label_rows: Sequence[Any] = ()
    source_rows: Sequence[Any] = ()

    def waves(self) -> Iterator[tuple[int, Waves]]:
        for chunk, leads, blob in self.wave_rows:
            rows = np.frombuffer(zlib.decompress(blob), _ROW)
            yield chunk, Waves.of(json.loads(leads), rows["lead"], rows["kind"], rows["points"], rows["confidence"])

    def labels(self) -> Iterator[tuple[int, BeatLabels]]:
        for chunk, blob, rhythms in self.label_rows:
            rows, saved = np.frombuffer(zlib.decompress(blob), _BEAT), json.loads(rhythms)
            spans = tuple(Rhythm(start, stop, name) for start, stop, name, *_ in saved)
            beliefs = tuple(float(rest[0]) if rest else np.nan for _, _, _, *rest in saved)
            yield chunk, BeatLabels(rows["at"], rows["symbol"], rows["confidence"], spans, beliefs)

    def source(self) -> SetOrigin | None:
        return next((SetOrigin(zlib.decompress(blob), *json.loads(about)) for about, blob in self.source_rows), None)


class History(NamedTuple):
    """What tells copies of one review apart."""

    times: list[str]
    """Of every step."""
    inherited: frozenset[str] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.times or self.inherited)

    def holds(self, part: History) -> bool:
        """A log only grows, so a copy holds another's edits if it starts with them."""
        return self.times[: len(part.times)] == part.times and self.inherited >= part.inherited


@contextmanager
def reporting_damage(path: Path | None) -> Iterator[None]:
    """Turn whatever a bad file raises into a message that names it."""
    try:
        yield
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
            raise ReviewError(f"The review {path} cannot be read: {error}.") from error
        raise DamagedReviewError(path, error) from error
    except (sqlite3.DatabaseError, zlib.error, ValueError, LookupError, TypeError) as error:
        raise DamagedReviewError(path, error) from error


class _InMemory(sqlite3.Connection):
    """It holds no file and no lock, so it may be dropped unclosed without a warning."""

    def __del__(self) -> None:
        self.close()


def _connect(path: Path | None) -> sqlite3.Connection:
    if path is None:
        return _InMemory(":memory:", check_same_thread=False)
    # The default rollback journal stays: WAL does not work on network shares.
    return sqlite3.connect(path, timeout=2, check_same_thread=False)


class Store:
    """Writes are queued and committed at once. If the disk refuses, they stay queued and none is lost."""

    def __init__(self, path: Path | None) -> None:
        """Opening writes nothing: `move_to` makes files. With no path or an empty file, the store lives in memory."""
        if path and not path.exists():
            raise ReviewError(f"The review {path} is no longer there; try again.")
        self.path = path
        self._queue: list[tuple[str, tuple[Any, ...]]] = []
        self.together = threading.Lock()
        """Held while writes are queued that another thread must not commit by halves."""
        self._database = _connect(path)
        try:
            with reporting_damage(path):
                self._check()
        except ReviewError:
            self._database.close()
            raise

    def _check(self) -> None:
        application, version, pages = (
            self._one(f"PRAGMA {p}") for p in ("application_id", "user_version", "page_count")
        )
        if not pages:
            self._database.close()
            self._database, self.path = _connect(None), None
            self._database.executescript(_SCHEMA)
        elif application != _APPLICATION_ID:
            raise ValueError("it is not an ecgview review")
        elif version > FORMAT_VERSION:
            raise ReviewError(f"The review {self.path} was written by a newer ecgview; upgrade to open it.")
        elif self._one("PRAGMA quick_check(1)") != "ok":
            raise ValueError("its pages are inconsistent")

    @property
    def is_older_format(self) -> bool:
        """As it is on disk, whatever is queued."""
        return bool(self._one("PRAGMA user_version") < FORMAT_VERSION)

    def _one(self, query: str) -> Any:
        return self._database.execute(query).fetchone()[0]

    def close(self) -> None:
        self._database.close()

    def settings(self) -> dict[str, Any]:
        return {key: json.loads(value) for key, value in self._database.execute("SELECT key, value FROM settings")}

    def decisions(self) -> dict[int, list[Decision]]:
        """By their step."""
        if self.is_older_format:
            return {INHERITED: version2.decisions_in(self.settings())}
        found: dict[int, list[Decision]] = {}
        for step, topic, *rest in self._database.execute("SELECT * FROM decisions ORDER BY rowid"):
            found.setdefault(step, []).append(Decision.checked(topic, *map(json.loads, rest)))
        return found

    def signal_settings(self, at_start: bool = False) -> dict[str, Any]:
        """Those in force, or those that it began with. They are needed before the recording can be opened."""
        said = {
            step: each.value for step, own in self.decisions().items() for each in own if each.topic == Topic.SIGNAL
        }
        done, undone = [INHERITED, INITIAL], list[int]()
        if said.keys() - done and not at_start:
            for step, operation in self._database.execute("SELECT step, operation FROM log ORDER BY step"):
                if operation == "undo":
                    undone.append(done.pop())
                else:
                    done.append(step if operation == "do" else undone.pop())
        return next((dict(said[step]) for step in reversed(done) if step in said), {})

    def _descriptions(self) -> dict[int, dict[str, Any]]:
        rows = self._database.execute("SELECT id, description FROM runs ORDER BY id")
        return {run: dict(json.loads(text)) for run, text in rows}

    def runs(self) -> dict[int, Run]:
        every = ((run, {k: v for k, v in d.items() if k != "inverted"}) for run, d in self._descriptions().items())
        return {run: Run(**{**d, "leads": tuple(d["leads"]), "finds": tuple(d["finds"])}) for run, d in every}

    def inverted_channels(self) -> dict[int, frozenset[str]]:
        """Those that were turned over when each run was made."""
        return {run: frozenset(d.get("inverted", ())) for run, d in self._descriptions().items()}

    def stored_run(self, run: int) -> StoredRun:
        def rows(columns: str, table: str) -> list[Any]:
            exists = self._database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone()
            return (
                list(self._database.execute(f"SELECT {columns} FROM {table} WHERE run = ?", (run,))) if exists else []
            )

        return StoredRun(
            rows("chunk, leads, waves", "chunks"),
            rows("chunk, labels, rhythms", "beats"),
            rows("description, content", "sources"),
        )

    def log(self) -> list[tuple[Any, ...]]:
        """Time, reviewer, operation, run, action, and the edit: bytes, or text where version 1 wrote it."""
        return list(
            self._database.execute("SELECT time, reviewer, operation, run, action, edit FROM log ORDER BY step")
        )

    def history(self) -> History:
        times = [time for (time,) in self._database.execute("SELECT time FROM log ORDER BY step")]
        return History(times, frozenset(json.dumps(each) for each in self.decisions().get(INHERITED, ())))

    def put_setting(self, key: str, value: object) -> None:
        self._queue.append(("INSERT OR REPLACE INTO settings VALUES (?, ?)", (key, json.dumps(value))))

    def put_run(self, run_id: int, run: Run, inverted: frozenset[str]) -> None:
        # Left out if empty, since the releases of versions 1 and 2 refuse a key that they do not know.
        description = asdict(run) | ({"inverted": sorted(inverted)} if inverted else {})
        self._queue.append(("INSERT INTO runs VALUES (?, ?)", (run_id, json.dumps(description))))

    def put_chunk(self, run: int, chunk: int, waves: Waves) -> None:
        rows = np.empty(len(waves), _ROW)
        for column in _ROW.names or ():
            rows[column] = getattr(waves, column)
        values = (run, chunk, json.dumps(waves.leads), zlib.compress(rows.tobytes(), 1))
        self._queue.append(("INSERT INTO chunks VALUES (?, ?, ?, ?)", values))

    def put_labels(self, run: int, chunk: int, labels: BeatLabels) -> None:
        rows = np.empty(len(labels), _BEAT)
        rows["at"], rows["symbol"], rows["confidence"] = labels.at, labels.symbol, labels.confidence
        rhythms = [(*span, belief) if belief == belief else span for span, belief in labels.with_confidence()]
        values = (run, chunk, zlib.compress(rows.tobytes(), 1), json.dumps(rhythms))
        self._queue += [(_SINCE_VERSION_2[0], ()), ("INSERT OR REPLACE INTO beats VALUES (?, ?, ?, ?)", values)]

    def put_source(self, run: int, source: SetOrigin) -> None:
        values = (run, json.dumps([source.lead, source.is_shared, source.classifies]), zlib.compress(source.content))
        self._queue += [(_SINCE_VERSION_2[1], ()), ("INSERT OR REPLACE INTO sources VALUES (?, ?, ?)", values)]

    def put_entry(self, step: int, entry: Entry) -> None:
        edit = entry.edit.packed if entry.operation == "do" else None
        values = (step, entry.time, entry.reviewer, entry.operation, entry.run, entry.edit.action, edit)
        self._queue.append(("INSERT INTO log VALUES (?, ?, ?, ?, ?, ?, ?)", values))
        self.put_decisions(step, entry.edit.decisions if entry.operation == "do" else ())

    def put_decisions(self, step: int, decisions: Iterable[Decision]) -> None:
        for topic, *rest in decisions:
            values = (step, topic.value, *map(json.dumps, rest))
            self._queue.append(("INSERT INTO decisions VALUES (?, ?, ?, ?, ?)", values))

    def upgrade(self, inherited: Iterable[Decision]) -> None:
        """Until it is edited, a file keeps its version, and the release that wrote it can open it."""
        self._queue += [("DELETE FROM settings WHERE key = ?", (name,)) for name in version2.SETTINGS]
        self._queue += [(_SINCE_VERSION_3, ()), (f"PRAGMA user_version = {FORMAT_VERSION}", ())]
        self.put_decisions(INHERITED, inherited)

    def commit(self) -> None:
        """Write the queue in one transaction, or raise `sqlite3.Error` and keep it."""
        del self._queue[: self._write_queue(self._database)]

    def _write_queue(self, database: sqlite3.Connection) -> int:
        """Returns how many statements were written: another thread may be adding more."""
        with self.together:
            queued = self._queue.copy()
        with database:
            for statement, values in queued:
                database.execute(statement, values)
        return len(queued)

    def move_to(self, path: Path | None) -> None:
        """Carry on in a copy that holds the queue too. The old file stays as it is, and so does `path` on failure."""
        copy = _connect(None)
        new = path if path and not path.exists() else None
        try:
            self._database.backup(copy)
            written = self._write_queue(copy)
            if path is not None:
                with closing(copy) as complete:
                    copy = _connect(path)
                    complete.backup(copy)
        except sqlite3.Error:
            copy.close()
            if new:
                with suppress(OSError):
                    new.unlink()
            raise
        self._database.close()
        self._database, self.path = copy, path
        del self._queue[:written]
