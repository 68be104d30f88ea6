"""An array or a DataFrame as a recording."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.arrays.container import check_size
from ecgview.formats.arrays.series import guessed_names, is_time, twelve_leads
from ecgview.formats.assemble import assemble, check_overrides
from ecgview.formats.source import Channel, DecodedChannel, Overrides, from_pieces
from ecgview.formats.tables.choosing import listed
from ecgview.formats.tables.columns import are_leads
from ecgview.formats.text.header import split_unit
from ecgview.record import IN_MEMORY, Record

_PATH = Path("signal")
_LEAST_GAP = 3.5
"""In steps. A shorter skip may be a rounded or a jittery clock."""


def _of_frame(frame: Any, leads: list[str] | None) -> tuple[Any, list[str] | None, list[str]]:
    """`leads` picks among the titles if it can, and otherwise replaces them. Also gives what to warn of."""
    titles = {split_unit(title)[0].lower(): title for title in frame.columns if isinstance(title, str)}
    titles |= {title.lower(): title for title in titles.values()}
    if leads and all(lead.lower() in titles for lead in leads):
        return frame[[titles[lead.lower()] for lead in leads]], leads, []
    if known := [lead for lead in leads or () if lead.lower() in titles]:
        raise RecordError(
            f"{known[0]} is a column, and some other leads are not; name only columns, or rename them all"
        )
    every = [title for title in frame.columns if not is_time(str(title))]
    frame = frame[[title for title in frame.select_dtypes("number").columns if title in every]]
    if titles and not leads and frame.size:
        names, units = zip(*(split_unit(str(title)) for title in frame.columns), strict=True)
        frame = frame.iloc[:, np.flatnonzero(are_leads(names, units))]
        if not (leads := list(map(str, frame.columns))):
            raise RecordError(f"no column is plainly an ECG ({listed(list(map(str, every)))}); pick some with leads")
    others = listed([str(title) for title in every if title not in frame.columns])
    return frame, leads, [f"Columns left out: {others}. Choose the columns with leads."] * bool(others)


def _on_its_clock(frame: Any, fs: float) -> tuple[Any, list[str]]:
    """With a gap where a time column skips, and what to warn of."""
    for title, column in (*frame.items(), (frame.index.name or "index", frame.index)):
        if column.dtype.kind in "mM":
            steps = np.diff(column.to_numpy(f"{column.dtype.kind}8[ns]")) / np.timedelta64(1, "s")
        elif column.dtype.kind in "fiu" and is_time(str(title)) and (title != "index" or column.dtype.kind == "f"):
            steps = np.diff(column.to_numpy(float))
        else:
            continue
        if not len(steps) or not (steps >= 0).all() or not (step := np.median(steps)):
            continue
        counts = np.where(steps > _LEAST_GAP * step, np.round(steps / step), 1)
        check_size(8 * frame.shape[1] * counts.sum())
        rows, step = np.r_[0, np.cumsum(counts)].astype(int), steps.sum() / counts.sum()
        fits = step == 1 or any(abs(fs * step / unit - 1) < 0.02 for unit in (1, 1e3, 1e6, 1e9))
        warnings = [f"The {title} steps by {step:.4g}, which does not fit {fs:g} Hz. Check fs."] * (not fits)
        warnings += [f"Samples are missing where {title} skips, and are gaps."] * bool(counts.max() > 1)
        return frame.set_axis(rows).reindex(range(rows[-1] + 1)), warnings
    return frame, []


def record_of(samples: Any, fs: float, leads: list[str] | None, unit: str, species: str | None) -> Record:
    check_overrides(overrides := Overrides(fs=fs, unit=unit, species=species))
    warnings: list[str] = []
    if hasattr(samples, "select_dtypes"):
        samples, warnings = _on_its_clock(samples, fs)
        samples, leads, left_out = _of_frame(samples, leads)
        warnings += left_out
    try:
        if np.iscomplexobj(samples):
            raise TypeError("they are complex")
        values: np.ndarray = np.ma.filled(np.ma.array(samples, float, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise RecordError(f"the samples must be an array of numbers ({error})") from error
    if not values.size or values.ndim not in (1, 2):
        raise RecordError(f"the samples must be one lead or a table of leads, not of the shape {values.shape}")
    values = np.atleast_2d(values)
    values = values.T if len(values) > values.shape[1] else values
    if not leads and (leads := list(twelve_leads(list(values)))):
        warnings.append(f"{guessed_names(leads)} Correct it with leads.")
    names = leads or (["ECG"] if len(values) == 1 else [f"ECG{number + 1}" for number in range(len(values))])
    if len(names) != len(values):
        raise RecordError(f"leads has {len(names)} names for {len(values)} leads")
    # A title's own unit goes before the general one.
    titled = ((name or title, own or unit) for title in names for name, own in [split_unit(title)])
    channels = [Channel(name, fs, 0, own, presumed_ecg=True) for name, own in titled]
    pieces = [DecodedChannel(channel, 0, lead) for channel, lead in zip(channels, values, strict=True)]
    source = replace(from_pieces(IN_MEMORY, _PATH, pieces, warnings), signal_files=())
    every = [channel.name for channel in channels] if len({c.name.lower() for c in channels}) == len(channels) else None
    return assemble(_PATH, source, replace(overrides, unit=None, channels=every))
