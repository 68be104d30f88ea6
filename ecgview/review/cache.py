"""Keeps a long record's derived results in the user's folder, so that reopening need not find them again.

The cache is disposable. It is used only for the same program, signal and detected waves, and for a log that begins
with the same steps. What later steps reach is dropped, by the rule that holds in memory.
"""

import hashlib
import io
import os
import pickle
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ecgview.record import Record
from ecgview.review.model.state import ReviewState
from ecgview.review.review import Review
from ecgview.system.folders import user_folder

FEWEST_CHUNKS = 15
"""A shorter record's results are found as soon as they could be read."""
_CHUNKS_A_PART = 50
_FEWEST_NEW_RESULTS = 100
_MOST_BYTES = 1 << 30
_NUMPY = {"dtype", "ndarray", "_reconstruct", "_frombuffer", "scalar"}
_OURS = {"BeatTally", "ChunkBeats", "Counts", "Fault", "Rhythm", "ShapeGroups", "ShapeSorter", "Shortlist"}


class _ValuesOnly(pickle.Unpickler):
    """A file must not be able to run code."""

    def find_class(self, module: str, name: str) -> Any:
        if name not in {"numpy": _NUMPY, "ecgview": _OURS}.get(module.partition(".")[0], ()) or "__main__" in module:
            raise pickle.UnpicklingError(f"{module}.{name}")
        return super().find_class(module, name)


def _stamps(files: list[Path]) -> list[tuple[int, int]]:
    return [(facts.st_size, facts.st_mtime_ns) for facts in map(os.stat, files)]


@cache
def _program() -> object:
    """Not the version, since a checkout changes without a new one. A bundle's code is in its executable."""
    return _stamps([Path(sys.executable), *sorted(Path(__file__).parents[1].rglob("*.py"))])


def _signal(record: Record) -> object:
    """The files' times tell of a change that the fingerprint misses, and some samples of other signal settings."""
    probes = (record.read(at, at + 256) for at in range(0, record.n_samples, record.n_samples // 16 + 1))
    how = record.fs, record.n_samples, record.leads, record.chosen, record.species, sorted(record.uncalibrated)
    return record.fingerprint, how, [zlib.crc32(probe.tobytes()) for probe in probes]


def _identities(results: list[Any]) -> set[tuple[int, int]]:
    return {(chunk, id(each)) for chunk, *kinds in results for kind in kinds for each in kind.values()}


class ResultCache:
    """That of one open review."""

    def __init__(self, review: Review) -> None:
        self._review, self._written = review, set[tuple[int, int]]()
        self._files: object = None
        """The recording's, as they were when it was opened."""
        name = hashlib.sha256(os.fsencode(f"{review.record.path.absolute()}\0{review.name}")).hexdigest()[:20]
        self.path = user_folder() / "cache" / f"{name}.zip"
        if len(review.state.chunks) >= FEWEST_CHUNKS:
            with suppress(Exception):  # whatever is wrong with it, the results are found afresh
                self._files = _stamps([*review.record.files])
                self._restore()

    def _identity(self, state: ReviewState) -> str:
        labels = 0
        for _, each in sorted(state.suggested.items()):
            parts = each.at.tobytes(), each.symbol.tobytes(), each.confidence.tobytes(), repr(each.rhythms).encode()
            labels = zlib.crc32(b"".join(parts), labels)
        run = state.run_id, state.run, bool(state.source), state.detected.checksum(), labels
        return repr((_program(), self._files, _signal(self._review.record), state.chunks.length, run))

    def _restore(self) -> None:
        review, state = self._review, self._review.state
        with zipfile.ZipFile(self.path) as file:
            parts = (_ValuesOnly(io.BytesIO(file.read(name))).load() for name in file.namelist())
            identity, revision, time = next(parts)
            if (revision and review.log[revision - 1].time) != time or identity != self._identity(state):
                return
            (shapes, faults), *results = parts
        state.shapes = shapes
        for chunk, plain, labelled in (each for part in results for each in part):
            state.restore_results(chunk, plain, labelled)
        self._written = _identities([each for part in results for each in part])
        for entry in review.log[revision:]:
            state.forget(state.corrections.affected_by(entry.edit), state.corrections.relabelled_by(entry.edit))
        if state.faults:
            state.faults.known.update(faults)
        self.path.touch()

    def writer(self) -> Callable[[], Iterator[None]] | None:
        """For any thread. Ask for it while no beats are being given their shapes."""
        review, log = self._review, self._review.log
        if not self._files or not review.state.is_complete:
            return None
        state, revision, time = review.state.snapshot(), review.revision, log[-1].time if log else 0
        shared = state.shapes.copy(), state.faults.known.copy() if state.faults else {}
        results = [(chunk, *state.named_results(chunk)) for chunk in range(len(state.chunks))]

        def write() -> Iterator[None]:
            if len((held := _identities(results)) - self._written) >= _FEWEST_NEW_RESULTS:
                self._written = held
                parts = (results[at : at + _CHUNKS_A_PART] for at in range(0, len(results), _CHUNKS_A_PART))
                with suppress(OSError):  # a full disk needs no cache
                    self._write([(self._identity(state), revision, time), shared, *parts])
            yield None

        return write

    def _write(self, parts: list[object]) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        partial = self.path.with_suffix(f".{os.getpid()}")
        try:
            with zipfile.ZipFile(partial, "w") as file:
                for number, part in enumerate(parts):
                    file.writestr(str(number), pickle.dumps(part, pickle.HIGHEST_PROTOCOL))
            partial.replace(self.path)
        finally:
            partial.unlink(missing_ok=True)
        total = 0
        for other in sorted(self.path.parent.iterdir(), key=os.path.getmtime, reverse=True):
            if (total := total + other.stat().st_size) > _MOST_BYTES and other != self.path:
                other.unlink()
