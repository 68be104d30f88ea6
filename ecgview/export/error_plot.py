"""Boundary errors with their mean ± 2 SD, after Figure 2 of Chouhan, Mehta and Lingayat (2008), as SVG."""

from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from ecgview.analysis.scoring import CSE_LIMITS_MS, Score
from ecgview.waves import KINDS, POINTS

WIDTH, ROW_HEIGHT = 760, 130
_LEFT, _RIGHT, _TOP, _HALF = 60, 740, 26, 46
_MOST_DOTS = 600


def _add(parent: Element, tag: str, text: str = "", **attributes: object) -> None:
    values = {k.replace("_", "-"): f"{v:.1f}" if isinstance(v, float) else str(v) for k, v in attributes.items()}
    SubElement(parent, tag, values).text = text


def _draw_row(svg: Element, top: int, title: str, errors: np.ndarray, limit: float) -> None:
    middle = top + _TOP + _HALF
    _add(svg, "rect", x=_LEFT, y=top + _TOP, width=_RIGHT - _LEFT, height=2 * _HALF, fill="none", stroke="#999")
    if not len(errors):
        _add(svg, "text", f"{title}: no pairs", x=_LEFT, y=top + 19)
        return
    mean, sd = float(errors.mean()), float(errors.std())
    caption = f"{title}: {mean:+.1f} ± {sd:.1f} ms, n = {len(errors)}; CSE limit on the SD {limit} ms"
    _add(svg, "text", caption, x=_LEFT, y=top + 19)
    reach = 10 * np.ceil(max(abs(mean) + 3 * sd, 10) / 10)
    shown = errors[:: -(-len(errors) // _MOST_DOTS)]
    for x, error in zip(np.linspace(_LEFT + 4, _RIGHT - 4, len(shown)), np.clip(shown, -reach, reach), strict=True):
        _add(svg, "circle", cx=x, cy=middle - error / reach * _HALF, r=1.6, fill="#0072b2")
    for level, dashes in ((mean, "none"), (mean - 2 * sd, "5 4"), (mean + 2 * sd, "5 4")):
        y = middle - level / reach * _HALF
        _add(svg, "line", x1=_LEFT, x2=_RIGHT, y1=y, y2=y, stroke="#d55e00", stroke_dasharray=dashes)
    for level in (-reach, 0, reach):
        _add(svg, "text", f"{level:.0f}", x=_LEFT - 6, y=middle + 4 - level / reach * _HALF, text_anchor="end")


def error_plot(score: Score) -> bytes:
    """One row for each boundary that has a CSE limit. Errors beyond a row's range are drawn on its edge."""
    height = ROW_HEIGHT * len(CSE_LIMITS_MS) + 24
    frame = {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {WIDTH} {height}"}
    svg = Element("svg", frame | {"font-family": "sans-serif", "font-size": "13"})
    _add(svg, "rect", width=WIDTH, height=height, fill="white")
    for row, ((kind, point), limit) in enumerate(CSE_LIMITS_MS.items()):
        _draw_row(svg, row * ROW_HEIGHT, f"{KINDS[kind]} {POINTS[point]}", score.tallies[kind].errors(point), limit)
    _add(svg, "text", "Test less reference in ms, wave by wave. Solid: mean. Dashed: ± 2 SD.", x=_LEFT, y=height - 10)
    return tostring(svg, "utf-8")
