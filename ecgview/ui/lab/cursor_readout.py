"""What the cursor reads on a plot."""

import numpy as np
import pyqtgraph as pg

from ecgview.analysis.matching import nearest

_POINT_REACH_S = 0.04


def _colour_of(curve: pg.PlotDataItem) -> str:
    return str(pg.mkPen(curve.opts["symbolBrush" if curve.opts["symbol"] else "pen"]).color().name())


def _value_at(curve: pg.PlotDataItem, seconds: float) -> float | None:
    """None where a curve has a break or has ended, or where a set of points has none close by."""
    x, y = curve.getOriginalDataset()
    if x is None or not len(x):
        return None
    if curve.opts["symbol"]:
        value = np.append(y, [np.nan])[nearest(x, np.array([seconds]), _POINT_REACH_S)[0]]
    else:
        between = np.flatnonzero((x[:-1] <= seconds) & (seconds < x[1:]))
        value = next((np.interp(seconds, x[i : i + 2], y[i : i + 2]) for i in between), np.nan)
    return round(float(value), 7) + 0.0 if np.isfinite(value) else None


def reading_of(plot: pg.PlotWidget, seconds: float, unit: str, with_time: bool) -> str:
    """HTML, with each value in its curve's colour."""
    values = [
        f'<span style="color: {_colour_of(curve)}">{format(value, ".0f" if abs(value) >= 100 else ".3g")}</span>'
        for curve in plot.listDataItems()
        if isinstance(curve, pg.PlotDataItem) and (value := _value_at(curve, seconds)) is not None
    ]
    return ": ".join([f"{seconds:.3f} s"] * with_time + [f"{', '.join(values)} {unit}"] * bool(values))
