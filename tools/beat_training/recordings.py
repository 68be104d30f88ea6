"""The labelled recordings. A label is the set of classes that the database leaves open, as bits."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import wfdb
from scipy.ndimage import median_filter, uniform_filter1d

from ecgview import delineate
from ecgview.analysis.classifier.excerpts import MARGIN_S, Stretch
from ecgview.analysis.classifier.frames import Frames
from ecgview.analysis.classifier.morphology import morphology_of
from ecgview.analysis.classifier.ordinary_beat import ordinary_beat_in
from ecgview.analysis.intervals import GLOBAL, beats_of
from ecgview.analysis.pacing import pacing_spikes
from ecgview.beats import SYMBOLS, Beats
from ecgview.detectors.signal.ordinary import probes_of
from ecgview.detectors.tidy import bridge_gaps, runs_of
from ecgview.record import Record
from tools.common import open_labelled
from tools.training import recordings as delineated
from tools.training.annotations import VENTRICULAR, rhythms_in
from tools.training.long_recordings import long_recording

BEAT, ATRIA, VENTRICLES = range(3)
"""The rows of `Recording.labels`. Their bits are in the order of the net's outputs."""
N, S, V, Q, PACED, F = 1, 2, 4, 8, 16, 32
ANY_BEAT = 63
NO_RUN = 64
"""With a beat's classes: there is no ventricular tachycardia here, whatever the single beats are."""
ORDINARY, FIBRILLATION, FLUTTER = 1, 2, 4
VT, VF, ASYSTOLE = 2, 4, 8
ANY_RHYTHM = 15
_ALLOWED = {
    **dict.fromkeys("AaJSj", S), **dict.fromkeys("VEr", V), **dict.fromkeys("en", N | S),
    **dict.fromkeys("Q?", ANY_BEAT), "F": F, "/": PACED, "f": PACED | N, "!": V | Q,
}  # fmt: skip
_MATCH_S = 0.15
_ALARM_S, _PAUSE_S = 12, 2
_PACED_AT_CREIGHTON = ("cu12", "cu15", "cu24", "cu25", "cu32")
"""As the database's description lists them. Its annotations do not say."""


@dataclass(frozen=True)
class Recording:
    signal: np.ndarray  # (leads, samples)
    fs: float
    at: np.ndarray
    labels: np.ndarray  # (3, samples): what a beat there would be, and the rhythm of the atria and of the ventricles
    probes: np.ndarray | None = None
    """(leads, places, samples) from elsewhere in the record, if there is more of it."""

    @classmethod
    def blank(cls, signal: np.ndarray, fs: float, at: np.ndarray, beat: int = Q) -> Recording:
        return cls(signal, fs, at, np.repeat(np.array([[beat], [ORDINARY], [ORDINARY]], np.uint8), signal.shape[1], 1))

    @property
    def record(self) -> Record:
        return Record.from_samples(self.signal, self.fs, [f"ECG{row}" for row in range(len(self.signal))])

    def paint(self, row: int, start_s: float, stop_s: float, bits: int) -> None:
        self.labels[row, max(0, round(start_s * self.fs)) : max(0, round(stop_s * self.fs))] = bits

    def paint_beats(self, at: np.ndarray, bits: np.ndarray) -> None:
        borders = np.r_[-np.inf, (at[1:] + at[:-1]) / 2, np.inf] / self.fs
        for time, first, last, own in zip(at / self.fs, borders, borders[1:], bits, strict=False):
            self.paint(BEAT, max(first, time - _MATCH_S), min(last, time + _MATCH_S), own)

    def paint_runs(self) -> None:
        """From four quick ventricular beats on it is tachycardia. Less, or its edges, may be."""
        times, is_v = self.at / self.fs, self.labels[BEAT, self.at] & ~np.uint8(F | NO_RUN) == V
        for first, last in runs_of(is_v[:-1] & is_v[1:]):
            self.paint(VENTRICLES, times[first] - 0.5, times[last] + 0.6, ORDINARY | VT)
            if last - first >= 3 and (times[last] - times[first]) / (last - first) < 0.56:
                self.paint(VENTRICLES, times[first] - 0.1, times[last] + 0.2, VT)


def detected(record: Record, detector: str = "neural") -> Beats:
    return beats_of(delineate(record, detector).in_time_order(), record.fs)[GLOBAL]


