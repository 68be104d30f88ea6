"""Ventricular flutter between WFDB's brackets, in an annotation file or in a table."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from ecgview.beats import VENTRICULAR_CHAOS, VENTRICULAR_FLUTTER, Rhythm, painted
from ecgview.spans import Spans
from ecgview.waves import Region


def bracketed(at: np.ndarray, symbols: np.ndarray, n_samples: int) -> tuple[Region, ...]:
    """Ventricular flutter as bxb reads it: from a `[` to the next `]`, whatever brackets lie between or outside."""
    rows = np.flatnonzero(np.isin(symbols, ["[", "]"]))
    edges = at[rows[np.diff(symbols[rows] == "[", prepend=False)]].tolist()
    return tuple(Region(a + 1, b + 1) for a, b in zip_longest(edges[::2], edges[1::2], fillvalue=n_samples))


def with_flutter(named: Sequence[Rhythm], flutter: Sequence[Region]) -> list[Rhythm]:
    chaos = Spans.of(span for span in named if span.name in VENTRICULAR_CHAOS)
    unnamed = (span for span in flutter if not chaos.within(span.start, span.stop))
    return painted(named, (Rhythm(span.start, span.stop, VENTRICULAR_FLUTTER) for span in unnamed))
