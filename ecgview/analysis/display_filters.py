"""Zero-phase filters for looking at a signal. Detection, measurements and exported data never see them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecgview.detectors.tidy import bridge_gaps
from ecgview.record import Record

FILTERS = {"baseline": "high-pass 0.5 Hz", "50": "notch 50 Hz", "60": "notch 60 Hz", "muscle": "low-pass 35 Hz"}
_SETTLING_S = 4


def usable(names: Sequence[str], fs: float) -> list[str]:
    """A filter needs its frequency to lie below half the rate."""
    return [name for name in FILTERS if name in names and _hertz(name) < fs / 2]


def _hertz(name: str) -> float:
    return {"baseline": 0.5, "muscle": 35.0}.get(name) or float(name)


def filtered(record: Record, names: Sequence[str]) -> Record:
    """The same record seen through some filters. Gaps stay gaps."""
    if not (chosen := usable(names, record.fs)):
        return record
    from scipy.signal import butter, iirnotch, sosfiltfilt, tf2sos

    def design(name: str) -> np.ndarray:
        if name.isdecimal():
            return tf2sos(*iirnotch(_hertz(name), 20, fs=record.fs))
        return butter(2, _hertz(name), "highpass" if name == "baseline" else "lowpass", fs=record.fs, output="sos")

    sections, margin = np.concatenate([design(name) for name in chosen]), round(_SETTLING_S * record.fs)

    def read(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        first = max(0, start - margin)
        raw = record.read(first, min(stop + margin, record.n_samples), [record.leads[row] for row in rows])
        smooth = sosfiltfilt(sections, bridge_gaps(raw), padtype="even", padlen=min(margin, raw.shape[1] - 1))
        return np.where(np.isnan(raw), np.nan, smooth)[:, start - first : stop - first]

    return replace(record, _reader=read)
