"""HL7's time stamps, durations and intervals, as samples."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ecgview.clock import time_of_day
from ecgview.formats.cart import number
from ecgview.formats.checks import MOST_DAYS

_DAY_S = 86400
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0, "h": 3600.0}
_STAMP = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[T ]?(\d\d)?:?(\d\d)?:?(\d\d)?(\.\d+|\d{3})?(Z|([+-])(\d\d):?(\d\d)?)?")
_STAMP_DIGITS = 14


class _Stamp(NamedTuple):
    """A float alone would lose the milliseconds."""

    day: int | None
    """None for a date that does not exist, such as 00000000."""
    seconds: float
    zone_s: int | None


def duration_s(element: Element | None) -> float | None:
    if element is None:
        return None
    seconds = number(element.get("value")) * _SECONDS.get(element.get("unit") or "s", math.nan)
    return seconds if math.isfinite(seconds) else None


def _stamp(element: Element | None) -> _Stamp | None:
    """Some writers give a stamp a unit, or call it relative. No duration has so many digits."""
    value = "" if element is None else element.get("value", "").strip()
    if element is None or (element.get("unit") and len(value.partition(".")[0]) < _STAMP_DIGITS):
        return None
    if not (match := _STAMP.fullmatch(value)):
        return None
    year, month, day, hours, minutes, seconds = (int(part or 0) for part in match.groups()[:6])
    try:
        ordinal = date(year, month, day).toordinal() if hours < 24 and minutes < 60 and seconds <= 60 else None
    except ValueError:
        ordinal = None
    zone_s = int(f"{match[9] or '+'}1") * (3600 * int(match[10] or 0) + 60 * int(match[11] or 0)) if match[8] else None
    part = float("0." + (match[7] or "0").lstrip("."))
    return _Stamp(ordinal, 3600 * hours + 60 * minutes + seconds + part, zone_s)


def _between(first: _Stamp, then: _Stamp) -> float:
    """A stamp that lacks a zone or a date is taken to have the other's."""
    days = 0 if first.day is None or then.day is None else then.day - first.day
    shift = 0 if first.zone_s is None or then.zone_s is None else then.zone_s - first.zone_s
    return days * _DAY_S + then.seconds - first.seconds - shift


class SeriesTime:
    """Turns absolute and relative times into samples from the start of a series."""

    def __init__(self, fs: float, heads: Sequence[Element | None], began: Element | None) -> None:
        self._fs = fs
        stamps = [stamp for stamp in map(_stamp, heads) if stamp]
        self._origin = min(stamps, key=lambda stamp: _between(stamps[0], stamp)) if stamps else _stamp(began)
        is_stated = began is not None and bool(began.get("value"))
        self.met_invalid = is_stated and not ((stamp := _stamp(began)) and stamp.day)

    @property
    def start_s(self) -> float | None:
        if not self._origin or not self._origin.day:
            return None
        minutes, seconds = divmod(int(self._origin.seconds), 60)
        return time_of_day(*divmod(minutes, 60), seconds)

    def _seconds(self, element: Element | None) -> float | None:
        if element is None or not element.get("value"):
            return None
        if stamp := _stamp(element):
            self.met_invalid |= not stamp.day
            seconds = _between(self._origin, stamp) if self._origin else None
        else:
            seconds = duration_s(element)
        if seconds is None or abs(seconds) > MOST_DAYS * _DAY_S:
            self.met_invalid = True
            return None
        return seconds

    def sample(self, element: Element | None) -> int | None:
        return None if (seconds := self._seconds(element)) is None else round(seconds * self._fs)

    def interval(self, value: Element | None) -> list[int | None]:
        """The start, the single time and the end. A width goes with either end or with the centre."""
        if value is None:
            return [None] * 3
        low, centre, high = (self._seconds(value.find(tag)) for tag in ("low", "center", "high"))
        if width := duration_s(value.find("width")):
            if centre is not None:
                low, centre = centre - width / 2, None
            low = high - width if low is None and high is not None else low
            high = low + width if high is None and low is not None else high
        single = self._seconds(value) if centre is None else centre
        return [None if seconds is None else round(seconds * self._fs) for seconds in (low, single, high)]
