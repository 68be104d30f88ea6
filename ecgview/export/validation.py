"""The validation table, after Figure 6 of Burton-Krahn, Illner and Steacy (1997)."""

from collections.abc import Sequence
from dataclasses import dataclass

from ecgview import __version__
from ecgview.analysis.scoring import Comparison
from ecgview.record import Record
from ecgview.review.counts import Counts, Verdict, count, is_finished, merged, reviewed_s
from ecgview.review.review import Review
from ecgview.waves import KINDS

_SPLIT = (Verdict.MISPLACED, Verdict.UNDETECTED, Verdict.FALSE)
HEADER = (
    "record", "leads", "reviewed_s",
    *(f"{kind}_{column}" for kind in KINDS for column in ("tot", "corr", "miss")),
    *(f"{kind}_{verdict.name.lower()}" for kind in KINDS for verdict in _SPLIT),
    "propagated", "coverage", "detector", "version", "reviewer", "tolerance_ms", "note",
)  # fmt: skip


@dataclass(frozen=True)
class Summary:
    """One review's line of the table."""

    record: str
    leads: tuple[str, ...]
    reviewed_s: float
    duration_s: float
    counts: Counts
    detector: str
    version: str
    reviewers: tuple[str, ...]
    tolerance_ms: tuple[float, ...]
    finished: bool = False
    """Accepted pages cover the whole record and name every lead."""

    @classmethod
    def of(cls, review: Review, tolerance_ms: Sequence[float] | None = None) -> "Summary":
        sheet, tolerance = review.sheet, tuple(tolerance_ms or review.tolerance_ms)
        counts, run = count(sheet, tolerance), sheet.run
        settings = ", ".join(f"{name}={value:g}" for name, value in run.params.items())
        return cls(
            review.record.name,
            tuple(lead for lead in dict.fromkeys([*sheet.leads, *sorted(counts.leads)]) if lead in counts.leads),
            reviewed_s(sheet),
            review.record.duration_s,
            counts,
            run.detector,
            f"{run.version} ({settings})" if settings else run.version,
            tuple(dict.fromkeys(entry.reviewer for entry in review.done if entry.reviewer)),
            tolerance,
            is_finished(sheet, review.record.leads),
        )

    @classmethod
    def of_comparison(
        cls, record: Record, comparison: Comparison, names: tuple[str, str], tolerance_ms: Sequence[float]
    ) -> "Summary":
        """`names` are those of the test and of the reference, which stands in for the reviewer."""
        seconds = sum(stop - start for start, stop in merged(comparison.covered)) / record.fs
        counts, tolerance = Counts.of_score(comparison.score), tuple(tolerance_ms)
        return cls(
            record.name, comparison.leads, seconds, record.duration_s, counts, names[0], "", names[1:], tolerance
        )

    @property
    def tolerance_text(self) -> str:
        return ", ".join(f"{kind} {limit:g}" for kind, limit in zip(KINDS, self.tolerance_ms, strict=True))


def saved_summary(record: Record, name: str = "", tolerance_ms: Sequence[float] | None = None) -> Summary:
    with Review.read(record, name) as review:
        return Summary.of(review, tolerance_ms)


def bias_note(counts: Counts) -> str:
    if not counts.picked:
        return ""
    waves = "1 wave was" if counts.picked == 1 else f"{counts.picked} waves were"
    return f"{waves} picked one by one, outside accepted pages, so accuracy is biased."


def count_cells(counts: Counts) -> list[int]:
    """The cells from `P_tot` to `T_false`."""
    kinds = range(len(KINDS))
    return [
        *(cell for k in kinds for cell in (counts.tot(k), counts.of(k, Verdict.CORRECT), counts.miss(k))),
        *(counts.of(k, verdict) for k in kinds for verdict in _SPLIT),
    ]


def validation_table(summaries: Sequence[Summary]) -> list[Sequence[object]]:
    """The header, a row for each record, then totals and accuracy."""

    def figures(counts: Counts, reviewed: float, duration: float) -> list[object]:
        coverage = f"{100 * reviewed / duration:.1f}%" if duration else "-"
        return [round(reviewed, 1), *count_cells(counts), counts.propagated, coverage]

    rows: list[Sequence[object]] = [HEADER]
    for s in summaries:
        provenance = [s.detector, s.version, "; ".join(s.reviewers), s.tolerance_text]
        remark = bias_note(s.counts) if s.counts.table.any() else "Not reviewed."
        rows.append([s.record, " ".join(s.leads), *figures(s.counts, s.reviewed_s, s.duration_s), *provenance, remark])
    total = Counts.total(s.counts for s in summaries)
    sums = figures(total, sum(s.reviewed_s for s in summaries), sum(s.duration_s for s in summaries))
    rows.append(["Totals", "", *sums, "", f"ecgview {__version__}", "", "", bias_note(total)])
    accuracy = ["Accuracy", "", "", *(cell for k in range(len(KINDS)) for cell in ("", total.accuracy(k), ""))]
    return [*rows, accuracy + [""] * (len(HEADER) - len(accuracy))]


def in_brief(table: Sequence[Sequence[object]]) -> list[list[object]]:
    """The columns that fit on a page: those of the paper's figure, and the false waves."""
    columns = [
        i for i, name in enumerate(HEADER) if name == "record" or name.endswith(("tot", "corr", "miss", "false"))
    ]
    return [[row[index] for index in columns] for row in table]
