"""Lead names: their standard spelling and order, and which channels are ECG at all."""

import re
from collections.abc import Iterable, Sequence

FUSED = "all"
"""The name under which waves fused over all leads are listed."""

LIMB = ("I", "II", "III", "aVR", "aVL", "aVF")
CHEST = ("V1", "V2", "V3", "V4", "V5", "V6")
TWELVE = LIMB + CHEST
STANDARD = (*TWELVE, "V7", "V8", "V9", "V3R", "V4R", "V5R", "V6R", "X", "Y", "Z")

CODES = dict(
    enumerate(("I", "II", *CHEST, "V7", "V2R", "V3R", "V4R", "V5R", "V6R", "V7R", "X", "Y", "Z", "CC5", "CM5"), 1)
)
"""The numbers that SCP-ECG, DICOM and ISO/IEEE 11073 share."""
CODES |= dict(enumerate(("III", "aVR", "aVL", "aVF", "-aVR", "V8", "V9", "V8R", "V9R"), 61))
CODES |= {131: "ES", 132: "AS", 133: "AI"}

_SPELLINGS = {name.upper(): name for name in STANDARD} | {
    "DI": "I", "DII": "II", "DIII": "III", "VX": "X", "VY": "Y", "VZ": "Z",
}  # fmt: skip
_DECORATION = re.compile(r"\(.*?\)|MDC|ECG|EKG|LEAD|ABLEITUNG|D[EÉ]RIVA(TION|CI[OÓ]N|ZIONE)|[\s_:.-]")
_OTHER_ECG = re.compile(
    r"E[CK]G|^LEAD|^(MOD\.?)?(ML|MCL|MV|CM|CC|CS|CR|CH|D|V)(I{1,3}|\d)?(-V\d)?$|^CH\d+$|^(AS|AI|ES|-AVR|V\dR)$"
)
# The minus of "-II" or "Lead -II" is a sign, and that of "Lead-II" or "ECG - II" is a dash.
_INVERTED = re.compile(r"^\s*[-−–]\s*|(?<=[\s_:])[-−–](?=\w)|\b(INV(ERTED|ERSE)?|NEG(ATED|ATIVE)?)\b")
_TWO_LEADS = re.compile(r"(?<![A-Z])I+[\s_:.-]+I+(?![A-Z])")
_NOT_ECG = re.compile(
    r"(?<![A-Z])(ABP|ART|N?I?BP|PAP|CVP|ICP|LAP|RAP|PRESS\w*|RESP\w*|PLETH\w*|PPG|BVP|S[PAV]O2|CO2|EEG|EMG|EOG|EDA"
    r"|GSR|TEMP\w*|ACC\w*|GYR\w*|PCG|HR|PULSE|FLOW|MARKER|EVENT|STATUS|TRIGGER|RR|LEADS?.?OFF)(?![A-Z])"
)


def standard_name(name: str) -> str:
    """The standard spelling of a lead (`Lead avr` gives `aVR`), or the name as it is where there is none."""
    if _INVERTED.search(name.upper()) or _TWO_LEADS.search(name.upper()):  # "-II" is not II, nor is "I-II" III
        return name.strip()
    return _SPELLINGS.get(_DECORATION.sub("", name.upper()), name.strip())


def names_an_ecg(name: str) -> bool | None:
    """Whether a channel's name says that it is an ECG lead; None where it says neither."""
    upper = _INVERTED.sub("", name.upper()).strip()
    if _NOT_ECG.search(upper):
        return False
    return True if standard_name(upper) in STANDARD or _OTHER_ECG.search(upper) else None


def standard_order(names: Sequence[str]) -> list[int]:
    """Indices that sort a set of standard leads. Any other set, such as a Holter's, keeps the file's order."""
    indices = list(range(len(names)))
    if sum(name in STANDARD for name in names) < 3:
        return indices
    return sorted(indices, key=lambda i: STANDARD.index(names[i]) if names[i] in STANDARD else len(STANDARD))


def distinct(names: Sequence[str]) -> list[str]:
    """Number repeated names, since a wave knows its lead by name alone."""
    result: list[str] = []
    taken = {FUSED}
    for name in names:
        candidate, number = name, 1
        while candidate.lower() in taken:
            number += 1
            candidate = f"{name} #{number}"
        taken.add(candidate.lower())
        result.append(candidate)
    return result


class Renaming(dict[str, str]):
    """New names by old ones. No two names ever become one: a name that is taken over gets one that was given up."""

    def __init__(self, pairs: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__((old, new) for old, new in pairs if old != new)
        taken, freed = sorted({*self.values()} - self.keys()), sorted(self.keys() - {*self.values()})
        self.update(zip(taken, freed, strict=True))

    def __missing__(self, name: str) -> str:
        return name

    def of(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(self[name] for name in names)

    def inverse(self) -> Renaming:
        return Renaming((new, old) for old, new in self.items())

    def then(self, other: Renaming) -> Renaming:
        return Renaming((name, other[self[name]]) for name in {*self, *other})
