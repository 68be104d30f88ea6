"""Unreadable spans as WFDB's changes of signal quality, `~`.

The subtype is the state from then on: bit n says that signal n is noisy and bit n + 4 that it is unreadable, and -1
that all are. That reaches only four signals, so each mark's text and `chan` say as well what changed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ecgview.waves import Region

SYMBOL = "~"
_SIGNALS_IN_SUBTYPE = 4
_EVERY_LEAD = -1
# By whether a span begins, and whether it is on every lead.
_TEXTS = {
    (True, True): "all unreadable",
    (False, True): "all readable",
    (True, False): "lead unreadable",
    (False, False): "lead readable",
}
_MEANINGS = {text: meaning for meaning, text in _TEXTS.items()}


class QualityChange(NamedTuple):
    sample: int
    chan: int
    subtype: int
    text: str


def _subtype(unreadable: set[int]) -> int:
    if _EVERY_LEAD in unreadable:
        return -1
    bits = sum(0x11 << channel for channel in unreadable if channel < _SIGNALS_IN_SUBTYPE)
    return bits - 256 if bits > 127 else bits  # a signed byte


def changes_of(spans: Iterable[Region], channels: Sequence[str]) -> Iterator[QualityChange]:
    """In time order. Spans that overlap or touch become one."""
    edges = sorted(
        (at, channel, step)
        for span in spans
        for channel in ([channels.index(n) for n in span.leads if n in channels] if span.leads else [_EVERY_LEAD])
        for at, step in ((max(span.start, 0), 1), (max(span.stop, 0), -1))
    )
    depth, before = Counter[int](), set[int]()
    for at, together in groupby(edges, lambda edge: edge[0]):
        for _, channel, step in together:
            depth[channel] += step
        now = set(+depth)
        for channel in sorted(now ^ before):
            yield QualityChange(at, max(channel, 0), _subtype(now), _TEXTS[channel in now, channel == _EVERY_LEAD])
        before = now


def spans_of(changes: Iterable[QualityChange], channels: Sequence[str], n_samples: int) -> tuple[Region, ...]:
    """Marks without our text are passed over: EC57 counts a beat that is detected in MIT-BIH's unreadable stretches."""
    began: dict[tuple[str, ...], int] = {}
    spans = []
    for change in changes:
        if change.text in _MEANINGS and change.chan < len(channels):
            begins, everywhere = _MEANINGS[change.text]
            leads = () if everywhere else (channels[change.chan],)
            if begins:
                began.setdefault(leads, change.sample)
            elif leads in began:
                spans.append(Region(began.pop(leads), change.sample, leads))
    return tuple(sorted([*spans, *(Region(start, n_samples, leads) for leads, start in began.items())]))


def is_ours(symbol: str, text: str) -> bool:
    return symbol == SYMBOL and text in _MEANINGS


def meaning(subtype: int, channels: Sequence[str]) -> str:
    if subtype == -1:
        return "unreadable"
    states = (
        f"{name} {'unreadable' if subtype >> (signal + _SIGNALS_IN_SUBTYPE) & 1 else 'noisy'}"
        for signal, name in enumerate(channels[:_SIGNALS_IN_SUBTYPE])
        if subtype >> signal & 0x11
    )
    return ", ".join(states) or "clean"
