"""Waves, beats, measurements and events.

With no detector, parameters, leads or source, they come from the saved review, or else from the default detector.
"""

from __future__ import annotations  # so that a signature can be shown without loading pandas

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ecgview.analysis.quality.silence import Advice, Silences, activity_ends, notices
from ecgview.annotation_set import AnnotationSet
from ecgview.api.opening import PathLike, as_record, warn
from ecgview.beats import BeatLabels, Beats
from ecgview.detectors import DEFAULT
from ecgview.detectors.runner import Runner
from ecgview.errors import EcgviewError
from ecgview.export import events_csv, measurements, record_table
from ecgview.formats.annotations.beats_csv import set_of_beats
from ecgview.formats.annotations.peaks import peaks_in
from ecgview.leads import FUSED
from ecgview.record import Record, name_list
from ecgview.review.completion import new_version_notices
from ecgview.review.model.measurements import global_beats
from ecgview.review.model.state import ReviewState
from ecgview.review.results.notices import left_out, missing_beat_notices
from ecgview.review.review import Review
from ecgview.review.sources import completed, review_from
from ecgview.waves import Waves

if TYPE_CHECKING:
    import pandas

_LONGEST_RR_S = 4
_ADVICE = Advice("detector=", "the sampling rate (fs=) and the species (species=)")


class LabelledBeat(NamedTuple):
    sample: int
    time_s: float
    label: str
    rhythm: str
    confidence: float | None


def beats_of(state: ReviewState, record: Record) -> list[LabelledBeat]:
    beats = Beats.join(global_beats(state, record))
    return [LabelledBeat(beat.sample, beat.sample / record.fs, *beat[1:]) for beat in beats]


def _check(detector: object, params: object) -> None:
    if not isinstance(detector, str | None) or not isinstance(params, Mapping | None):
        raise EcgviewError("detector must be a name such as 'neural', and params a dict of its parameters")


def _source(source: Any, record: Record) -> str | AnnotationSet | None:
    if source is None or isinstance(source, str | os.PathLike):
        return str(os.fspath(source)) if source else None
    name = Path("source")
    if hasattr(source, "to_csv") and source.ndim == 2 and len(source) == record.n_samples:  # a row for each sample
        source = source.filter(regex="(?i)r.?peak") if source.shape[1] > 1 else source
    elif hasattr(source, "to_csv") and source.ndim == 2:
        return peaks_in(name, source.to_csv(sep=";", index=False).splitlines(), record)
    if isinstance(source, list) and source and all(isinstance(beat, LabelledBeat) for beat in source):
        lines = (f"{beat.sample};;{beat.label};{beat.rhythm};" for beat in source)
        return peaks_in(name, [";".join(LabelledBeat._fields), *lines], record)
    try:
        at = np.atleast_1d(np.squeeze(np.asarray(source))).astype(float)
        if at.ndim == 1 and len(at) > 2 and np.isin(at, (0, 1)).all():
            at = np.flatnonzero(at).astype(float)
        if at.ndim > 1 or not len(at) or not ((at >= 0) & (at < 2**53)).all():
            raise ValueError("it must have one dimension, and numbers from 0 up")
        second = 1 if (at % 1).any() and at.max() < record.duration_s else record.fs
        if (np.diff(at) > 0).any() and (np.diff(at) < 0).any() and at.max() < _LONGEST_RR_S * second:
            raise ValueError("it seems to hold RR intervals; give their running sum from the first peak")
    except (TypeError, ValueError) as error:
        raise EcgviewError(f"source is no name, path or array of R peaks: {error}") from error
    if (at % 1).any():  # seconds, or samples that were interpolated
        return peaks_in(name, list(map(str, np.unique(at if at.max() < record.duration_s else at.round()))), record)
    return set_of_beats(name, record, BeatLabels.of(np.unique(at)))


def _completed(record: Record, detector: Any, source: Any, params: Any, leads: Any, has_events: bool = False) -> Review:
    _check(detector, params)
    review = review_from(record, _source(source, record), detector, params, None if leads is None else name_list(leads))
    said = [*review.warnings, *new_version_notices(review.state)]
    state = completed(review, measured=True).state
    try:
        warn([*said, *missing_beat_notices(state, record, _ADVICE, has_events), *left_out(state, record)], 4)
    except BaseException:
        review.close()
        raise
    return review


def delineate(
    record: Record | PathLike,
    detector: str = DEFAULT,
    *,
    params: Mapping[str, object] | None = None,
    leads: Sequence[str] | None = None,
    fused: bool = True,
) -> Waves:
    """Find the onset, peak and offset of each P, QRS and T wave. No saved review plays a part.

    Args:
        record: A record, or a path.
        detector: Its name.
        params: Its parameters.
        leads: One name or several; by default all.
        fused: Whether to keep the rows that `neural` fuses over the leads, whose lead is `all`.

    Returns:
        The waves, in time order.

    Example:
        >>> waves = ecgview.delineate("ecg.dcm", leads="II", fused=False)
        >>> sum(wave.wave == "QRS" for wave in waves)
        10
    """
    _check(detector, params)
    runner = Runner(record := as_record(record), detector or DEFAULT, params, leads)
    waves = Waves.join(runner.stream(), runner.leads)
    (silences := Silences(record.heart_fs, activity_ends(record))).add(waves)
    if runner.leads and not silences.are_none(runner.leads, record.n_samples - record.padding):
        warn(notices(record, runner.leads, silences, _ADVICE))
    return waves if fused else waves.take(~waves.on_lead(FUSED))


