"""Where each lead lies on a page, and the mapping between samples and pixels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ecgview.record import Record
from ecgview.ui.paper.grid import BOLD_EVERY
from ecgview.ui.paper.options import SPEEDS, ViewOptions
from ecgview.waves import Region

TRUE_SIZE = 4
MARGIN_MM = 10
"""Left of the traces, for the calibration pulse."""
LANE_MM = 5
"""A line of text: the times, a row of beat labels, or the caption."""
_LEAST_LANE_PX = 16
PULSE_LANE_MM = 4.5
_TIGHT_LANE_MM = 3.0
_HEADROOM_MM = 2.5
_LEAST_ABOVE_MM, _LEAST_BELOW_MM = 5.0, 1.5
_TIGHTEST = 0.85
"""Rows give up this much of their height if every lead then fits on one page."""
LEAST_ROW_MM = 9
"""Fitted to the window, they give up more, down to this mean height."""
_MOST_SPARE_MM = 30
_STANDARD_PAGE_MM = 250
_ECG_MV = 1.5
_RAIL_MV = 3
_SAMPLED_S = 10
_SAMPLED_PLACES, _SAMPLED_BEATS = 16, 40
_FITTING_SHARE = 0.75
"""Of those places. Frequent ectopic beats then have room, and a burst of noise does not shrink the rest."""

Extents = Mapping[str, tuple[float, float]]
"""How many millivolts each lead reaches above and below its baseline."""


def lane_px(mm: float) -> float:
    """Text does not shrink with small paper."""
    return max(LANE_MM * mm, _LEAST_LANE_PX)


def measure_extents(record: Record) -> Extents:
    """From places spread over the record, so that rows keep their height while it scrolls."""
    length = min(record.n_samples, round(_SAMPLED_S * record.fs))
    reaches = []
    for start in np.unique(np.linspace(0, record.n_samples - length, _SAMPLED_PLACES).astype(int)):
        samples = record.read(start, start + length)
        samples = np.nan_to_num(samples - baselines(samples)[:, None])
        reaches.append([samples.max(axis=1), -samples.min(axis=1)])
    above, below = np.quantile(reaches, _FITTING_SHARE, axis=0)
    return dict(zip(record.leads, zip(above.tolist(), below.tolist(), strict=True), strict=True))


def with_room_for(extents: Extents, record: Record, beats: np.ndarray) -> Extents:
    """Widened for all but the tallest tenth of some beats, which may be artefacts."""
    reach, reaches = round(1.5 * record.heart_fs), []
    for at in beats[:: 1 + len(beats) // _SAMPLED_BEATS].tolist():
        samples = record.read(at - reach, at + reach)
        own = np.nan_to_num(samples - baselines(samples)[:, None])[:, reach - reach // 8 : reach + reach // 8]
        reaches.append([own.max(axis=1), -own.min(axis=1)])
    usual = np.array([extents[lead] for lead in record.leads]).T
    above, below = np.maximum(usual, np.quantile(reaches, 0.9, axis=0)) if reaches else usual
    return dict(zip(record.leads, zip(above.tolist(), below.tolist(), strict=True), strict=True))


def to_scale(record: Record) -> Record:
    """For display only: uncalibrated leads that would be flat or off the paper are brought to an ECG's size."""
    extents = measure_extents(record) if record.uncalibrated else {}
    sizes = np.array([sum(extents[lead]) if lead in record.uncalibrated else 0 for lead in record.leads])
    odd = (sizes > 0) & ((sizes < _ECG_MV / 10) | (sizes > _ECG_MV * 5))
    if not odd.any():
        return record
    factors = np.where(odd, _ECG_MV / np.where(odd, sizes, 1), 1)[:, None]
    return replace(
        record, _reader=lambda rows, a, b: record.read(a, b, [record.leads[r] for r in rows]) * factors[list(rows)]
    )


