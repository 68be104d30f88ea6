"""The review file: one SQLite database, described in docs/review-file.md."""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from ecgview.beats import BeatLabels, Rhythm
from ecgview.errors import DamagedReviewError, ReviewError
from ecgview.labels import Source
from ecgview.review.model.edits import Edit
from ecgview.review.model.sheet import Run
from ecgview.waves import Waves

FORMAT_VERSION = 2
_APPLICATION_ID = 0x45434756  # "ECGV"
_ROW = np.dtype([("lead", "<i2"), ("kind", "i1"), ("points", "<i8", 3), ("confidence", "<f4")])
_BEAT = np.dtype([("at", "<i8"), ("symbol", "<U1"), ("confidence", "<f4")])
_SINCE_VERSION_2 = (
    "CREATE TABLE IF NOT EXISTS beats (run INTEGER NOT NULL, chunk INTEGER NOT NULL, labels BLOB NOT NULL,"
    " rhythms TEXT NOT NULL, PRIMARY KEY (run, chunk))",
    "CREATE TABLE IF NOT EXISTS sources (run INTEGER PRIMARY KEY, description TEXT NOT NULL, content BLOB NOT NULL)",
)
"""Made when first needed. The release that wrote version 1 passes over them, so they do not raise a file's version."""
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
COMMIT;
"""


class Entry(NamedTuple):
    """One line of the log. Undo and redo are lines of their own."""

    time: str
    reviewer: str
    operation: Literal["do", "undo", "redo"]
    run: int
    edit: Edit


@contextmanager
def reading(path: Path | None) -> Iterator[None]:
    """Turn whatever a bad file raises into a message that names it."""
    try:
        yield
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
            raise ReviewError(f"The review {path} cannot be read: {error}.") from error
        raise DamagedReviewError(path, error) from error
    except (sqlite3.DatabaseError, zlib.error, ValueError, LookupError, TypeError) as error:
        raise DamagedReviewError(path, error) from error


def _connect(path: Path | None) -> sqlite3.Connection:
    # The default rollback journal stays: WAL does not work on network shares.
    return sqlite3.connect(":memory:" if path is None else path, timeout=2, check_same_thread=False)


class Store:
    """Writes are queued and committed at once. If the disk refuses, they stay queued and none is lost."""

    def __init__(self, path: Path | None) -> None:
        """Opening writes nothing: `move_to` makes files. With no path or an empty file, the store lives in memory."""
        if path and not path.exists():
            raise ReviewError(f"The review {path} is no longer there; try again.")
        self.path = path
        self._queue: list[tuple[str, tuple[Any, ...]]] = []
        self._database = _connect(path)
        try:
            with reading(path):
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

    def _one(self, query: str) -> Any:
        return self._database.execute(query).fetchone()[0]

    def close(self) -> None:
        self._database.close()

    def settings(self) -> dict[str, Any]:
        return {key: json.loads(value) for key, value in self._database.execute("SELECT key, value FROM settings")}

    def runs(self) -> dict[int, Run]:
        rows = self._database.execute("SELECT id, description FROM runs ORDER BY id")
        described = ((run, json.loads(text)) for run, text in rows)
        return {run: Run(**{**d, "leads": tuple(d["leads"]), "finds": tuple(d["finds"])}) for run, d in described}

    def chunks(self, run: int) -> Iterator[tuple[int, Waves]]:
        for chunk, leads, blob in self._database.execute(
            "SELECT chunk, leads, waves FROM chunks WHERE run = ?", (run,)
        ):
            rows = np.frombuffer(zlib.decompress(blob), _ROW)
            yield chunk, Waves.of(json.loads(leads), rows["lead"], rows["kind"], rows["points"], rows["confidence"])

    def _select(self, columns: str, table: str, run: int) -> list[Any]:
        exists = self._database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone()
        return list(self._database.execute(f"SELECT {columns} FROM {table} WHERE run = ?", (run,))) if exists else []

    def labels(self, run: int) -> Iterator[tuple[int, BeatLabels]]:
        for chunk, blob, rhythms in self._select("chunk, labels, rhythms", "beats", run):
            rows, spans = np.frombuffer(zlib.decompress(blob), _BEAT), tuple(map(Rhythm._make, json.loads(rhythms)))
            yield chunk, BeatLabels(rows["at"], rows["symbol"], rows["confidence"], spans)

    def source(self, run: int) -> Source | None:
        rows = self._select("description, content", "sources", run)
        return next((Source(zlib.decompress(blob), *json.loads(description)) for description, blob in rows), None)

    def log(self) -> list[tuple[Any, ...]]:
        """Time, reviewer, operation, run, action, and the edit: bytes, or text where version 1 wrote it."""
        return list(
            self._database.execute("SELECT time, reviewer, operation, run, action, edit FROM log ORDER BY step")
        )

    def stamps(self) -> list[str]:
        """The time of every step, which tells copies of one review apart."""
        return [time for (time,) in self._database.execute("SELECT time FROM log ORDER BY step")]

    def put_setting(self, key: str, value: object) -> None:
        self._queue.append(("INSERT OR REPLACE INTO settings VALUES (?, ?)", (key, json.dumps(value))))

    def put_run(self, run_id: int, run: Run) -> None:
        self._queue.append(("INSERT INTO runs VALUES (?, ?)", (run_id, json.dumps(asdict(run)))))

    def put_chunk(self, run: int, chunk: int, waves: Waves) -> None:
        rows = np.empty(len(waves), _ROW)
        for column in _ROW.names or ():
            rows[column] = getattr(waves, column)
        values = (run, chunk, json.dumps(waves.leads), zlib.compress(rows.tobytes(), 1))
        self._queue.append(("INSERT INTO chunks VALUES (?, ?, ?, ?)", values))

    def put_labels(self, run: int, chunk: int, labels: BeatLabels) -> None:
        rows = np.empty(len(labels), _BEAT)
        rows["at"], rows["symbol"], rows["confidence"] = labels.at, labels.symbol, labels.confidence
        values = (run, chunk, zlib.compress(rows.tobytes(), 1), json.dumps(labels.rhythms))
        self._queue += [(_SINCE_VERSION_2[0], ()), ("INSERT OR REPLACE INTO beats VALUES (?, ?, ?, ?)", values)]

    def put_source(self, run: int, source: Source) -> None:
        values = (run, json.dumps(source[1:]), zlib.compress(source.content))
        self._queue += [(_SINCE_VERSION_2[1], ()), ("INSERT OR REPLACE INTO sources VALUES (?, ?, ?)", values)]

    def put_entry(self, step: int, entry: Entry) -> None:
        edit = entry.edit.packed if entry.operation == "do" else None
        self._queue.append(
            ("INSERT INTO log VALUES (?, ?, ?, ?, ?, ?, ?)", (step, *entry[:4], entry.edit.action, edit))
        )
        # A file of version 1 stays one, which the release that wrote it can open, until it is edited.
        self._queue.append((f"PRAGMA user_version = {FORMAT_VERSION}", ()))

    def commit(self) -> None:
        """Write the queue in one transaction, or raise `sqlite3.Error` and keep it."""
        del self._queue[: self._write_queue(self._database)]

    def _write_queue(self, database: sqlite3.Connection) -> int:
        """Returns how many statements were written: another thread may be adding more."""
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
