"""The coded concepts that name a channel or an annotation."""

from typing import Any

from ecgview.leads import CODES, standard_name

_LEAD_PREFIXES = ("5.6.3-9-", "2:")
_NEUROPHYSIOLOGY_PREFIX = "7:"
_OTHER_CLASSES = tuple(f"1.2.840.10008.5.1.4.1.1.9.{number}." for number in (4, 5, 6, 7, 8))
"""Audio, arterial pulse, respiration, neurophysiology and body position."""


def first(item: Any, sequence: str, keyword: str = "CodeValue") -> str:
    return str((item.get(sequence) or [{}])[0].get(keyword) or "")


def channel_name(definition: Any) -> str:
    code = first(definition, "ChannelSourceSequence")
    for prefix in _LEAD_PREFIXES:
        if (number := code.removeprefix(prefix)) != code and number.isdecimal() and int(number) in CODES:
            return CODES[int(number)]
    label, meaning = definition.get("ChannelLabel"), first(definition, "ChannelSourceSequence", "CodeMeaning")
    return standard_name(str(label or meaning))


def presumed_ecg(dataset: Any, definition: Any) -> bool | None:
    code = first(definition, "ChannelSourceSequence")
    if code.startswith(_NEUROPHYSIOLOGY_PREFIX):
        return False
    if str(dataset.get("SOPClassUID")).startswith(_OTHER_CLASSES):
        return code.startswith(_LEAD_PREFIXES)
    return None
