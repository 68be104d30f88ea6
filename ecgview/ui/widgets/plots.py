"""pyqtgraph plots in the theme's colours."""

import html

import pyqtgraph as pg
from PyQt6.QtCore import Qt

from ecgview.clock import Clock
from ecgview.ui.widgets.theme import Theme

_TICK_PX = 100


class TimeAxis(pg.AxisItem):
    """For seconds from the start."""

    def __init__(self, clock: Clock | None) -> None:
        super().__init__("bottom")
        self._clock = clock

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        if not (clock := self._clock) or size <= 0:
            return super().tickValues(minVal, maxVal, size)
        least_s = (maxVal - minVal) * _TICK_PX / size
        return [(least_s, [at / clock.fs for at, _ in clock.ticks(minVal * clock.fs, maxVal * clock.fs, least_s)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        clock, decimals = self._clock or Clock(1, 0), 2 if spacing < 0.1 else int(spacing < 1)
        return [clock.text(max(value, 0) * clock.fs, decimals) for value in values]


def plot_widget(
    time_axis: bool = False,
    clock: Clock | None = None,
    view_box: pg.ViewBox | None = None,
    axes: dict[str, pg.AxisItem] | None = None,
) -> pg.PlotWidget:
    widget = pg.PlotWidget(
        axisItems={"bottom": TimeAxis(clock)} if time_axis else axes, viewBox=view_box, enableMenu=False
    )
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.hideButtons()
    widget.showGrid(x=True, y=True, alpha=0.15)
    for side in ("left", "bottom"):
        widget.getAxis(side).enableAutoSIPrefix(False)
    return widget


def colour(widget: pg.PlotWidget, theme: Theme) -> None:
    widget.setBackground(theme.paper)
    for side in ("left", "bottom"):
        widget.getAxis(side).setPen(theme.muted)
        widget.getAxis(side).setTextPen(theme.trace)


def title(widget: pg.PlotWidget, text: str, theme: Theme, points: int = 10) -> None:
    """pyqtgraph takes titles for HTML."""
    widget.setTitle(html.escape(text), color=theme.trace, size=f"{points}pt")
