"""The exports of one review, by the names that the command line gives them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

from ecgview.export import beats_csv, events_csv, record_table, wfdb_corrected
from ecgview.export.aecg import write_aecg
from ecgview.export.audit import write_audit
from ecgview.export.files import write_csv
from ecgview.export.measurements import write_measurements
from ecgview.export.signal_csv import write_signal
from ecgview.export.validation import KEY, Summary, validation_table
from ecgview.export.waves_csv import write_reviewed_waves
from ecgview.export.workbook import write_table
from ecgview.record import Record
from ecgview.review.model.decisions import Decision
from ecgview.review.model.state import ReviewState, WaveStatus
from ecgview.review.results.findings import findings
from ecgview.review.review import Review
from ecgview.review.sets import without_unseen_fused_rows
from ecgview.review.storage.store import Entry

_UNMARKED = ("wfdb", "wfdb-beats", "aecg")


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A review as it was at one moment, which a worker thread may read while editing goes on."""

    record: Record
    state: ReviewState
    log: Sequence[Entry]
    _summarise: Callable[[], Summary]
    initial: Sequence[Decision]
    """What was in force before the first step."""

    @classmethod
    def of(cls, review: Review) -> Snapshot:
        return cls(
            review.record,
            review.state.snapshot(),
            tuple(review.log),
            Summary.deferred(review),
            (*review.inherited, *review.initial),
        )

    @cached_property
    def summary(self) -> Summary:
        return self._summarise()

    def caution(self, format_name: str) -> str:
        """For the exports that could pass a detector's output off as a reviewer's."""
        if format_name not in _UNMARKED or self.summary.is_all_seen or self.state.source or not self.log:
            return ""
        share = 100 * self.summary.per_lead_s / self.summary.duration_s
        return (
            f"Only {share:.1f} % of the record was accepted, and this format does not say which waves are unreviewed."
        )


def _write_aecg(path: Path, snapshot: Snapshot) -> None:
    state, record = snapshot.state, snapshot.record
    view, median = without_unseen_fused_rows(state), findings(state, record).median
    write_aecg(
        path,
        record,
        view.waves.take(view.status != WaveStatus.WRONG),
        state.unreadable,
        median.samples if median else None,
    )


WRITERS: dict[str, Callable[[Path, Snapshot], None]] = {
    "counts": lambda path, s: write_table(path, validation_table([s.summary]), KEY),
    "csv": lambda path, s: write_reviewed_waves(path, s.record.name, s.state, s.summary.tolerance_ms),
    "wfdb": lambda path, s: wfdb_corrected.write_waves(path, s.record, s.state),
    "wfdb-beats": lambda path, s: wfdb_corrected.write_beats(path, s.record, s.state),
    "beats": lambda path, s: write_csv(
        path, chain([beats_csv.COLUMNS], beats_csv.beat_rows(s.record.name, s.record, s.state))
    ),
    "events": lambda path, s: write_table(
        path, chain([events_csv.COLUMNS], events_csv.event_rows(s.record.name, s.record, s.state))
    ),
    "summary": lambda path, s: write_table(
        path, [record_table.COLUMNS, *record_table.record_rows(s.record.name, s.record, s.state)]
    ),
    "aecg": _write_aecg,
    "signal": lambda path, s: write_signal(path, s.record),
    "measurements": lambda path, s: write_measurements(path, s.record, s.state),
    "audit": lambda path, s: write_audit(path, s.record.name, s.initial, s.log),
}
