"""When synthetic beats come, and from where. Each rhythm is endless, and draws habits of its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tools.training.waveforms import log_uniform

SINUS, ATRIAL, JUNCTIONAL, VENTRICULAR, CONDUCTED, PACED, FUSION = range(7)
"""A conducted beat has no P wave of its own."""


class Event(NamedTuple):
    rr: float
    origin: int
    unconducted: float | None = None
    """Seconds from this beat to where the complex of a sinus P wave fails to come."""


def _run(rng: np.random.Generator, origin: int, rr: float, scatter: float, ending: float) -> Iterator[Event]:
    for _ in range(rng.geometric(ending)):
        yield Event(max(rr * np.exp(rng.normal(0, scatter)), 0.28), origin)


def sinus(rng: np.random.Generator, cycle: float) -> Iterator[Event]:
    breath_s = rng.uniform(3, 10)
    depth, jitter = log_uniform(rng, 0.005, 0.2) * min(cycle, 1), log_uniform(rng, 0.004, 0.035) * cycle
    atrial, ventricular = (log_uniform(rng, 0.02, 0.4) * (rng.random() < share) for share in (0.6, 0.45))
    coupling = {ATRIAL: rng.uniform(0.5, 0.82), VENTRICULAR: rng.uniform(0.48, 0.95)}
    runs, scatter, blocks = rng.choice([0, 0.1, 0.5]), log_uniform(rng, 0.02, 0.12), 0.08 * (rng.random() < 0.08)
    escapes, rescuer = 0.06 * (rng.random() < 0.14), (JUNCTIONAL, PACED)[rng.integers(2)]
    period, pattern = rng.choice([0, 0, 0, 0, 0, 1, 1, 2, 3]), ATRIAL if atrial > ventricular else VENTRICULAR
    fusions = min(ventricular, 0.15) * (rng.random() < 0.3)
    time = drift = 0.0
    since, locked, pause = 0, True, None
    while True:
        drift = 0.96 * drift + rng.normal(0, jitter)
        rr = cycle * np.exp(drift + depth * np.sin(2 * np.pi * time / breath_s + rng.normal(0, 0.3)))
        if rng.random() < escapes * (5 if pause else 1):
            slow = rng.uniform(1.3, 1.8) if rescuer == JUNCTIONAL else rng.uniform(1, 1.4)
            yield from _run(rng, rescuer, rr * slow, 0.02 if rescuer == JUNCTIONAL else 0.003, 0.2)
            pause = None
        if pause is None and rng.random() < blocks:
            yield Event(rr * rng.uniform(1.6, 2.05), SINUS, -rr)
        else:
            yield Event(pause or rr, FUSION if rng.random() < fusions * (3 if pause else 1) else SINUS)
        time, since, pause, locked = time + rr, since + 1, None, locked ^ (rng.random() < 0.04)
        origin = ATRIAL if rng.random() < atrial else VENTRICULAR if rng.random() < ventricular else SINUS
        if period and locked:
            origin = pattern if since >= period else SINUS
        if origin == SINUS:
            continue
        early = max(rr * min(coupling[origin] * np.exp(rng.normal(0, scatter)), 0.85 if origin == ATRIAL else 1), 0.3)
        yield Event(early, origin, None if origin == ATRIAL else rr - early)
        since, pause = 0, rr * rng.uniform(1, 1.3) if origin == ATRIAL else 2 * rr - early
        if origin == VENTRICULAR and rr - early > 0.38 and rng.random() < 0.3:
            pause = rr * 1.08 - early
        elif rng.random() < runs:
            pause = rr * rng.uniform(1, 1.5)
            yield from _run(
                rng, origin, early * rng.uniform(0.75, 1.02), scatter / 2, rng.choice([0.7, 0.7, 0.2, 0.07])
            )


def fibrillation(rng: np.random.Generator) -> Iterator[Event]:
    cycle, spread = log_uniform(rng, 0.35, 1.4), rng.uniform(0.1, 0.36)
    ventricular = log_uniform(rng, 0.01, 0.25) * (rng.random() < 0.45)
    longest = rng.uniform(0.75, 1.2) if rng.random() < 0.08 else np.inf
    while True:
        if rng.random() < ventricular:
            yield from _run(rng, VENTRICULAR, cycle * rng.uniform(0.5, 0.85), 0.05, 0.8)
        rr = 0.2 + (cycle - 0.2) * np.exp(rng.normal(0, spread))
        yield Event(rr, CONDUCTED) if rr < longest else Event(longest, PACED)


def steady(rng: np.random.Generator, origin: int, cycle: float, jitter: float) -> Iterator[Event]:
    drift = rng.normal(0, 3 * jitter)
    while True:
        drift = 0.9 * drift + rng.normal(0, jitter / 2)
        yield Event(max(cycle * np.exp(drift + rng.normal(0, jitter)), 0.22), origin)


def flutter(rng: np.random.Generator, cycle: float) -> Iterator[Event]:
    ratio, changing = rng.choice([2, 2, 2, 3, 4, 4]), rng.choice([0, 0, 0.05, 0.5])
    while True:
        ratio = rng.integers(2, 6) if rng.random() < changing else ratio
        yield Event(ratio * cycle, CONDUCTED)


def second_degree_block(rng: np.random.Generator) -> Iterator[Event]:
    cycle, group, lengthening = log_uniform(rng, 0.55, 1.05), rng.integers(2, 7), rng.choice([0, 0.03])
    while True:
        yield Event(2 * cycle - (group - 2) * lengthening, SINUS, -cycle)
        for _ in range(group - 2):
            yield Event(cycle * rng.lognormal(0, 0.015) + lengthening, SINUS)