def _is_dominant(recording: Recording) -> np.ndarray:
    margin, times = round(MARGIN_S * recording.fs) + 2, recording.at / recording.fs
    padded = np.pad(recording.signal, ((0, 0), (margin, margin)), "edge")
    excerpts, _, live = Stretch(padded, recording.fs, -margin).around(recording.at)
    ordinary = ordinary_beat_in(probes_of(record := recording.record, record.leads), recording.fs)
    return morphology_of(excerpts, live, times, Frames.of(times), ordinary).is_dominant


def _holter(recording: Recording, header: Path) -> Recording:
    notes = wfdb.read_annotations(str(header.with_suffix("")), annotator="atr")
    is_beat = np.isin(notes.symbol, [*SYMBOLS, "!"]) & (notes.sample < recording.signal.shape[1])
    at, symbols = notes.sample[is_beat], np.array(notes.symbol)[is_beat]
    recording, bits = replace(recording, at=at), np.array([_ALLOWED.get(symbol, N) for symbol in symbols])
    rr = np.diff(at, prepend=2 * at[0] - at[1]) / recording.fs
    if header.parent.name == "mitdb":
        for name, start, stop in rhythms_in(header):
            recording.paint(
                ATRIA, start, stop, {"AFIB": FIBRILLATION, "AFL": FIBRILLATION | FLUTTER}.get(name, ORDINARY)
            )
            recording.paint(VENTRICLES, start, stop, VT | VF if name == "VFL" else ORDINARY)
        bits[(recording.labels[ATRIA, at] != ORDINARY) & np.isin(bits, (N, S))] = N | S
    else:  # these label no rhythms, and call the beats of fibrillation and of some tachycardias N
        plain = np.flatnonzero((bits == N) & (np.roll(bits, 1) == N))
        is_uneven = median_filter(np.abs(np.diff(np.log(rr[plain]), prepend=0)), 25) > 0.06
        is_fast = median_filter(rr[plain], 9) < 0.43
        has_premature = uniform_filter1d((bits == S).astype(float), 25)[plain] > 0.1  # which fibrillation has not
        for first, last in runs_of(is_uneven & ~has_premature | is_fast):
            recording.labels[ATRIA, at[plain[first]] : at[plain[last - 1]]] = ANY_RHYTHM
        bits[plain[is_fast]] = N | S
    recording.labels[BEAT] = Q
    recording.paint_beats(at, bits)
    for start, stop in runs_of(recording.labels[VENTRICLES] != ORDINARY):
        recording.labels[BEAT, start:stop] = V | Q
    recording.paint_runs()
    return recording


def _of_dominant_beats(recording: Recording, bits: int) -> None:
    """Where the labels say that the rhythm is not ventricular."""
    at = recording.at[_is_dominant(recording) & (recording.labels[VENTRICLES, recording.at] == ORDINARY)]
    recording.paint_beats(at, bits | recording.labels[BEAT, at] & NO_RUN)


def _malignant(recording: Recording, header: Path) -> Recording:
    recording.labels[ATRIA], earlier = ANY_RHYTHM, ORDINARY
    if header.parent.name == "cudb":  # it gives tachycardia no label
        recording.labels[VENTRICLES] = ANY_RHYTHM - VF
        for first, last in runs_of(median_filter(np.diff(recording.at) / recording.fs, 5) > 0.55):
            recording.labels[VENTRICLES, recording.at[first] : recording.at[last]] = ORDINARY
    for name, start, stop in rhythms_in(header):
        unclear = {"ASYS": ASYSTOLE, "HGEA": ORDINARY | VT, "VER": ANY_RHYTHM - VF, "B": ORDINARY | VT}
        bits = VT | VF if name in VENTRICULAR else unclear.get(name, ORDINARY)
        bits = earlier = (ORDINARY if earlier == ORDINARY else ANY_RHYTHM) if name == "NOISE" else bits
        if header.parent.name == "vfdb" or bits != ORDINARY:
            recording.paint(VENTRICLES, start, stop, bits)
        recording.paint(BEAT, start, stop, V | Q if name in VENTRICULAR else ANY_BEAT)
        recording.paint(ATRIA, start, stop, FIBRILLATION if name == "AFIB" else ANY_RHYTHM)
    may_be_paced = header.stem in _PACED_AT_CREIGHTON or any(name == "PM" for name, _, _ in rhythms_in(header))
    _of_dominant_beats(recording, N | S | PACED * may_be_paced)
    episodes, second = long_recording(header.parent.name, header.stem), round(recording.fs / 2)
    for places, rhythm, beat in ((episodes.tachycardia, VT, V), (episodes.chaos, VF, V | Q)):
        for at in (round(place * recording.fs / delineated.FS) for place in places):
            if recording.labels[VENTRICLES, at] == VT | VF:
                recording.labels[[BEAT, VENTRICLES], at - second : at + second] = [[beat], [rhythm]]
    return recording


