"""Says where no beats were found, and what the signal is like there."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ecgview.analysis.quality.seconds import Seconds, second_of
from ecgview.clock import format_length
from ecgview.detectors.runner import LOWEST_FS
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.spans import Spans
from ecgview.waves import QRS, Waves

SHORTEST_S = 4
"""At an end of the record, where no interval between two beats tells of it."""
_WITHIN_S, _IN_ONE_LEAD_S = 10, 30
_PROBES, _PROBE_S = 8, 2
_REPOLARISED_S = 0.6
_QUIET_MV = 0.1
_RIPPLE_MV, _BEAT_TO_RIPPLE, _STEP_S = 0.04, 5, 30
_SIGNAL, _QUIET, _FLAT, _MISSING = range(4)


def activity_ends(record: Record) -> int:
    """Where every lead falls quiet for good, or else the end. Detectors may find beats in such a baseline."""
    end, second = record.n_samples - record.padding, second_of(record.heart_fs)
    if record.uncalibrated or record.heart_fs < LOWEST_FS or (last := end // second) <= SHORTEST_S:
        return end
    if not (ripple := Seconds(record, last - SHORTEST_S, last).peak.max()) < _RIPPLE_MV:
        return end
    for stop in range(last, 0, -_STEP_S):
        first = max(0, stop - 2 * _STEP_S)
        peak = Seconds(record, first, stop).peak.max(axis=0)
        if len(lively := np.flatnonzero(peak >= _RIPPLE_MV)):
            # A record that is faint throughout has the wrong gain, and real beats.
            return (first + int(lively[-1]) + 1) * second if peak.max() > _BEAT_TO_RIPPLE * ripple else end
    return end


class Silences:
    """Gathers the long stretches without a complex in each lead. It is fed the waves in time order."""

    def __init__(self, fs: float, until: int) -> None:
        """`until` is where the activity ends."""
        self._shortest, self._until = SHORTEST_S * fs, until
        self._last: dict[str, int] = {}
        self._found: dict[str, list[tuple[int, int]]] = {}

    def add(self, waves: Waves) -> None:
        complexes = (waves.kind == QRS) & (waves.anchor < self._until)
        at, lead = waves.anchor[complexes], waves.lead[complexes]
        for index in np.unique(lead).tolist():
            name = waves.leads[index]
            times = np.r_[self._last.get(name, 0), np.sort(at[lead == index])]
            long = np.flatnonzero(np.diff(times) >= self._shortest)
            self._found.setdefault(name, []).extend(zip(times[long].tolist(), times[long + 1].tolist(), strict=True))
            self._last[name] = int(times[-1])

    @property
    def beating(self) -> set[str]:
        return set(self._last)

    def of(self, lead: str, end: int) -> Spans:
        """Each begins just after its beat, which keeps two in a row apart."""
        found = [*self._found.get(lead, ()), (self._last.get(lead, 0), end)]
        return Spans.of((start + (start > 0), stop) for start, stop in found if stop > start + 1)

    def are_none(self, leads: Iterable[str], end: int) -> bool:
        """Whether there is surely nothing to tell, which spares opening the record."""
        return all(
            lead in self._last and not self._found[lead] and end - self._last[lead] < self._shortest for lead in leads
        )


class Advice(NamedTuple):
    """How the reader gets at each remedy."""

    detector: str
    settings: str


def _state(record: Record, leads: Sequence[str], start: int, stop: int) -> int:
    """The liveliest that most of a stretch is, from a few probes clear of the beats at its ends."""
    trim = min(round(_REPOLARISED_S * record.heart_fs), (stop - start) // 4)
    length = max(1, min(round(_PROBE_S * record.heart_fs), stop - start - 2 * trim))
    least = np.where(np.isin(leads, list(record.uncalibrated)), 0, _QUIET_MV)
    states = []
    for at in np.linspace(start + trim, stop - trim - length, _PROBES).astype(int).tolist():
        samples = record.read(at, at + length, leads)
        swing = np.fmax.reduce(samples, axis=1) - np.fmin.reduce(samples, axis=1)
        states.append(int(np.select([swing > least, swing > 0, swing == 0], [_SIGNAL, _QUIET, _FLAT], _MISSING).min()))
    present = sorted(state for state in states if state != _MISSING)
    return present[(len(present) - 1) // 2] if present else _MISSING


def _where(record: Record, spans: list[tuple[int, int]], end: int) -> str:
    start, stop = max(spans, key=lambda span: span[1] - span[0])
    if (start, stop) == (0, end):
        return "in the whole record"
    text = f"for {format_length((stop - start) / record.fs)} from {record.clock.text(start)}"
    text += " to the end of the record" if stop == end else ""
    if others := len(spans) - 1:
        text += f", and in {others} more {'stretch' if others == 1 else 'stretches'}"
        text += ", of which the last runs to the end of the record" if stop < spans[-1][1] == end else ""
    return text


def _sentence(state: int, leads: Sequence[str], everywhere: bool, where: str, advice: Advice) -> str:
    named = "any lead" if everywhere else f"{'lead' if len(leads) == 1 else 'leads'} {', '.join(leads)}"
    head = f"No beats were found in {named} {where}"
    if state == _MISSING:
        return f"{head}: the file has no samples there."
    if state != _SIGNAL:
        cause = "Check for asystole, or electrodes that came off" if everywhere else "An electrode may be off"
        return f"{head}: the signal is {'flat' if state == _FLAT else 'nearly flat'}. {cause}."
    if not everywhere:
        return f"{head}, though there is signal. Look at it, or try another detector ({advice.detector})."
    return (
        f"{head}, though there is signal. Check for ventricular fibrillation or asystole. Otherwise try another"
        f" detector ({advice.detector}), or check {advice.settings}."
    )


def notices(
    record: Record, leads: Sequence[str], silences: Silences, advice: Advice, marked: Mapping[str, Spans] | None = None
) -> Iterator[str]:
    """For the `leads` that were searched. Nothing is said of what the reviewer has `marked` in each."""
    end, fs = record.n_samples - record.padding, record.heart_fs
    known = marked or dict.fromkeys(leads, Spans.of(()))
    everywhere = Spans.common(silences.of(lead, end) for lead in (*leads, FUSED)).without(Spans.common(known.values()))
    within = max(SHORTEST_S * fs, min(_WITHIN_S * fs, end / 2))
    told: dict[tuple[int, bool, str], list[str]] = {}

    def tell(names: Sequence[str], spans: Iterable[tuple[int, int]], is_every_lead: bool) -> None:
        by_state: dict[int, list[tuple[int, int]]] = {}
        for span in spans:
            if (state := _state(record, names, *span)) != _MISSING or span == (0, end):
                by_state.setdefault(state, []).append(span)
        for state, alike in sorted(by_state.items()):
            told.setdefault((state, is_every_lead, _where(record, alike, end)), []).extend(names)

    tell(
        leads,
        [(a, b) for a, b in everywhere if b - a >= min(end, SHORTEST_S * fs if a == 0 or b == end else within)],
        True,
    )
    for lead in leads if silences.beating - {FUSED} else ():
        own = silences.of(lead, end).without(known[lead])
        alone = [(a, b) for a, b in own if b - a == end or b - a - everywhere.within(a, b) >= _IN_ONE_LEAD_S * fs]
        tell([lead], alone, False)
    for (state, is_every_lead, where), names in told.items():
        yield _sentence(state, names, is_every_lead, where, advice)
