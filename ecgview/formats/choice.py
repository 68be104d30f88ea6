"""Which of a file's channels are ECG leads. A name is judged among its neighbours."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ecgview.formats.source import Channel, millivolts_per
from ecgview.leads import names_an_ecg

_NUMBERED = re.compile(r"([A-Z]+)(\d+)")
_LAST_LEAD = {"D": 3, "V": 9, "CH": 18, **dict.fromkeys(("ML", "MCL", "MV", "CM", "CC", "CS", "CR"), 9)}
"""A series that runs past this numbers something else, such as the electrodes D1 to D32 of an EEG cap."""
_SCALP = re.compile(r"(FP[12Z]|[FCPO]Z|O[12]|F[3478]|T[3-8]|P[34])(\W.*)?")
"""Places of the 10-20 system. C3 and C4 are missing, since they are also chest electrodes."""
_OTHER_UNIT = re.compile(r"HG|H2O|%|BPM|°|DEG|SIEMENS|MHO|OHM|/MIN|/S$|^K?PA$|M/S|^M?G$|RAD|^[UΜM]?[ALST]$")  # noqa: RUF001
_ACCESSORY = re.compile(
    r"(?<![A-Z])(QUALITY|SQI|V?BAT(T|TERY)?|VCC|VDD|VREF|SUPPLY|MIC(ROPHONE)?|AUDIO|SOUND|RSSI)(?![A-Z])", re.IGNORECASE
)
_AXES, _WITH_FRANKS_LEADS = ("X", "Y", "Z"), 8
_MOST_LISTED = 20


def _overrun(names: Sequence[str]) -> set[str]:
    series = defaultdict(list)
    for match in filter(None, map(_NUMBERED.fullmatch, names)):
        series[match[1]].append(match)
    return {
        match[0]
        for prefix, last in _LAST_LEAD.items()
        if len(series[prefix]) > last and max(int(match[2]) for match in series[prefix]) > last
        for match in series[prefix]
    }


def without_accessories(names: Sequence[str], chosen: Sequence[int]) -> list[int]:
    """A battery or a microphone gives a voltage too. Alone, `audio` is an ECG that a sound card recorded."""
    return [index for index in chosen if not _ACCESSORY.search(names[index])] or list(chosen)


def ecg_channels(channels: Sequence[Channel]) -> list[int]:
    """By the name, else by what the format presumes, else any voltage that is not among an EEG's."""
    names = [channel.name.strip().upper() for channel in channels]
    overrun, is_eeg = _overrun(names), sum(bool(_SCALP.fullmatch(name)) for name in names) > 1

    others = [
        channel
        for channel, name in zip(channels, names, strict=True)
        if name not in _AXES and names_an_ecg(name) is not False and not _ACCESSORY.search(name)
    ]
    has_voltage = any(millivolts_per(channel.unit) for channel in others)

    def is_ecg(channel: Channel, name: str) -> bool:
        if name in _AXES and has_voltage and len(others) < _WITH_FRANKS_LEADS and not millivolts_per(channel.unit):
            return False  # an accelerometer's
        if channel.is_ruled_out or _OTHER_UNIT.search(channel.unit.upper()):
            return False
        if name not in overrun and (by_name := names_an_ecg(name)) is not None:
            return by_name
        if is_eeg:
            return False
        return millivolts_per(channel.unit) is not None if channel.presumed_ecg is None else channel.presumed_ecg

    return without_accessories(names, [index for index, name in enumerate(names) if is_ecg(channels[index], name)])


def question_about(names: Sequence[str]) -> str:
    """For a file in which no channel was chosen."""
    listed = ", ".join(names[:_MOST_LISTED])
    if len({*names} & {*_AXES}) > 1:
        return f"its channels ({listed}) may be Frank's leads or an accelerometer's; pick the ECG with --channels"
    return f"none of its channels is an ECG ({listed}); pick one with --channels"


def left_out(names: Sequence[str], chosen: Sequence[int]) -> list[str]:
    """The warning, if there is cause for one."""
    kept = set(chosen)
    if not (others := [name for index, name in enumerate(names) if index not in kept]):
        return []
    more = f" and {len(others) - _MOST_LISTED} more" if others[_MOST_LISTED:] else ""
    listed = ", ".join(others[:_MOST_LISTED]) + more
    return [f"Channels left out: {listed}. Choose the leads with --channels or in File → Signal settings."]
