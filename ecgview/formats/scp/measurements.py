"""Section 7 of SCP-ECG: the cart's global measurements."""

import math
import struct
from collections.abc import Iterator
from contextlib import suppress

from ecgview.formats.cart import Stated

_NOT_PRESENT = 19999
"""The least of the codes for no value. The others are 29998, lead rejected, and 29999, not computed."""
_HEAD, _BEAT_BYTES, _SPIKE_BYTES = 6, 16, 10
_UNKNOWN_FORMULA, _BAZETT = 0, 1


def stated(section: bytes) -> Iterator[Stated]:
    """As far as the section goes: version 1 ends before the rate and QTc."""
    with suppress(struct.error):
        beats, spikes, rr = struct.unpack_from("<BBH", section)
        yield "RR", rr, ""
        if beats:  # the first is the dominant reference beat
            *times, p_axis, qrs_axis, t_axis = struct.unpack_from("<5H3h", section, _HEAD)
            p_on, p_off, qrs_on, qrs_off, t_off = (at if 0 < at < _NOT_PRESENT else math.nan for at in times)
            values = {"P duration": p_off - p_on, "PR": qrs_on - p_on, "QRS": qrs_off - qrs_on, "QT": t_off - qrs_on}
            values |= {"P axis": p_axis, "QRS axis": qrs_axis, "T axis": t_axis}
            yield from ((name, value, "") for name, value in values.items())
        at = _HEAD + _BEAT_BYTES * beats + _SPIKE_BYTES * spikes
        (complexes,) = struct.unpack_from("<H", section, at)  # a byte follows for the type of each
        rate, _, qtc, formula = struct.unpack_from("<3HB", section, at + 2 + complexes)
        yield "Heart rate", rate, ""
        if formula in (_UNKNOWN_FORMULA, _BAZETT):
            yield "QTc", qtc, ""
