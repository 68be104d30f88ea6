"""Ventricular tachycardia, fibrillation and asystole, from what the net read in the signal.

Every rule looks only some seconds ahead and back, so that chunks agree at their seams.
"""

import numpy as np

from ecgview.analysis.classifier.block import swing_between
from ecgview.analysis.classifier.model import VENTRICULAR_RHYTHMS
from ecgview.analysis.classifier.waveform import BLOCK_S
from ecgview.detectors.signal.filters import smoothed, windows
from ecgview.detectors.tidy import bridged, lasting, runs_of
from ecgview.record import Record
from ecgview.spans import Spans

_ORDINARY, _TACHYCARDIA, _FIBRILLATION, _ASYSTOLE = range(len(VENTRICULAR_RHYTHMS))
_SURE, _MORE_LIKELY, _LIKELY = 0.8, 0.55, 0.4
_SHORTEST_S, _LAPSE_S, _BEATLESS_LAPSE_S = 1.5, 1.5, 12
_ONE_KIND_S, _ORDERLY_S, _SHORTEST_FIBRILLATION_S, _SHORTEST_ASYSTOLE_S = 8, 20, 2.5, 3
_REST_S, _QUIET_REST_S, _QUIET = (0.75, 3), 1, 0.4
_BETWEEN_S, _ROOMY_RR_S, _FLANK_S, _LONGEST_ATRIAL_PAUSE_S, _HARDLY_LARGER = 0.2, 0.65, 10, 20, 2
_PEAK_S, _LEVEL_S = 0.065, 0.39


def _blocks(seconds: float) -> int:
    return round(seconds / BLOCK_S) | 1


