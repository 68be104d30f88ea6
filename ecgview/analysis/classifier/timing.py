"""How early each beat comes, and how regular the rhythm around it is."""

import numpy as np

from ecgview.analysis.classifier.frames import Frames

_LONGEST_RR_S = 3.0
_NEAR = 5
_NEAR_S = 8.0


def _moved(values: np.ndarray, by: int) -> np.ndarray:
    """Each beat's value from `by` beats later."""
    blank = np.full(abs(by), np.nan)
    return np.concatenate([values, blank])[by:] if by >= 0 else np.concatenate([blank, values])[:by]


def log_intervals(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Logarithms of the RR intervals before and after each beat. One too long to be a pause is NaN."""
    rr = np.diff(times, prepend=np.nan)
    before = np.log(np.where(rr <= _LONGEST_RR_S, np.maximum(rr, 0.1), np.nan))
    return before, _moved(before, 1)


def _median(rows: np.ndarray) -> np.ndarray:
    ordered, count, beats = np.sort(rows), (rows == rows).sum(axis=1), np.arange(len(rows))
    return (ordered[beats, (count - 1) // 2] + ordered[beats, count // 2]) / 2


def timing_features(times: np.ndarray, frames: Frames, is_dominant: np.ndarray, ordinary_rr_s: float) -> np.ndarray:
    """(beats, features). `is_dominant` marks the beats of the dominant shape."""
    before, after = log_intervals(times)
    others = np.arange(len(times))[:, None] + np.r_[-_NEAR:0, 1 : _NEAR + 1]
    known = (others >= 0) & (others < len(times)) & (np.abs(times.take(others, mode="clip") - times[:, None]) < _NEAR_S)
    near = np.where(known, before.take(others, mode="clip"), np.nan)
    # Ventricular beats make any rhythm irregular, so regularity is judged without them.
    plain = np.where(is_dominant & (_moved(is_dominant, -1) == 1), before, np.nan)
    pair = np.log((np.exp(before) + np.exp(after)) / 2)
    short, usual, long, longest = frames.quantiles(before, 0.15, 0.5, 0.8, 0.95)
    usual_pair, usual_plain = frames.quantiles(np.array([pair, plain]), 0.5)[0]
    ratios = [
        *(before - level for level in (usual, long, longest, usual_pair, usual_plain, after, near[:, _NEAR - 1])),
        before - _median(near[:, :_NEAR]),
        before - _median(near[:, _NEAR:]),
        after - usual,
        pair - usual,
        usual - short,
        long - usual,
        (before - np.log(ordinary_rr_s)) / 2,
        (usual - np.log(ordinary_rr_s)) / 2,
    ]
    distances = np.abs(near - before[:, None])
    changes = np.array([np.abs(plain - _moved(plain, -1)), *distances[:, _NEAR - 3 : _NEAR].T])
    spreads = [
        *frames.quantiles(changes, 0.25, 0.6).reshape(-1, len(times)),
        *np.sort(distances)[:, [0, 2]].T,
        *distances[:, _NEAR - 2 : _NEAR + 1].T,
    ]
    columns = [
        np.arcsinh(np.array(ratios) * 8) / 1.5,
        np.log(np.array(spreads) + 0.012) + 3,
        [2 * before + 0.5, 2 * usual + 0.5, np.isnan(before), np.isnan(after), np.isnan(spreads[0]), is_dominant],
    ]
    return np.nan_to_num(np.concatenate(columns).T.astype(np.float32))