def baselines(samples: np.ndarray) -> np.ndarray:
    """Each lead's median, from a few hundred of its valid samples."""
    some = np.sort(samples[:, :: max(1, samples.shape[1] // 400)], axis=1)  # NaN sorts last
    count = np.isfinite(some).sum(axis=1)
    level = some[np.arange(len(some)), count // 2]
    # Where most of a page is saturated, it is the rest that can be read.
    for row in np.flatnonzero(np.abs(level) > _RAIL_MV).tolist():
        if len(rest := some[row, np.abs(some[row] - level[row]) > _RAIL_MV]) > count[row] / 10:
            flat = np.abs(some[row] - level[row]) < _RAIL_MV / 100
            level[row] = np.median(rest) if flat.sum() > count[row] / 2 else level[row]
    return np.nan_to_num(level)


class Panel(NamedTuple):
    """One lead's stretch of the page."""

    lead: str
    start: int
    stop: int
    top: float
    baseline: float
    floor: float  # of the marking pulses
    bottom: float


@dataclass(frozen=True)
class Page:
    """The geometry of one page, in pixels and samples."""

    panels: tuple[Panel, ...]
    start: int
    stop: int
    span: int
    """The samples that the page has room for, which near the end is more than it shows."""
    top_row: int
    rows_shown: int
    rows: int
    width: float
    height: float
    mm: float
    px_per_sample: float
    px_per_mv: float
    zoomed_out: bool
    """Too small to review, so no markers are drawn."""

    @property
    def left(self) -> float:
        return MARGIN_MM * self.mm

    @property
    def lane(self) -> float:
        return lane_px(self.mm)

    @property
    def grid_shift(self) -> int:
        """The grid scrolls with the trace, as paper does."""
        return round(self.start * self.px_per_sample % (BOLD_EVERY * self.mm))

    def shifted(self, samples: int) -> Page:
        """Both pages must be full."""
        panels = tuple(p._replace(start=p.start + samples, stop=p.stop + samples) for p in self.panels)
        return replace(self, panels=panels, start=self.start + samples, stop=self.stop + samples)

    def x(self, sample: Any) -> Any:
        # Relative to the page, since a float32 resolves only 8 ms at 24 hours.
        return self.left + (sample - self.start) * self.px_per_sample

    def sample_at(self, x: float) -> int:
        return self.start + round((x - self.left) / self.px_per_sample)

    def panel_at(self, x: float, y: float) -> Panel | None:
        at = self.sample_at(x)
        return next((p for p in self.panels if p.top <= y < p.bottom and p.start <= at < p.stop), None)

    def panel_showing(self, lead: str, at: int) -> Panel | None:
        return next((p for p in self.panels if p.lead == lead and p.start <= at < p.stop), None)

    def regions(self, kinds: tuple[str, ...]) -> list[Region]:
        """What is visible."""
        leads: dict[tuple[int, int], list[str]] = {}
        for panel in self.panels:
            leads.setdefault((panel.start, panel.stop), []).append(panel.lead)
        return [Region(start, stop, tuple(names), kinds) for (start, stop), names in leads.items()]


def rows_of(options: ViewOptions) -> list[Sequence[str]]:
    """The leads of each row. Those that share a row follow one another in time."""
    leads = options.ordered_leads
    if options.columns == 1:
        return [[lead] for lead in leads]
    count = -(-len(leads) // options.columns)
    rows: list[Sequence[str]] = [leads[row::count] for row in range(count)]
    return [*rows, [options.rhythm_lead if options.rhythm_lead in leads else leads[0]]]


def reaches_mm(options: ViewOptions, extents: Extents) -> np.ndarray:
    """How far each row's traces go above and below its baseline."""
    reaches = {lead: extents.get(lead, (0, 0))[:: -1 if options.is_inverted(lead) else 1] for lead in options.leads}
    sides = [[max(reaches[lead][side] for lead in row) for side in (0, 1)] for row in rows_of(options)]
    return np.array(sides) * options.gain


def _row_sizes(options: ViewOptions, extents: Extents) -> tuple[np.ndarray, np.ndarray]:
    """The millimetres that each row needs above its baseline, and in all."""
    reach = reaches_mm(options, extents)
    above = np.maximum(reach[:, 0], _LEAST_ABOVE_MM) + _HEADROOM_MM
    return above, above + np.maximum(reach[:, 1], _LEAST_BELOW_MM) + PULSE_LANE_MM * bool(options.pulses)


def _squeezed(options: ViewOptions, extents: Extents, room: float) -> tuple[np.ndarray, np.ndarray]:
    """The same for rows that must share too little room. Tall complexes may cross, but each row keeps its pulses."""
    reach = np.maximum(reaches_mm(options, extents), (_LEAST_ABOVE_MM / 2, _LEAST_BELOW_MM / 2))
    reach *= (room - 0.01 - len(reach) * _TIGHT_LANE_MM) / reach.sum()
    return reach[:, 0], reach.sum(axis=1) + _TIGHT_LANE_MM


def natural_height_mm(options: ViewOptions, extents: Extents) -> float:
    return float(_row_sizes(options, extents)[1].sum()) + LANE_MM * (2 + options.beat_row)


def lay_out(
    record: Record,
    options: ViewOptions,
    extents: Extents,
    width: float,
    height: float,
    mm: float,
    overlay_rows: int = 0,
) -> Page:
    """Show as many whole rows as fit. Each is as tall as its lead needs, so that traces do not cross."""
    rows = rows_of(options)
    px_per_sample = options.speed * mm / record.fs
    span = max(1, int((width - MARGIN_MM * mm) / px_per_sample))
    if options.columns > 1:
        span = min(span, round(_STANDARD_PAGE_MM * mm / px_per_sample), record.n_samples)
    start = max(0, min(options.start, record.n_samples - span))
    header = lane_px(mm) / mm * (1 + options.beat_row * (1 + overlay_rows))
    room = (height - lane_px(mm)) / mm - header

    (above, heights), is_squeezed = _row_sizes(options, extents), False
    if room < heights.sum() <= room / _TIGHTEST:
        above, heights = (sizes * (room - 0.01) / heights.sum() for sizes in (above, heights))
    elif options.fit and LEAST_ROW_MM * len(rows) <= room < heights.sum():
        (above, heights), is_squeezed = _squeezed(options, extents, room), True
    last_top = len(rows) - max(1, int((np.cumsum(heights[::-1]) <= room).sum()))
    first = max(0, min(options.top_row, last_top))
    count = max(1, int((np.cumsum(heights[first:]) <= room).sum()))
    spare = min((room - heights[first : first + count].sum()) / count, np.inf if options.fit else _MOST_SPARE_MM)

    panels, top = [], float(header)
    for index in range(first, first + count):
        bottom = top + heights[index] + spare
        baseline = round(top + above[index] + spare / 2)
        floor = bottom - max(spare, 0) / 2 - 0.5
        if is_squeezed and index + 1 < len(rows):  # under a deep S wave, the pulses would seem the next lead's
            floor = min(floor, max((baseline + bottom + above[index + 1]) / 2, baseline + 2 * _TIGHT_LANE_MM))
        for column, lead in enumerate(rows[index]):
            begin, end = (start + span * edge // len(rows[index]) for edge in (column, column + 1))
            if begin < record.n_samples:
                levels = (top * mm, baseline * mm, round(floor * mm), bottom * mm)
                panels.append(Panel(lead, begin, min(end, record.n_samples), *levels))
        top = bottom
    stop = min(start + span, record.n_samples)
    scales = (mm, px_per_sample, options.gain * mm, options.speed < SPEEDS[0])
    return Page(tuple(panels), start, stop, span, first, count, len(rows), width, height, *scales)
