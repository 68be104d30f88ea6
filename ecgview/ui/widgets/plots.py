"""pyqtgraph plots in the theme's colours."""

import html

import pyqtgraph as pg
from PyQt6.QtCore import Qt

from ecgview.clock import format_time
from ecgview.ui.widgets.theme import Theme


class TimeAxis(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [format_time(max(value, 0), 2 if spacing < 0.1 else int(spacing < 1)) for value in values]


def plot_widget(time_axis: bool = False) -> pg.PlotWidget:
    widget = pg.PlotWidget(axisItems={"bottom": TimeAxis("bottom")} if time_axis else None, enableMenu=False)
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
