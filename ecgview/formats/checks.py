"""The limits on any recording, and the warnings that its first seconds give cause for."""

from collections.abc import Sequence

import numpy as np

from ecgview.errors import RecordError
from ecgview.record import Record

MOST_LEADS = 256
LOWEST_FS, HIGHEST_FS = 1, 50_000
MOST_DAYS = 45
_CHECKED_S = 10
_EINTHOVEN_SHARE = 0.05
_STEP_MV = 0.012
"""Rounding alone can leave this much."""
_IMPLAUSIBLE_MV = (0.005, 100)
_PLAUSIBLE_BPM = (20, 350)
"""Of a human heart. A species' pace scales them."""
_RATE_SAMPLES = (10_000, 60_000)
"""So many hold several beats at any usual rate, whatever rate is claimed."""
_RATE_LEADS = 3
_FEWEST_INTERVALS = 4


def is_plausible_rr(samples: float, record: Record) -> bool:
    return _PLAUSIBLE_BPM[0] * samples <= 60 * record.heart_fs <= _PLAUSIBLE_BPM[1] * samples


def check_limits(n_leads: int, fs: float, n_samples: int) -> None:
    if not n_samples:
        raise RecordError("it holds no samples; copy the recording again")
    if n_leads > MOST_LEADS:
        raise RecordError(f"it has {n_leads} leads, over the limit of {MOST_LEADS}; pick some with --channels")
    if not LOWEST_FS <= fs <= HIGHEST_FS:
        raise RecordError(f"its rate of {fs:g} Hz is not from {LOWEST_FS} to {HIGHEST_FS} Hz; correct it with --fs")
    if n_samples / fs > MOST_DAYS * 86400:
        raise RecordError(
            f"it claims to last {n_samples / fs / 86400:.0f} days, over the limit of {MOST_DAYS}; split it"
        )


def _first_seconds(record: Record, leads: Sequence[str] | None = None) -> np.ndarray:
    """Reading more than the start would delay the opening of a long record."""
    return record.read(0, min(record.n_samples, round(_CHECKED_S * record.fs)), leads)


def breaks_einthoven(record: Record) -> bool:
    """Whether I + III ≠ II in the first seconds. Such a record opens with a warning, and gets no axis."""
    if not {"I", "II", "III"} <= {*record.leads} - record.derived:
        return False
    limb = _first_seconds(record, ("I", "II", "III")).astype(float)
    limb = limb[:, np.isfinite(limb).all(axis=0)]
    if not limb.size or not np.ptp(limb, axis=1).all():
        return False
    return bool((limb[0] + limb[2] - limb[1]).std() > max(_EINTHOVEN_SHARE * limb.std(axis=1).max(), _STEP_MV / 2))


def _steady_rr(signal: np.ndarray) -> float:
    """Samples between brief, steep events that recur steadily, or NaN. It assumes no rate."""
    slope = np.nan_to_num(np.abs(signal[4:] - signal[:-4]))
    steep = np.flatnonzero(slope > 0.6 * np.quantile(slope, 0.995)) if len(slope) else slope
    if len(gaps := np.diff(steep)) <= _FEWEST_INTERVALS:
        return np.nan
    ranked = np.sort(gaps)
    quiet = ranked[np.searchsorted(np.cumsum(ranked), ranked.sum() / 2)]  # the gap that a typical sample lies in
    rr = np.diff(steep[np.r_[True, gaps > quiet / 3]])
    if len(rr) < _FEWEST_INTERVALS:
        return np.nan
    usual = float(np.median(rr))
    # Mains hum and flutter waves are steady too, but they are not brief.
    is_brief = quiet > 0.7 * usual and len(steep) < 0.15 * rr.sum()
    return usual if is_brief and np.mean(np.abs(rr / usual - 1) < 0.25) >= 0.75 else np.nan


def _absurd_rate(record: Record) -> list[str]:
    length = min(record.n_samples, int(np.clip(_CHECKED_S * record.fs, *_RATE_SAMPLES)))
    leads = [lead for lead in record.leads if lead not in record.derived][:_RATE_LEADS]
    found = [rr for rr in map(_steady_rr, record.read(0, length, leads).astype(float)) if rr > 0]
    if 2 * len(found) < len(leads) or any(is_plausible_rr(rr, record) for rr in found):
        return []
    return [
        f"At {record.fs:g} Hz the heart would beat {60 * record.fs / np.median(found):.0f} times a minute, which is"
        f" absurd for a {record.species.name}. Check the rate (--fs) and the species (--species), also in File → Signal"
        " settings."
    ]


def signal_warnings(record: Record) -> list[str]:
    samples = _first_seconds(record)
    where = "" if samples.shape[1] == record.n_samples else f" in the first {_CHECKED_S} s"
    spread = np.fmax.reduce(samples, axis=1).astype(float) - np.fmin.reduce(samples, axis=1)
    uncalibrated = np.isin(record.leads, list(record.uncalibrated))
    odd_size = ~uncalibrated & (spread > 0) & ((spread < _IMPLAUSIBLE_MV[0]) | (spread > _IMPLAUSIBLE_MV[1]))
    remedy = "Give the unit with --unit" if record.lacks_unit else "Give the gain with --gain"
    findings = (
        (spread == 0, f"Flat line{where}: {{}}."),
        (np.isnan(samples).any(axis=1), f"Invalid samples, shown as gaps{where}: {{}}."),
        (uncalibrated, f"Uncalibrated, so amplitudes are not millivolts: {{}}. {remedy} or in File → Signal settings."),
        (odd_size, "Too large or too small for an ECG, so the unit or the gain may be wrong: {}."),
    )
    warnings = [text.format(", ".join(np.array(record.leads)[leads])) for leads, text in findings if leads.any()]
    if breaks_einthoven(record):
        warnings.append(
            "I + III ≠ II, so the gains are probably wrong. Give the stored values per mV with --gain or in"
            " File → Signal settings (1000 if they are microvolts)."
        )
    warnings += _absurd_rate(record)
    if record.n_samples < record.fs:
        warnings.append(f"The record lasts only {1000 * record.duration_s:.0f} ms, which may be less than one beat.")
    return warnings if record.species.is_human else [*warnings, record.species.caution]
