import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgview.detectors.burton_krahn.area_score import best_chords, grow_area
from ecgview.detectors.burton_krahn.method import derivative


def polygon_area(x, a, b):
    """Equation 6."""
    t, v = np.arange(a, b + 1), x[a : b + 1]
    return (t[0] * v[-1] - t[-1] * v[0] + np.sum(t[1:] * v[:-1] - t[:-1] * v[1:])) / 2


def score(x, a, b):
    height = np.abs(x[a : b + 1] - np.linspace(x[a], x[b], b - a + 1)).max()
    return height * abs(polygon_area(x, a, b)) / np.hypot(b - a, 100 * (x[b] - x[a])) if height >= 0.05 else 0


@given(st.integers(0, 1000))
def test_the_growing_area_equals_the_polygon_formula(seed):
    x, area = np.random.default_rng(seed).normal(size=30), 0
    for b in range(4, 30):
        area = grow_area(area, x[3], x[b - 1], x[b], b - 3)
        assert area == pytest.approx(polygon_area(x, 3, b), abs=1e-9)


@given(st.integers(0, 1000), st.integers(12, 40))
def test_the_fast_search_finds_the_score_of_brute_force(seed, length):
    x = np.random.default_rng(seed).normal(0, 0.03, 40).cumsum()
    best = max(score(x, a, b) for a in range(length) for b in range(a + 5, min(a + 21, length)))
    ((a, _, b),) = best_chords(x[None], np.array([length]), (5, 20), 0.05, 100)
    assert (score(x, a, b) if a >= 0 else 0) == pytest.approx(best, rel=1e-4)


def test_the_derivative_has_the_taps_of_equation_3():
    response = derivative(np.eye(41)[20])
    assert response[12:29:2].tolist() == [1 / 256, 1 / 16, 1 / 2, 1, 0, -1, -1 / 2, -1 / 16, -1 / 256]