def label_beats(
    record: Record | PathLike,
    detector: str | None = None,
    *,
    source: Any = None,
    params: Mapping[str, object] | None = None,
    leads: Sequence[str] | None = None,
) -> list[LabelledBeat]:
    """Label each beat and its rhythm, as `ecgview beats` does. A detector's labels are a model's suggestions.

    Args:
        record: A record, or a path.
        detector: The name of a detector to run.
        source: Beats of your own, in place of a detector's: an annotator such as `"atr"`, a path, `"review:NAME"`, or
            an array of R peaks in samples. It cannot go with `detector`, `params` or `leads`.
        params: The detector's parameters.
        leads: One name or several to detect in; by default all.

    Returns:
        Named tuples of `sample`, `time_s`, `label` (a WFDB symbol), `rhythm` and `confidence`, in time order.

    Example:
        >>> "".join(beat.label for beat in ecgview.label_beats("ecg.dcm"))
        'NNNNNNNNNN'
    """
    with _completed(record := as_record(record), detector, source, params, leads) as review:
        return beats_of(review.state, record)


def measure(
    record: Record | PathLike,
    detector: str | None = None,
    *,
    source: Any = None,
    params: Mapping[str, object] | None = None,
    leads: Sequence[str] | None = None,
) -> dict[str, Any]:
    """Measure a record's rate, intervals, axes, amplitudes and variability, as `ecgview measure` does.

    Args:
        record: A record, or a path.
        detector: The name of a detector to run.
        source: Beats of your own, in place of a detector's: an annotator such as `"atr"`, a path, `"review:NAME"`, or
            an array of R peaks in samples. It cannot go with `detector`, `params` or `leads`.
        params: The detector's parameters.
        leads: One name or several to detect in; by default all.

    Returns:
        The command's columns, in its order. Units are in the names, except that `heart_rate` is in beats a minute
        and axes are in degrees. A value that does not apply is None.

    Example:
        >>> round(ecgview.measure("ecg.dcm")["heart_rate"])
        61
    """
    with _completed(record := as_record(record).held(), detector, source, params, leads) as review:
        row = next(record_table.record_rows(record.name, record, review.state))
    return dict(zip(record_table.COLUMNS, row, strict=True))


def _frame(rows: Any, columns: Sequence[str], texts: Sequence[str]) -> pandas.DataFrame:
    """A column of numbers stays one even if all its values are missing."""
    import pandas

    frame = pandas.DataFrame(list(rows), columns=list(columns))
    return frame.assign(**{name: pandas.to_numeric(frame[name]) for name in columns if name not in texts})


def measure_beats(
    record: Record | PathLike,
    detector: str | None = None,
    *,
    source: Any = None,
    params: Mapping[str, object] | None = None,
    leads: Sequence[str] | None = None,
) -> pandas.DataFrame:
    """Measure the intervals of each beat, in each lead and over all leads.

    Args:
        record: A record, or a path.
        detector: The name of a detector to run.
        source: Beats of your own, in place of a detector's: an annotator such as `"atr"`, a path, `"review:NAME"`, or
            an array of R peaks in samples. It cannot go with `detector`, `params` or `leads`.
        params: The detector's parameters.
        leads: One name or several to detect in; by default all.

    Returns:
        The columns of `ecgview export --format measurements`. A value that does not apply is NaN.

    Example:
        >>> table = ecgview.measure_beats("ecg.dcm")
        >>> bool(table[table.lead == "V5"].qt_ms.between(340, 420).all())
        True
    """
    with _completed(record := as_record(record).held(), detector, source, params, leads) as review:
        rows = measurements.beat_rows(record, review.state)
        return _frame(rows, measurements.COLUMNS, ("record", "lead", "label", "rhythm"))


def find_events(
    record: Record | PathLike,
    detector: str | None = None,
    *,
    source: Any = None,
    params: Mapping[str, object] | None = None,
    leads: Sequence[str] | None = None,
) -> pandas.DataFrame:
    """List pauses, tachycardias, fibrillation, block and other events, as `ecgview events` does.

    Args:
        record: A record, or a path.
        detector: The name of a detector to run.
        source: Beats of your own, in place of a detector's: an annotator such as `"atr"`, a path, `"review:NAME"`, or
            an array of R peaks in samples. It cannot go with `detector`, `params` or `leads`.
        params: The detector's parameters.
        leads: One name or several to detect in; by default all.

    Returns:
        The command's columns. An event is a model's suggestion unless its `status` says otherwise.

    Example:
        >>> events = ecgview.find_events("ecg.dcm", source=[500, 1500, 2500, 6500, 7500, 8500, 9500])
        >>> events[events.kind == "pause"][["start_s", "stop_s"]].values.tolist()
        [[2.5, 6.5]]
    """
    with _completed(record := as_record(record).held(), detector, source, params, leads, True) as review:
        rows = events_csv.event_rows(record.name, record, review.state)
        return _frame(rows, events_csv.COLUMNS, ("record", "kind", "status", "description"))
