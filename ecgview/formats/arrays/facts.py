"""What the small variables beside an array say about it: its rate, and the names, units and gains of its series."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ecgview.formats.arrays.container import FEWEST_SAMPLES, Key, Variables
from ecgview.formats.source import TIME_UNITS
from ecgview.formats.tables.rates import is_about_another
from ecgview.formats.tables.stored import Scale, scale_in
from ecgview.leads import names_an_ecg

_RATE = r"(fs|sfreq|srate|fsample|sampl(e|ing)?(rate|freq|frequency))(hz)?"
_RATE_OF_ITS_OWNER = r"freq|frequency|rate|hz"
"""Elsewhere these may be the mains' or the heart's."""
_NAMES = (
    r"labels?|desc|columns|titles|names?|leads?|channels|chs?|chans?"
    r"|(lead|channel|chan|ch|sig|signal|column)(names?|labels?)"
)
_UNITS = r"(physical|signal|data|ecg)?units?"
_SCALES = r"(adc)?gains?|scale|scaling|scalefactor|conversion"
_STEPS = (
    r"(adc|amplitude|ecg)?(resolution|lsb|sensitivity|multiplier)\w*|\w+per(bit|lsb|count|unit|[mu]v)"
    r"|(scal|conver|calib)\w+factor"
)
_THINNED = r"(downsampl|decimat)\w*"
_LONGEST = 4096


def texts(variable: Any, most: int | None = _LONGEST) -> list[str]:
    if variable is None or variable.dtype.kind not in "USO" or math.prod(variable.shape) > (most or math.inf):
        return []
    items = np.asarray(variable[()]).flat
    return [(item.decode(errors="replace") if isinstance(item, bytes) else str(item)).strip("\0 ") for item in items]


def _numbers(variable: Any) -> list[float]:
    if variable.dtype.kind in "fiu" and math.prod(variable.shape) <= _LONGEST:
        return [float(str(value)) for value in np.asarray(variable[()]).flat]  # a float32 keeps its few digits
    matches = (re.fullmatch(r"(\d+(?:\.\d+)?) ?(hz)?", text, re.IGNORECASE) for text in texts(variable))
    return [float(match[1]) for match in matches if match]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _matrices(found: Variables) -> list[Key]:
    """Those that may be recordings, however they look."""
    return [
        key
        for key, value in found.items()
        if sum(n > 1 for n in value.shape) > 1 and max(value.shape) >= FEWEST_SAMPLES
    ]


class Facts:
    """Those of one array, nearest first: its attributes, then each group around it with the headers in that group."""

    def __init__(self, found: Variables, key: Key, signals: Sequence[Key]) -> None:
        self._found, self._key = found, key
        # What lies in another signal, or in a group with one, describes that signal.
        taken = {other[:depth] for other in signals for depth in range(len(other) + 1)}
        taken |= {other[:depth] for other in _matrices(found) for depth in range(len(other) + 1)}
        self._scopes: list[list[Key]] = [[] for _ in range(len(key) + 1)]
        for fact in found:
            shared = next(depth for depth in range(len(key), -1, -1) if fact[:depth] == key[:depth])
            is_anothers = fact[: shared + 1] in taken or any(map(is_about_another, fact[shared:-1]))
            if not is_anothers and fact != key:
                self._scopes[len(key) - shared].append(fact)

    def _named(self, pattern: str) -> list[Key]:
        matches = ([fact for fact in scope if re.fullmatch(pattern, _plain(fact[-1]))] for scope in self._scopes)
        return next(filter(None, matches), [])

    def _in_wfdb_header(self, fact: Key) -> bool:
        """As ecg-kit saves one."""
        return (*fact[:-1], "nsig") in self._found

    def rate(self, is_shared: bool) -> float | None:
        """`is_shared` if a signal of another length lies beside it, which a plain `fs` may be meant for."""
        name = re.escape(_plain(self._key[-1]))
        stated = self._named(f"{name}{_RATE}|{_RATE}{name}")
        is_own = bool(stated)
        if not stated and (stated := self._named(_RATE)):
            # An `fs_new` beside `fs` must agree with it.
            beside = (fact for fact in self._found if fact[:-1] == stated[0][:-1])
            stated += [fact for fact in beside if re.search(rf"(^|_){_RATE}(_|\d*$)", fact[-1].lower())]
        stated = stated or [
            fact for fact in self._named(_RATE_OF_ITS_OWNER) if fact[:-1] == self._key or self._in_wfdb_header(fact)
        ]
        if is_shared and not is_own and not any(fact[:-1] == self._key for fact in stated):
            return None
        if any(factor > 1 for fact in self._named(_THINNED) for factor in _numbers(self._found[fact])):
            return None  # the rate may be from before or after that
        rates = {rate for fact in stated for rate in _numbers(self._found[fact])} or self._biopac_rates()
        return rate if len(rates) == 1 and 0 < (rate := rates.pop()) < math.inf else None

    def _biopac_rates(self) -> set[float]:
        units = [TIME_UNITS.get(unit) for fact in self._named("isiunits") for unit in texts(self._found[fact])]
        steps = [step for fact in self._named("isi") for step in _numbers(self._found[fact])]
        return {round(1 / (step * unit), 6) for step in steps for unit in units if unit and step}

    def _one_list(self, pattern: str, lengths: Sequence[int]) -> list[str]:
        lists = [texts(self._found[fact]) for fact in self._named(pattern)]
        lists = [items[0].split(",") if len(items) == 1 else items for items in lists]
        fitting = {tuple(item.strip() for item in items) for items in lists if len(items) in lengths}
        return list(fitting.pop()) if len(fitting) == 1 else []

    def names(self, count: int) -> list[str]:
        """One text in a general field, such as `name` or `label`, is as likely the patient's or a diagnosis."""
        if count == 1:
            return self._one_list("lead|leads|leadnames?|signames?|channelnames?", [1])
        if names := self._one_list(_NAMES, [count]):
            return names
        # A list of leads' names tells by itself, whatever it is called.
        lists = {tuple(texts(self._found[fact])) for scope in self._scopes for fact in scope}
        fitting = [each for each in lists if len(each) == count < 2 * len(set(filter(names_an_ecg, each)))]
        return list(fitting[0]) if len(fitting) == 1 else []

    def scales(self) -> list[Scale]:
        stated = (
            f"{fact[-1]}: {value}"
            for fact in self._named(_STEPS)
            for value in texts(self._found[fact]) or [f"{number:g}" for number in _numbers(self._found[fact])]
        )
        factors = {
            Scale(f"{fact[-1]}: {number:g}", number, False): None
            for fact in self._named(_SCALES)
            if not self._is_wfdb_gain(fact)
            for number in _numbers(self._found[fact])
            if number not in (0, 1)
        }
        return [*filter(None, map(scale_in, dict.fromkeys(stated))), *factors]

    def _is_wfdb_gain(self, fact: Key) -> bool:
        return self._in_wfdb_header(fact) and all(0 < value < math.inf for value in _numbers(self._found[fact]))

    def calibration(self, count: int) -> tuple[list[str], list[float], list[float]]:
        """Each series' unit, stored values per unit, and stored value at zero."""

        def each(values: list[Any], default: Any) -> list[Any]:
            return values if len(values) == count else (values if len(values) == 1 else [default]) * count

        units, gains, zeros = each(self._one_list(_UNITS, [1, count]), ""), [1.0] * count, [0.0] * count
        for fact in self._named(_SCALES):
            values = each(_numbers(self._found[fact]), math.nan)
            if any(map(math.isnan, values)):  # there is no telling which belongs to which series
                return [""] * count, gains, zeros
            if self._is_wfdb_gain(fact):
                gains = values
                zeros = each([zero for key in self._named("adczero") for zero in _numbers(self._found[key])], 0.0)
        return units, gains, zeros
