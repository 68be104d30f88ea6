"""The labelled recordings, the detector's beats in them, and which fold each patient is in."""

import csv
import re
import zlib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import wfdb

from ecgview import delineate
from ecgview.analysis.classifier.excerpts import excerpts_of
from ecgview.analysis.classifier.frames import Frames
from ecgview.analysis.classifier.morphology import morphology_of
from ecgview.analysis.intervals import GLOBAL, beats_of
from ecgview.beats import FIBRILLATION, FLUTTER, SYMBOLS
from ecgview.record import Record
from tools.common import DATA, headers, open_labelled

FOLDS = 4
HOLTER, RESTING = ("mitdb", "qtdb"), ("rdb", "chapman", "ludb")
N, S, V, Q = 1, 2, 4, 8
"""Bits of `Recording.allowed`. Where the labels leave a choice, any allowed class is right."""
ANY = N | S | V | Q
UNKNOWN = -1
_ALLOWED = {
    **dict.fromkeys("AaJSj", S), **dict.fromkeys("VEr", V), **dict.fromkeys("en", N | S), "F": N | V, "Q": ANY, "?": ANY
}  # fmt: skip
_SAME_PATIENT = {"202": "201", "sele0126": "sele0124"}
_PREMATURE_CODES = ("284470004", "427172004", "17338001", "251173003", "11157007", "251180001", "75532003", "426995002")
_MATCH_S = 0.15


@dataclass(frozen=True)
class Recording:
    signal: np.ndarray  # (leads, samples)
    fs: float
    at: np.ndarray
    allowed: np.ndarray
    fibrillation: np.ndarray  # 1, 0 or UNKNOWN

    @property
    def record(self) -> Record:
        return Record.from_samples(self.signal, self.fs, [f"ECG{row}" for row in range(len(self.signal))])

    def take(self, rows: np.ndarray) -> "Recording":
        return replace(self, at=self.at[rows], allowed=self.allowed[rows], fibrillation=self.fibrillation[rows])

    def found_at(self, at: np.ndarray) -> "Recording":
        """The labels carried over to a detector's beats. A beat that matches none is an artefact."""
        nearest = np.searchsorted((self.at[1:] + self.at[:-1]) / 2, at)
        distance = np.abs(self.at[nearest] - at)
        least = np.full(len(self.at), np.inf)
        np.minimum.at(least, nearest, distance)
        real = (distance <= _MATCH_S * self.fs) & (distance == least[nearest])
        return replace(self.take(nearest), at=at, allowed=np.where(real, self.allowed[nearest], Q))


def labelled_headers(database: str) -> list[Path]:
    return [path for path in headers(database) if database not in HOLTER or path.with_suffix(".atr").exists()]


def fold_of(header: Path) -> int:
    """The fold whose model never trained on a record's patient."""
    name = re.sub(r"^sel(?=[12]\d\d$)", "", header.stem)
    if header.parent.name == "pdb" and (source := re.search(r"#.*\b([12]\d\d)\b", header.read_text())):
        name = source[1]
    return zlib.crc32(_SAME_PATIENT.get(name, name).encode()) % FOLDS


def detected(header: Path, work: Path) -> tuple[np.ndarray, np.ndarray]:
    """The times and limits of the default detector's beats."""
    path = work / "detections" / f"{header.parent.name}-{header.stem}.npz"
    if not path.exists():
        record = open_labelled(header)
        beats = beats_of(delineate(record).in_time_order(), record.fs)[GLOBAL]
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, at=beats.samples, limits=beats.limits)
    with np.load(path) as stored:
        return stored["at"], stored["limits"]


def _annotated(header: Path, signal: np.ndarray, fs: float) -> Recording:
    notes = wfdb.rdann(str(header.with_suffix("")), "atr")
    rows, rhythm = [], ""
    for at, symbol, note in zip(notes.sample, notes.symbol, notes.aux_note, strict=True):
        if symbol == "+" and note.startswith("("):
            rhythm = note[1:].strip("\0 ")
        elif symbol == "!":
            rows.append((at, V | Q, UNKNOWN))
        elif symbol in SYMBOLS:
            allowed = _ALLOWED.get(symbol, N)
            if rhythm in (FIBRILLATION, FLUTTER) and allowed & (N | S):
                allowed |= N | S
            rows.append((at, allowed, UNKNOWN if rhythm == FLUTTER else int(rhythm == FIBRILLATION)))
    return Recording(signal, fs, *np.array(rows).T)


@cache
def _cart_rhythms() -> dict[str, str]:
    with (DATA / "chapman-cart.csv").open(newline="") as file:
        return {row["record"]: row["rhythm"] for row in csv.DictReader(file)}


def diagnosis(header: Path) -> tuple[int, int]:
    """What a resting ECG's diagnosis says of all its beats: the allowed classes, and whether they fibrillate."""
    text = header.read_text()
    if header.parent.name == "ludb":
        rhythm = "AFIB" if "Atrial fibrillation" in text else "AF" if "Atrial flutter" in text else "SR"
        plain = "extrasystole" not in text
    elif header.parent.name == "chapman":
        rhythm, plain = _cart_rhythms()[header.stem], not any(code in text for code in _PREMATURE_CODES)
    else:
        # RDB does not say which records have ectopic beats. Those with sinus irregularity are too instructive to lose.
        rhythm = header.stem.rstrip("0123456789")
        plain = rhythm == "SI"
    allowed = ANY if not plain else N | S if rhythm in ("AFIB", "AF") else N
    return allowed, UNKNOWN if rhythm in ("AF", "AT") else int(rhythm == "AFIB")


def load(header: Path, at: np.ndarray) -> Recording:
    """A recording with labels for the beats at some samples."""
    record = open_labelled(header)
    signal = np.nan_to_num(record.read())
    if header.parent.name in HOLTER:
        return _annotated(header, signal, record.fs).found_at(at)
    allowed, fibrillation = (np.full(len(at), value) for value in diagnosis(header))
    if allowed[0] == ANY:
        # Every resting ECG here has a supraventricular rhythm, however wide its dominant beats are.
        times, (excerpts, _, live) = at / record.fs, excerpts_of(record, at)
        allowed[morphology_of(excerpts, live, times, Frames.of(times)).ordinary] = N | S
    return Recording(signal, record.fs, at, allowed, fibrillation)