@cache
def _model_labelled_alarms() -> list[dict[str, str]]:
    with Path(__file__).with_name("model_labelled_alarms.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def _alarm(recording: Recording, header: Path) -> Recording:
    """The experts judged the last seconds as a whole. Where a true alarm's episode lies is model-labelled."""
    end, is_false = recording.signal.shape[1] / recording.fs, "False alarm" in header.read_text()
    recording.labels[ATRIA], recording.labels[VENTRICLES] = ANY_RHYTHM, ORDINARY | VT if is_false else ANY_RHYTHM
    if is_false and "Flutter_Fib" not in header.read_text():  # tachycardia makes that alarm false
        recording.paint(VENTRICLES, end - _ALARM_S, end, ORDINARY)
        recording.paint(BEAT, end - _ALARM_S, end, ANY_BEAT | NO_RUN)
    for row in (row for row in _model_labelled_alarms() if row["record"] == header.stem):
        start, stop = float(row["start_s"]), float(row["stop_s"])
        rhythm, beat = {"VT": (VT, V), "VF": (VF, V | Q), "ASYS": (ASYSTOLE, Q), "IVR": (ORDINARY | VT, V)}[
            row["rhythm"]
        ]
        recording.paint(VENTRICLES, start, stop, rhythm)
        recording.paint(BEAT, start, stop, beat)
    spikes = np.r_[-np.inf, pacing_spikes(recording.signal, recording.fs, np.empty(0))]
    since = (recording.at - spikes[np.searchsorted(spikes, recording.at + 0.02 * recording.fs) - 1]) / recording.fs
    if (is_paced := since < 0.14).mean() > 0.5:
        recording.paint_beats(recording.at[is_paced], np.full(is_paced.sum(), PACED))
    return recording


def _resting(recording: Recording, header: Path) -> Recording:
    """A diagnosis speaks of the dominant beats. Every rhythm here that is not paced comes from above the ventricles."""
    text, rhythm = header.read_text(), header.stem.rstrip("0123456789")
    if header.parent.name == "ludb":
        rhythm = "AFIB" if "Atrial fibrillation" in text else "AF" if "Atrial flutter" in text else "SR"
    rr, is_dominant = np.diff(recording.at, prepend=np.nan), _is_dominant(recording)
    # LUDB names the extrasystoles of a sinus rhythm, but not every wide beat in fibrillation.
    is_plain = rhythm == "SI" or (header.parent.name == "ludb" and rhythm == "SR" and "extrasystole" not in text)
    bits = np.full(len(rr), {"AFIB": N | S, "AF": N | S, "AT": N | S, "VT": S}.get(rhythm, N))
    bits[(bits == N) & ~(rr > 0.92 * np.nanmedian(rr)) & (not is_plain)] = N | S
    bits[~is_dominant & (not is_plain)] = ANY_BEAT - PACED
    recording.labels[ATRIA] = {"AFIB": FIBRILLATION, "AF": FLUTTER, "AT": ANY_RHYTHM}.get(rhythm, ORDINARY)
    if "pacing" in text:
        bits, recording.labels[ATRIA] = np.where(is_dominant, PACED, ANY_BEAT), recording.labels[ATRIA] | ORDINARY
    recording.paint_beats(recording.at, bits)
    return recording


def load(header: Path) -> tuple[Recording, Beats]:
    """And the default detector's beats."""
    record = open_labelled(header)
    beats = detected(record)
    recording = Recording.blank(bridge_gaps(record.read()).astype(np.float32), record.fs, beats.samples, ANY_BEAT)
    labelled = {"vfdb": _malignant, "cudb": _malignant, "alarms": _alarm, "rdb": _resting, "ludb": _resting}
    if len(beats) > 2:
        recording = labelled.get(header.parent.name, _holter)(recording, header)
    for row in np.flatnonzero(np.diff(recording.at) > _PAUSE_S * record.fs) if header.parent.name != "alarms" else ():
        there = recording.labels[VENTRICLES, recording.at[row] : recording.at[row + 1]]
        there[there & ORDINARY > 0] |= ASYSTOLE
    return recording, beats
