"""A score as figures for JSON and as tables for people."""

from typing import Any

from ecgview.analysis.scoring import CSE_LIMITS_MS, Score
from ecgview.waves import KINDS, POINTS

RATE_ROWS = ("Sensitivity", "Predictivity", "F1")
BOUNDARY_ROWS = tuple(f"{kind} {point}" for kind in KINDS for point in POINTS)


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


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
