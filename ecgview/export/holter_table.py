"""A record's events and beat counts as text, for the window and the report. Rejected events are in none of them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ecgview.analysis.events import event as kinds
from ecgview.analysis.events.event import Event
from ecgview.analysis.heart_rate import binned
from ecgview.analysis.pacing import seems_paced_in_vain
from ecgview.beats import PACED
from ecgview.clock import format_length
from ecgview.errors import RecordError
from ecgview.export.findings_table import whole
from ecgview.record import Record
from ecgview.review.model.decisions import REJECTED
from ecgview.review.results.false_pauses import may_hide_beats
from ecgview.review.results.holter import Holter, ReviewedEvent

_COUNTED = {
    "Couplets": (kinds.COUPLET,), "V runs": (kinds.VT, kinds.V_RUN), "S runs": (kinds.SVT, kinds.S_RUN),
    "Pauses": (kinds.PAUSE,),
}  # fmt: skip
_OTHERS = (kinds.A_FLUTTER, kinds.BRADYCARDIA, kinds.TACHYCARDIA)
_ALWAYS_SHOWN = 6
"""Columns of the hourly table."""
_MOST_HOURS = 72


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('ch') else 's'}"


def _share(part: float, total: float) -> str:
    percent = 100 * part / max(total, part, 1e-9)
    return "under 0.1 %" if 0 < percent < 0.05 else f"{percent:.1f} %"


def describe(item: ReviewedEvent, record: Record) -> str:
    return f"{item.title}, {item.event.text}, at {record.clock.text(item.event.start)}"


def grave_findings(holter: Holter, record: Record) -> list[str]:
    """A line for each grave kind, with its worst example."""
    return [describe(own[0], record) + remarks(own[0].event, record) + _among(own) for own in holter.grave]


def remarks(event: Event, record: Record) -> str:
    """What a grave pause holds, to follow its description."""
    if event.kind != kinds.PAUSE or not event.is_grave:
        return ""
    text = ", to the end of the record" * (event.is_cut_off and event.stop + 1 >= record.n_samples - record.padding)
    text += ", with P waves that are not conducted" * event.has_p_waves
    with suppress(RecordError):  # the paper says that the file has gone
        if seems_paced_in_vain(record, event.start, event.stop):
            return f"{text}, with pacing spikes that capture nothing"
        if may_hide_beats(record, event.start, event.stop):
            return f"{text}, with large waves that may be unmarked beats"
    return text


def _among(own: list[ReviewedEvent]) -> str:
    sustained = sum(item.event.is_sustained for item in own)
    return f" (the longest of {len(own):,}{f', {sustained:,} of them sustained' * bool(sustained)})" * (len(own) > 1)


def _totals(holter: Holter, record: Record) -> tuple[int, str, int, int]:
    bins = binned(holter.beats, holter.rate, np.array([0, record.n_samples]))
    return int(bins.beats[0]), whole(bins.mean[0]), int(bins.v[0]), int(bins.s[0])


def _burden(holter: Holter, record: Record) -> str:
    length = holter.fibrillation_in(0, record.n_samples)
    return (
        f"{format_length(length / record.fs)} ({_share(length, record.n_samples - holter.unread.length)})"
        if length
        else ""
    )


def headline(holter: Holter, record: Record) -> list[str]:
    total, mean, v, s = _totals(holter, record)
    lines = [f"{total:,} beats, mean {mean}/min", f"V {v:,} ({_share(v, total)}), S {s:,} ({_share(s, total)})"]
    lines += [f"Atrial fibrillation {burden}"] if (burden := _burden(holter, record)) else []
    return lines + ["Detection is not finished"] * bool(holter.undetected)


class _Summary:
    """Each method gives the text of one line of the report."""

    def __init__(self, holter: Holter, record: Record) -> None:
        self.holter, self.record = holter, record
        self.total, self.mean, self.v, self.s = _totals(holter, record)
        is_whole = not holter.unread
        self.none = "None found" if is_whole else "None found in the readable time"

    def _example(self, item: ReviewedEvent) -> str:
        return f"{item.event.text}, at {self.record.clock.text(item.event.start)}"

    def _unconfirmed(self, own: list[ReviewedEvent]) -> str:
        count = sum(item.status == kinds.SUGGESTED for item in own)
        return "" if not count else " (not confirmed)" if count == len(own) else f" ({count:,} not confirmed)"

    def episodes(self, own: list[ReviewedEvent], noun: str = "episode") -> str:
        if len(own) < 2:
            return f"{_count(1, noun)}{self._unconfirmed(own)}: {self._example(own[0])}" if own else ""
        total = f", {format_length(sum(item.event.size for item in own))} in all" * (noun == "episode")
        return f"{_count(len(own), noun)}{self._unconfirmed(own)}{total}; the longest {self._example(own[0])}"

    def rate(self) -> str:
        """An extreme needs intervals in a row, while the mean is of all, standstills too. So it can lie beyond one."""

        def where(item: ReviewedEvent, side: int) -> str:
            is_passed = side * (float(whole(item.event.size)) - float(self.mean)) < 0
            return " away from pauses and gaps" * is_passed

        extremes = (
            f"{name}{where(own[0], side)} {self._example(own[0])}"
            for name, kind, side in (("slowest", kinds.SLOWEST, -1), ("fastest", kinds.FASTEST, 1))
            if (own := self.holter.standing(kind))
        )
        return (
            "; ".join([f"Mean {self.mean}/min over {self.total:,} beats", *extremes])
            if self.total
            else "No beats found"
        )

    def ectopy(self, count: int, fast: str, slow: str, *patterns: str) -> str:
        holter, parts = self.holter, [f"{_count(count, 'beat')} ({_share(count, self.total)})"] * bool(count)
        for kind, own in ((kind, holter.standing(kind)) for kind in patterns):
            if own:
                parts.append(
                    _count(len(own), "couplet") if kind == kinds.COUPLET else f"{_count(len(own), 'spell')} of {kind}"
                )
        for name, own in (("tachycardia", holter.standing(fast)), ("slow", holter.standing(slow))):
            if own:
                runs = f"{_count(len(own), 'run')} of tachycardia" if name != "slow" else _count(len(own), "slower run")
                lasts = len(own) > 1 and any(item.event.is_sustained for item in own)
                total = f" for {format_length(sum(item.event.size for item in own))} in all" * lasts
                parts.append(runs + self._unconfirmed(own) + total)
        text = ", ".join(parts)
        if runs_found := holter.standing(fast, slow):
            longest = max(runs_found, key=lambda item: item.event.size)
            fastest = max(runs_found, key=lambda item: np.nan_to_num(item.event.rate))
            text += f". Longest{' and fastest' * (fastest is longest)} run {self._example(longest)}"
            text += " (a slow one)" * (longest.event.kind == slow and bool(holter.standing(fast)))
            text += f"; fastest {self._example(fastest)}" * (fastest is not longest)
        return text

    def fibrillation(self) -> str:
        burden = _burden(self.holter, self.record).replace("%)", "% of the readable time)")
        own = self.holter.standing(kinds.AF)
        if len(own) < 2:
            return burden + "".join(
                f"{self._unconfirmed(own)}, from {self.record.clock.text(e.event.start)}" for e in own
            )
        return f"{burden} in {_count(len(own), 'episode')}{self._unconfirmed(own)}; the longest {self._example(own[0])}"

    def pacing(self) -> str:
        count = int((self.holter.beats["class"] == PACED).sum())
        own = self.holter.standing(kinds.PACED_RHYTHM)
        stretches = f", in {_count(len(own), 'stretch')}{self._unconfirmed(own)}" * bool(own)
        return f"{_count(count, 'paced beat')} ({_share(count, self.total)}){stretches}" if count else ""

    def lines(self) -> Iterator[tuple[str, str]]:
        standing, none = self.holter.standing, self.none
        yield "Heart rate", self.rate()
        chaos = sorted({item.event.title for item in standing(kinds.VF)})
        yield "Ventricular fibrillation or flutter" if chaos[1:] else "".join(chaos), self.episodes(standing(kinds.VF))
        patterns = (kinds.COUPLET, kinds.BIGEMINY, kinds.TRIGEMINY)
        yield "Ventricular ectopy", self.ectopy(self.v, kinds.VT, kinds.V_RUN, *patterns) or none
        yield "Supraventricular ectopy", self.ectopy(self.s, kinds.SVT, kinds.S_RUN) or none
        if self.record.species.is_human:
            yield kinds.TITLES[kinds.AF], self.fibrillation() or none
        yield "Pauses", self.episodes(standing(kinds.PAUSE), "pause") or none
        for own in (own for own in self.holter.by_kind.values() if own[0].event.kind == kinds.AV_BLOCK):
            yield own[0].event.title, self.episodes(own)
        yield from ((kinds.TITLES[kind], self.episodes(standing(kind))) for kind in _OTHERS)
        for title in dict.fromkeys(item.event.title for item in standing(kinds.OTHER_RHYTHM)):
            yield title, self.episodes([item for item in standing(kinds.OTHER_RHYTHM) if item.event.title == title])
        if unread := self.episodes(standing(kinds.NO_SIGNAL), "stretch"):
            yield kinds.TITLES[kinds.NO_SIGNAL], f"{unread}. Asystole cannot be excluded there"
        yield "Pacing", self.pacing() or none
        yield "Variability", self.holter.variability.text.removesuffix(".")


def summary(holter: Holter, record: Record) -> list[tuple[str, str]]:
    """Topics with their findings. One that a report need not deny is left out if there is nothing to say."""
    return [(topic, f"{text}.") for topic, text in _Summary(holter, record).lines() if text]


def hourly_rows(holter: Holter, record: Record) -> list[list[str]]:
    """By the hours of the clock, and a last row for the whole record. Weeks go by four hours.

    A column that would hold only zeros is left out, and other zeros are blank.
    """
    step_s = 3600 if record.duration_s <= 3600 * _MOST_HOURS else 4 * 3600
    inner = [round(at) for at, _ in record.clock.ticks(1, record.n_samples, step_s)]
    head = ["From", "Readable", "Beats", "Slowest", "Mean", "Fastest", "V beats", "S beats", *_COUNTED, "AF"]
    total = ["All", *_rows_between(holter, record, np.array([0, record.n_samples]))[0][1:]]
    rows = [head, *_rows_between(holter, record, np.array([0, *inner, record.n_samples])), total]
    return [[cell for column, cell in enumerate(row) if column < _ALWAYS_SHOWN or total[column]] for row in rows]


def _rows_between(holter: Holter, record: Record, edges: np.ndarray) -> list[list[str]]:
    rate = holter.rate.copy()
    for item in holter.events:
        if item.said == REJECTED and item.event.kind in (kinds.FASTEST, kinds.SLOWEST):
            first, last = np.searchsorted(holter.beats["at"], [item.event.start + 2, item.event.stop - 1])
            rate[first : last + holter.rate_intervals] = np.nan
    bins, unread = binned(holter.beats, rate, edges), holter.unread
    counts = [np.histogram([item.event.start for item in holter.standing(*own)], edges)[0] for own in _COUNTED.values()]
    return [
        [
            record.clock.text(start),
            format_length((stop - start - unread.within(start, stop)) / record.fs),
            *(whole(float(column[row])) for column in (bins.beats, bins.least, bins.mean, bins.most)),
            *(str(column[row] or "") for column in (bins.v, bins.s, *counts)),
            format_length(length / record.fs) if (length := holter.fibrillation_in(start, stop)) else "",
        ]
        for row, (start, stop) in enumerate(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))
    ]
