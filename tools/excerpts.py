"""Cuts downloaded records to the excerpts that training reads. One that is already there is kept."""

from pathlib import Path

import wfdb

from tools import common

WHOLE_ALARMS = "challenge-2015"
_ALARM_AT_S, _BEFORE_ALARM_S = 300, 75
_MOTION_PARTS = 7


def _write(whole: wfdb.RecordData, path: Path, samples: slice, channels: list[int]) -> None:
    facts, signals = whole.metadata, [whole.metadata.signals[c] for c in channels]
    wfdb.wrsamp(
        path.name, facts.fs, [each.units for each in signals], [each.name for each in signals],
        whole.signals.values[samples, channels], fmt=["16"] * len(channels), adc_gain=[200] * len(channels),
        baseline=[0] * len(channels), comments=[line.strip() for line in facts.comments], write_dir=str(path.parent),
    )  # fmt: skip


def cut_alarms() -> None:
    """The ECG leads, up to the alarm."""
    (folder := common.DATA / "alarms").mkdir(exist_ok=True)
    for header in (each for each in common.headers(WHOLE_ALARMS) if not (folder / each.name).exists()):
        whole = wfdb.read_record(header, layout="uniform")
        fs, leads = whole.metadata.fs, [c for c, each in enumerate(whole.metadata.signals) if each.units == "mV"]
        before = slice(round((_ALARM_AT_S - _BEFORE_ALARM_S) * fs), round(_ALARM_AT_S * fs))
        _write(whole, folder / header.stem, before, leads[:2])


def cut_motion() -> None:
    """Electrode motion goes into parts, so that one can be kept for testing."""
    folder = common.DATA / "noise"
    if not (folder / f"em{_MOTION_PARTS}.hea").exists():
        whole = wfdb.read_record(folder / "em", layout="uniform")
        length = whole.metadata.n_frames // _MOTION_PARTS
        for part in range(_MOTION_PARTS):
            _write(whole, folder / f"em{part + 1}", slice(part * length, (part + 1) * length), [0, 1])
