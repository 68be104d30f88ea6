"""The limits on any recording, and the warnings that its first seconds give cause for."""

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


def _breaks_einthoven(record: Record, samples: np.ndarray) -> bool:
    if not {"I", "II", "III"} <= {*record.leads} - record.derived:
        return False
    limb = samples[[record.leads.index(lead) for lead in ("I", "II", "III")]].astype(float)
    limb = limb[:, np.isfinite(limb).all(axis=0)]
    if not limb.size or not np.ptp(limb, axis=1).all():
        return False
    return bool((limb[0] + limb[2] - limb[1]).std() > max(_EINTHOVEN_SHARE * limb.std(axis=1).max(), _STEP_MV / 2))


def signal_warnings(record: Record) -> list[str]:
    """Reading more than the start would delay the opening of a long record."""
    samples = record.read(0, min(record.n_samples, round(_CHECKED_S * record.fs)))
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
    if _breaks_einthoven(record, samples):
        warnings.append(
            "I + III ≠ II, so the gains are probably wrong. Give the stored values per mV with --gain or in"
            " File → Signal settings (1000 if they are microvolts)."
        )
    if record.n_samples < record.fs:
        warnings.append(f"The record lasts only {1000 * record.duration_s:.0f} ms, which may be less than one beat.")
    return warnings if record.species.is_human else [*warnings, record.species.caution]
