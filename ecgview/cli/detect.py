"""`ecgview detect`"""

import sys
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from ecgview.analysis.quality.silence import Silences, activity_ends, notices
from ecgview.cli import tell
from ecgview.cli.advice import ADVICE
from ecgview.cli.arguments import overrides
from ecgview.cli.batch import Batch
from ecgview.cli.workers import ahead, default_jobs, files_done, workers
from ecgview.detectors import DEFAULT, load_detector
from ecgview.detectors.chunks import Chunks, stitch
from ecgview.detectors.runner import Runner
from ecgview.errors import EcgviewError
from ecgview.export.files import unwritable, write_rows
from ecgview.export.guard import superseding
from ecgview.export.waves_csv import COLUMNS, write_waves
from ecgview.formats import open_record
from ecgview.formats.names import identity
from ecgview.waves import Waves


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


class _DetectedChunk(NamedTuple):
    path: Path
    warnings: tuple[str, ...]
    fs: float
    chunks: int
    waves: Waves
    leads: tuple[str, ...]
    end: int
    active_until: int


@lru_cache(maxsize=4)
def _runner(job: _Job, path: Path) -> Runner:
    return Runner(open_record(path, **job.overrides), job.detector, job.params, job.leads)


def _detect(job: _Job, path: Path, chunk: int) -> _DetectedChunk:
    runner = _runner(job, path)
    record, chunks = runner.record, Chunks.of(runner.record)
    waves, end = runner.chunk(*chunks.bounds(chunk)), record.n_samples - record.padding
    until = end if chunk else activity_ends(record)
    return _DetectedChunk(record.path, record.warnings, record.heart_fs, len(chunks), waves, runner.leads, end, until)


def _beatless(job: _Job, path: Path, head: _DetectedChunk, silences: Silences) -> list[str]:
    if silences.are_none(head.leads, head.end):
        return []
    return list(notices(open_record(path, **job.overrides), head.leads, silences, ADVICE))


def _open_output(path: Path | None, stack: ExitStack) -> TextIO:
    stack.enter_context(superseding(path, "detect", tell))
    stream = stack.enter_context(path.open("w", newline="", encoding="utf-8", errors="replace")) if path else sys.stdout
    write_rows(stream, [COLUMNS])
    return stream


def run(args: Namespace) -> int:
    """Rows are written as they come, in the order of the files, so an interrupted run keeps what it finished."""
    detector, batch, output = args.detector or DEFAULT, Batch(args), args.output
    job = _Job(overrides(args), detector, load_detector(detector).settings(dict(args.param)), args.leads)
    jobs, stream, seen = args.jobs or default_jobs(batch.paths), None, set[Path]()
    try:
        with ExitStack() as stack:
            submit = partial(stack.enter_context(workers(jobs)), _detect, job)
            stack.callback(_runner.cache_clear)
            if len(batch.paths) == 1 and jobs > 1:
                # A worker starts only when it is given work, and how much there is shows only after the first chunk.
                for _ in range(jobs - 1):
                    submit(batch.paths[0], 0)
            progress = stack.enter_context(files_done(len(batch.paths)))
            for number, (path, first) in enumerate(ahead(((p, submit(p, 0)) for p in batch.paths), 2 * jobs)):
                try:
                    if identity((head := first()).path) in seen:  # another file of a WFDB record that is done
                        continue
                    seen.add(identity(head.path))
                    for warning in head.warnings:
                        progress.write(f"ecgview: warning: {head.path.name}: {warning}", file=sys.stderr)
                    stream, waves = stream or _open_output(output, stack), Waves.empty()
                    silences = Silences(head.fs, head.active_until)
                    rest = ahead((submit(path, chunk) for chunk in range(1, head.chunks)), 2 * jobs)
                    for done, part in enumerate(chain([head], (wait() for wait in rest)), start=1):
                        waves = stitch(part.waves, [waves], head.fs)
                        write_waves(stream, batch.name_of(head.path), waves)
                        stream.flush()
                        silences.add(waves)
                        progress.update(number + done / head.chunks - progress.n)
                    for notice in _beatless(job, path, head, silences):
                        progress.write(f"ecgview: warning: {head.path.name}: {notice}", file=sys.stderr)
                except EcgviewError as error:
                    progress.clear()
                    batch.fail(path, error)
    except OSError as error:
        if output is None or isinstance(error, BrokenPipeError):
            raise
        raise unwritable(output, error) from error
    return batch.status
