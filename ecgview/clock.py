"""Times in a record as people write them: from its start, or by the time of day."""

import math
import re
from dataclasses import dataclass

_TIME = re.compile(r"(?:(?:(\d+):)?(\d+):)?(\d+(?:[.,]\d*)?)\s*s?")
_TIME_OF_DAY = re.compile(r"(?:d(?:ay)?\s*(\d+)\s+)?(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d*)?))?", re.IGNORECASE)
_DAY_S = 86400
_TICKS_S = (0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 43200, _DAY_S)


def format_time(seconds: float, decimals: int = 0) -> str:
    """`m:ss` or `h:mm:ss`."""
    minutes, rest = divmod(round(seconds, decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{rest:0{2 + decimals + bool(decimals)}.{decimals}f}"
    return f"{hours}:{minutes:02}:{tail}" if hours else f"{minutes}:{tail}"


def format_length(seconds: float) -> str:
    """With units, for a length that stands beside times of day."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return "{} h {} min".format(*divmod(round(seconds / 60), 60))
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def parse_time(text: str) -> float | None:
    """Seconds from `75`, `1:15` or `0:01:15.5`; None for anything else."""
    match = _TIME.fullmatch(text.strip())
    return match and 3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + float(match[3].replace(",", "."))


def time_of_day(*parts: object) -> float | None:
    """Seconds after midnight from hours, minutes and seconds, or None if they are no time.

    Midnight sharp is None too: it is what files have for a start that is unknown or was removed.
    """
    try:
        hours, minutes, seconds = (float(str(part)) for part in parts)
    except ValueError:
        return None
    is_time = 0 <= hours < 24 and 0 <= minutes < 60 and 0 <= seconds < 60
    return (3600 * hours + 60 * minutes + seconds or None) if is_time else None


@dataclass(frozen=True)
class Clock:
    """Names a record's samples: by the time of day where its start is known, and otherwise from its start."""

    fs: float
    duration_s: float
    start_s: float | None = None

    def text(self, at: float, decimals: int = 0) -> str:
        """A record of over a day has its days numbered, from d1."""
        if self.start_s is None:
            return format_time(at / self.fs, decimals)
        # A clock shows the second that has begun.
        seconds = math.floor((self.start_s + at / self.fs) * 10**decimals + 1e-6) / 10**decimals
        day, rest = divmod(seconds, _DAY_S)
        hours, within = divmod(rest, 3600)
        shown = f"{hours:02.0f}:{format_time(within, decimals).zfill(5 + decimals + bool(decimals))}"
        return f"d{day + 1:.0f} {shown}" if self.duration_s > _DAY_S else shown

    def sample_of(self, text: str) -> int | None:
        """None for what is no time in the record. Bare seconds, and any time after a `+`, count from the start.

        In a record of over an hour, `+1:15` is hours and minutes, as `14:30` is.
        """
        is_hours = self.duration_s > 3600 and re.fullmatch(r"\+\s*\d+:\d\d", text.strip())
        seconds = parse_time(text.strip().removeprefix("+") + ":00" * bool(is_hours))
        if self.start_s is not None and (match := _TIME_OF_DAY.fullmatch(text.strip())):
            day, hours, minutes, rest = (float(part.replace(",", ".")) for part in match.groups("0"))
            if hours >= 24 or minutes >= 60 or rest >= 60:
                return None
            seconds = 3600 * hours + 60 * minutes + rest - self.start_s + _DAY_S * max(day - 1, 0)
            seconds = 0 if -60 < seconds < 0 else seconds if day else seconds % _DAY_S
        return round(seconds * self.fs) if seconds is not None and 0 <= seconds <= self.duration_s else None

    def ticks(self, start: float, stop: float, least_s: float) -> list[tuple[float, str]]:
        """Round times at least so far apart, as samples with their labels."""
        step = next((s for s in _TICKS_S if s >= least_s), _DAY_S * math.ceil(least_s / _DAY_S))
        first, last = (math.ceil((at / self.fs + (self.start_s or 0)) / step - 1e-9) for at in (start, stop))
        places = ((number * step - (self.start_s or 0)) * self.fs for number in range(first, last))
        brief = ":00" if self.start_s is not None and step >= 60 else ""
        return [(at, self.text(at, int(step < 1)).removesuffix(brief)) for at in places]
