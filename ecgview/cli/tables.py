"""Commands that write one table about many records, from their reviews, a set of annotations or a detector."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from ecgview.cli import tell
from ecgview.cli.advice import ADVICE
from ecgview.cli.arguments import overrides, source_of
from ecgview.cli.batch import Batch, open_input
from ecgview.cli.workers import ahead, default_jobs, files_done, workers
from ecgview.detectors import DEFAULT, load_detector
from ecgview.errors import EcgviewError
from ecgview.export.files import text_output, write_rows
from ecgview.export.guard import protect, superseding
from ecgview.formats import open_record
from ecgview.formats.assemble import QuestionError
from ecgview.formats.names import identity
from ecgview.formats.references import files_named
from ecgview.record import Record
from ecgview.review.adjudication.unsettled import open_differences, unsettled_note
from ecgview.review.completion import new_version_notices
from ecgview.review.model.state import ReviewState
from ecgview.review.results.notices import left_out, missing_beat_notices
from ecgview.review.sources import completed, review_from, review_name
from ecgview.review.storage import location
from ecgview.review.storage.copies import cautions

Rows = Callable[[str, Record, ReviewState], Iterable[Sequence[object]]]
"""From a record's name in the table. It is sent to other processes, so it must be a module's own function."""


class _RecordRows(NamedTuple):
    path: Path
    warnings: list[str]
    set_files: list[Path]
    rows: list[Sequence[object]]


def _opened(path: Path, args: Namespace, reviewed: frozenset[str]) -> tuple[Record, bool]:
    """And whether it may have a review. Searching a folder of thousands for each of its files would be slow."""
    with suppress(QuestionError):
        record = open_record(path, **overrides(args))
        if reviewed.isdisjoint([location.tag_of(record), *location.tables_by_tag(record)]):
            return record, False
    return open_input(path, args), True


def _about(record: Record, notices: Iterable[str]) -> list[str]:
    """Those of a file's embedded annotations begin with its name already."""
    name = record.path.name
    return [notice if notice.startswith((f"{name}:", f"{name} ")) else f"{name}: {notice}" for notice in notices]


def _of_record(
    path: Path, args: Namespace, reviewed: frozenset[str], rows_of: Rows, threads: int | None
) -> _RecordRows:
    (record, may_have_review), name = _opened(path, args, reviewed), review_name(args.source)
    record, detector = record.held(), args.detector or (None if may_have_review or args.source else DEFAULT)
    warnings = _about(record, record.warnings)
    warnings += [] if name is None or detector else cautions(record, name)
    review = review_from(record, args.source, detector, dict(args.param), args.leads)
    warnings += _about(record, [*review.warnings, *new_version_notices(review.state)])
    with completed(review, threads, measured=True, worker=True):
        rows = [row[1:] for row in rows_of("", record, review.state)]
        notices = [*missing_beat_notices(review.state, record, ADVICE, args.command == "events")]
        notices += left_out(review.state, record) if args.command == "measure" else ()
        notices += filter(None, [unsettled_note(open_differences(review.decisions))])
        warnings += _about(record, notices)
    return _RecordRows(record.path, warnings, list(files_named(args.source, record)) if name is None else [], rows)


def write_table(args: Namespace, columns: Sequence[str], rows_of: Rows) -> int:
    args.source, flag = source_of(args), "--review" if args.review else "--from"
    if args.source and (args.detector or args.param or args.leads):
        raise EcgviewError(f"{flag} names a set, so it cannot go with --detector, --param or --leads")
    load_detector(args.detector or DEFAULT).settings(dict(args.param))
    batch, stream, seen = Batch(args), None, set[Path]()
    jobs = min(args.jobs or default_jobs(batch.paths), max(1, len(batch.paths)))
    threads = args.jobs if jobs == 1 else 1  # a lone record has the cores to itself
    reviewed = location.tags_in({path.absolute().parent for path in batch.paths})
    with ExitStack() as stack:
        submit, progress = stack.enter_context(workers(jobs)), stack.enter_context(files_done(len(batch.paths)))
        for path, wait in ahead(
            ((path, submit(_of_record, path, args, reviewed, rows_of, threads)) for path in batch.paths), 2 * jobs
        ):
            try:
                part = wait()
            except EcgviewError as error:
                progress.clear()
                batch.fail(path, error)
                continue
            finally:
                progress.update()
            if part.set_files:
                protect(args.output, part.set_files)
            if identity(part.path) in seen:  # another file of a WFDB record that is done
                continue
            seen.add(identity(part.path))
            for warning in part.warnings:
                progress.write(f"ecgview: warning: {warning}", file=sys.stderr)
            if not stream:
                stack.enter_context(superseding(args.output, args.command, tell))
                write_rows(stream := stack.enter_context(text_output(args.output)), [columns])
            name = batch.name_of(part.path)
            write_rows(stream, ((name, *row) for row in part.rows))
    return batch.status