def ventricular_rhythms(chances: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """An index of `VENTRICULAR_RHYTHMS` for each block. `beats` are the blocks with a beat that seems conducted."""
    if chances[:, _ORDINARY].min() > 1 - _LIKELY:
        return np.full(len(chances), _ORDINARY)
    grave = smoothed(chances[:, _TACHYCARDIA] + chances[:, _FIBRILLATION], 3)
    is_beating = np.bincount(beats, minlength=len(grave))[: len(grave)] > 0
    is_sure = lasting(grave > _SURE, _blocks(_SHORTEST_S))
    # A wide tachycardia that goes on is ventricular until shown otherwise.
    is_sure |= (smoothed(chances[:, _TACHYCARDIA], _blocks(_ONE_KIND_S)) > _MORE_LIKELY) & (grave > _LIKELY)
    is_grave = is_sure | ((grave > _LIKELY) & (smoothed(is_sure.astype(float), _blocks(_BEATLESS_LAPSE_S)) > 0.1))
    is_grave = bridged(is_grave, _blocks(_LAPSE_S))
    is_still = lasting(smoothed(chances[:, _ASYSTOLE], 3) > _SURE, _blocks(_SHORTEST_ASYSTOLE_S)) & ~is_grave
    is_grave = lasting(bridged(is_grave, _blocks(_BEATLESS_LAPSE_S), is_beating | is_still), _blocks(_SHORTEST_S))
    leaning = smoothed((chances[:, _FIBRILLATION] - chances[:, _TACHYCARDIA]) * is_grave, _blocks(_ONE_KIND_S), 2)
    # A moment of fibrillation by itself is far more often an artefact.
    is_grave &= lasting(is_grave, _blocks(_SHORTEST_FIBRILLATION_S)) | (leaning <= 0)
    is_still = bridged(is_still, _blocks(_BEATLESS_LAPSE_S), is_beating | is_grave)
    # Its waves grow orderly now and then, which does not end it.
    is_chaotic = bridged(is_grave & (leaning > 0), _blocks(_ORDERLY_S), ~is_grave)
    return np.select([is_chaotic, is_grave, is_still], [_FIBRILLATION, _TACHYCARDIA, _ASYSTOLE], _ORDINARY)


def salvos(record: Record, read: Spans, at: np.ndarray, is_conducted: np.ndarray) -> list[tuple[int, int]]:
    """The net reads a burst of salvos as one tachycardia. A rest parts them, unless it lost complexes."""
    fs, rests, clear = record.fs, np.diff(at, prepend=at[:1]), round(0.3 * record.fs)
    chosen = read.touch(at, at) & (rests > _REST_S[0] * fs) & (rests < _REST_S[1] * fs)
    for row in np.flatnonzero(chosen & ~is_conducted).tolist():
        chosen[row] = rests[row] > _QUIET_REST_S * fs and swing_between(record, at[row - 1], at[row]) < _QUIET
    between = Spans.of(zip((at - rests)[chosen] + clear, at[chosen] + clear, strict=True))
    return [(start, stop) for start, stop in read.without(between) if stop - start >= _SHORTEST_S * fs]


def _without_signal(record: Record, start: int, stop: int) -> list[list[int]]:
    """Long stretches in which no lead changes at all, or has any samples."""
    runs = start + runs_of(np.nan_to_num(np.abs(np.diff(record.read(start, stop)))).max(axis=0) == 0)
    return [run for run in runs.tolist() if run[1] - run[0] > _SHORTEST_ASYSTOLE_S * record.fs]


def standstills(record: Record, read: Spans, sure: np.ndarray, likely: np.ndarray, other_rhythms: Spans) -> Spans:
    """What was `read` between the `sure` beats, carried on to the `likely` ones.

    The net is in doubt at their ends, where a false mark would shorten the pause.
    """
    if not read:
        return read
    fs, dead = record.fs, Spans.of(run for span in read for run in _without_signal(record, *span))

    def beating(at: np.ndarray) -> Spans:
        return Spans.of(zip(at - round(0.3 * fs), at + round(0.5 * fs), strict=True))

    reach = round(_SHORTEST_ASYSTOLE_S * fs)
    plain = Spans.of((start, stop) for start, stop in read.without(dead).without(beating(sure)) if stop - start > reach)
    wider = Spans.of((start - reach, stop + reach) for start, stop in plain).without(other_rhythms).without(dead)
    return Spans.of([*plain, *(span for span in wider.without(beating(likely)) if plain.within(*span))])


def has_atrial_waves_alone(record: Record, start: int, stop: int, fibrillating: np.ndarray) -> bool:
    """Whether a short span has waves hardly larger than those between the `fibrillating` beats around it."""
    fs, width = record.fs, round(_BETWEEN_S * record.fs)
    late = fibrillating[1:][np.diff(fibrillating) > _ROOMY_RR_S * fs] - round(0.07 * fs) - width
    sides = [late[(late > a) & (late < b)] for a, b in ((start - _FLANK_S * fs, start), (stop, stop + _FLANK_S * fs))]
    if stop - start > _LONGEST_ATRIAL_PAUSE_S * fs or min(map(len, sides)) < 2:
        return False

    def size(places: np.ndarray) -> np.ndarray:
        waves = np.nan_to_num([record.read(at, at + width) for at in places.tolist()])
        waves -= np.linspace(waves[..., 0], waves[..., -1], width, axis=2)
        return np.array(np.median(waves.std(axis=2), axis=0))

    return bool(
        (size(np.arange(start, stop - width, width)) < _HARDLY_LARGER * size(np.concatenate(sides)) + 1e-9).all()
    )


def widths_by_height(record: Record, at: np.ndarray) -> np.ndarray:
    """Seconds: twice the width of each complex's tallest wave at half its height, as if that were a triangle.

    In a tachycardia with no flat baseline, this shows a wide complex whose limits the detector has put too close.
    """
    if not len(at):
        return np.empty(0)
    near, far, rows = round(_PEAK_S * record.fs), round(_LEVEL_S * record.fs), np.arange(len(at))
    signal = np.nan_to_num(record.read(int(at[0]) - far, int(at[-1]) + far + 1))
    beats = np.array([windows(lead, at - at[0], 2 * far + 1) for lead in signal])
    beats -= np.median(beats, axis=2, keepdims=True)
    sizes = np.abs(beats[..., far - near : far + near + 1])
    lead = sizes.max(axis=2).argmax(axis=0)
    own, peak, columns = beats[lead, rows], far - near + sizes[lead, rows].argmax(axis=1), np.arange(2 * far + 1)
    top = own[rows, peak][:, None]
    is_low, is_after = own * top <= top**2 / 2, columns > peak[:, None]
    first = np.where(is_low & ~is_after, columns, 0).max(axis=1)
    last = np.where(is_low & is_after, columns, 2 * far).min(axis=1)
    return 2 * (last - first - 1) / record.fs
