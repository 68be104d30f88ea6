"""Times from the start of a record, as people write them."""

import re

_TIME = re.compile(r"(?:(?:(\d+):)?(\d+):)?(\d+(?:[.,]\d*)?)\s*s?")


def format_time(seconds: float, decimals: int = 0) -> str:
    """`m:ss` or `h:mm:ss`."""
    minutes, rest = divmod(round(seconds, decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{rest:0{2 + decimals + bool(decimals)}.{decimals}f}"
    return f"{hours}:{minutes:02}:{tail}" if hours else f"{minutes}:{tail}"


def parse_time(text: str) -> float | None:
    """Seconds from `75`, `1:15` or `0:01:15.5`; None for anything else."""
    match = _TIME.fullmatch(text.strip())
    return match and 3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + float(match[3].replace(",", "."))
