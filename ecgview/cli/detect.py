"""`ecgview detect`"""

import multiprocessing
import os
import signal
import sys
from argparse import Namespace
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TextIO, TypeVar

from tqdm import tqdm

from ecgview.cli import tell
from ecgview.cli.arguments import overrides
from ecgview.cli.batch import Batch
from ecgview.detectors import DEFAULT, load_detector
from ecgview.detectors.chunks import Chunks, stitch
from ecgview.detectors.runner import Runner
from ecgview.errors import EcgviewError
from ecgview.export.files import write_rows
from ecgview.export.guard import superseding
from ecgview.export.waves_csv import COLUMNS, wave_rows
from ecgview.formats import open_record
from ecgview.formats.names import identity
from ecgview.waves import Waves

_WORTH_PROCESSES_BYTES = 4 << 20
_Item = TypeVar("_Item")


@dataclass(frozen=True, eq=False)
class _Job:
    overrides: dict[str, Any]
    detector: str
    params: dict[str, float]
    leads: list[str] | None

    # Each task brings a new copy of the job to its worker, which must still find its cached runner.
    def __hash__(self) -> int:
        return hash(repr(self))

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other)


class _Part(NamedTuple):
    path: Path
    warnings: tuple[str, ...]
    fs: float
    chunks: int
    waves: Waves


_Submit = Callable[[Path, int], Callable[[], _Part]]
"""Starts a chunk, and returns how to wait for it."""


@lru_cache(maxsize=4)
def _runner(job: _Job, path: Path) -> Runner:
    return Runner(open_record(path, **job.overrides), job.detector, job.params, job.leads)


def _detect(job: _Job, path: Path, chunk: int) -> _Part:
    runner = _runner(job, path)
    record, chunks = runner.record, Chunks.of(runner.record)
    return _Part(record.path, record.warnings, record.fs, len(chunks), runner.chunk(*chunks.bounds(chunk)))


def _ahead(items: Iterable[_Item], count: int) -> Iterator[_Item]:
    """The same items, each taken some steps before it is handed on. That keeps workers busy and memory flat."""
    waiting: deque[_Item] = deque()
    for item in items:
        waiting.append(item)
        if len(waiting) > count:
            yield waiting.popleft()
    yield from waiting


def _submitter(job: _Job, jobs: int, stack: ExitStack) -> _Submit:
    if jobs == 1:
        stack.callback(_runner.cache_clear)
        return lambda path, chunk: partial(_detect, job, path, chunk)
    # Spawning is what every system has. Ctrl+C is for this process to handle.
    pool = ProcessPoolExecutor(
        jobs, multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    )
    stack.callback(pool.shutdown, cancel_futures=True)
    return lambda path, chunk: pool.submit(_detect, job, path, chunk).result


def _default_jobs(paths: list[Path]) -> int:
    """Starting a process takes longer than a few short records do."""
    beside = (file for path in paths for file in (path, path.with_suffix(".dat")) if file.is_file())
    if len(paths) < 8 and sum(file.stat().st_size for file in beside) < _WORTH_PROCESSES_BYTES:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


def _open_output(path: Path | None, stack: ExitStack) -> TextIO:
    stack.enter_context(superseding(path, "detect", tell))
    stream = stack.enter_context(path.open("w", newline="", encoding="utf-8", errors="replace")) if path else sys.stdout
    write_rows(stream, [COLUMNS])
    return stream


def run(args: Namespace) -> int:
    """Rows are written as they come, in the order of the files, so an interrupted run keeps what it finished."""
    detector, batch, output = args.detector or DEFAULT, Batch(args), args.output
    job = _Job(overrides(args), detector, load_detector(detector).settings(dict(args.param)), args.leads)
    jobs, stream, seen = args.jobs or _default_jobs(batch.paths), None, set[Path]()
    shape = "{percentage:3.0f}%|{bar}| {n:.0f} of {total} files, {remaining} left"
    try:
        with ExitStack() as stack:
            submit = _submitter(job, jobs, stack)
            progress = stack.enter_context(tqdm(total=len(batch.paths), bar_format=shape, disable=None, leave=False))
            for number, (path, first) in enumerate(_ahead(((p, submit(p, 0)) for p in batch.paths), 2 * jobs)):
                try:
                    if identity((head := first()).path) in seen:  # another file of a WFDB record that is done
                        continue
                    seen.add(identity(head.path))
                    for warning in head.warnings:
                        progress.write(f"ecgview: warning: {head.path.name}: {warning}", file=sys.stderr)
                    stream, waves = stream or _open_output(output, stack), Waves.empty()
                    rest = _ahead((submit(path, chunk) for chunk in range(1, head.chunks)), 2 * jobs)
                    for done, part in enumerate(chain([head], (wait() for wait in rest)), start=1):
                        waves = stitch(part.waves, [waves], head.fs)
                        write_rows(stream, wave_rows(batch.name_of(head.path), waves))
                        stream.flush()
                        progress.update(number + done / head.chunks - progress.n)
                except EcgviewError as error:
                    progress.clear()
                    batch.fail(path, error)
    except BrokenProcessPool as error:
        raise EcgviewError("a worker process was killed, perhaps for lack of memory; try --jobs 1") from error
    except BrokenPipeError:
        raise
    except OSError as error:
        raise EcgviewError(f"{output} cannot be written: {error.strerror}; choose another place") from error
    return batch.status
