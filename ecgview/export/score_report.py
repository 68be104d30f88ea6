"""A score as figures for JSON and as tables for people."""

from typing import Any

from ecgview.analysis.beat_scoring import EVENTS, BeatScore
from ecgview.analysis.scoring import CSE_LIMITS_MS, Score
from ecgview.beats import CLASSES
from ecgview.waves import KINDS, POINTS

RATE_ROWS = ("Sensitivity", "Predictivity", "F1")
BOUNDARY_ROWS = tuple(f"{kind} {point}" for kind in KINDS for point in POINTS)
TRUE_CLASSES, GIVEN_CLASSES = (*CLASSES, "false"), (*CLASSES, "missed")


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _matrix(score: BeatScore) -> dict[str, dict[str, int]]:
    rows = zip(TRUE_CLASSES, score.tally.matrix.tolist(), strict=True)
    return {name: dict(zip(GIVEN_CLASSES, row, strict=True)) for name, row in rows}


def event_cells(score: BeatScore) -> list[list[str]]:
    """Percentages: a row for each of `EVENTS`, a column for each of `RATE_ROWS`."""
    return [[percent(rate) for rate in score.rates(event)] for event in EVENTS]


def figures(score: Score) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for kind, tally in enumerate(score.tallies):
        if tally.labelled or tally.false:
            names = ("labelled", "missed", "false", "misplaced", "sensitivity", "predictivity", "f1")
            result[KINDS[kind]] = {name: getattr(tally, name) for name in names} | {
                name: {"mean": errors.mean(), "sd": errors.std(), "cse_limit": CSE_LIMITS_MS.get((kind, point))}
                for point, name in enumerate(POINTS)
                if len(errors := tally.errors(point))
            }
    if score.beats:
        result["beats"] = {"matrix": _matrix(score.beats)} | {
            event: {"labelled": round(found + missed, 1), "missed": round(missed, 1), "false": round(false, 1)}
            | dict(zip(map(str.lower, RATE_ROWS), score.beats.rates(event), strict=True))
            for event, (found, missed, false) in zip(EVENTS, score.beats.events.tolist(), strict=True)
        }
    return {**result, "corrections_per_100": score.corrections_per_100}


def rate_cells(score: Score) -> list[list[str]]:
    """Percentages: a row for each of `RATE_ROWS`, a column for each type of wave."""
    return [[percent(getattr(tally, row.lower())) for tally in score.tallies] for row in RATE_ROWS]


def boundary_cells(score: Score) -> list[list[str]]:
    """Mean ± SD in ms and the CSE limit on the SD, for each of `BOUNDARY_ROWS`."""
    return [
        [
            f"{errors.mean():+.1f} ± {errors.std():.1f}" if len(errors := tally.errors(point)) else "-",
            str(CSE_LIMITS_MS.get((kind, point), "")),
        ]
        for kind, tally in enumerate(score.tallies)
        for point in range(len(POINTS))
    ]
