"""Regenerates the tables of the model card, on the validation patients only. It needs the `peers` extra."""

import re
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from ecgview import delineate
from ecgview.analysis.matching import match_waves
from ecgview.analysis.scoring import compare
from ecgview.export.files import write_csv
from ecgview.export.waves_csv import COLUMNS, wave_rows
from ecgview.formats.references import load_reference
from ecgview.lab.noise import Noise
from ecgview.labels import Labels
from ecgview.record import Record
from ecgview.waves import QRS
from tools import accuracy
from tools.common import DATA, KINDS, failure_rate, hardware, headers, open_labelled, publish, run_peer, score, table
from tools.training.split import split

PAGE = "resources/model-card.md"
HELD_OUT = split()["validation"]
PEERS = {
    "openecg": "openecg (trained on LUDB and the QT Database)",
    "prominence": "prominence-delineator",
    "neurokit_dwt": "NeuroKit2 DWT",
}
NOISES = {"Baseline wander": Noise(wander_mv=1), "Mains hum": Noise(hum_mv=1), "Muscle-like": Noise(muscle_mv=1)}
LEVELS_DB = (24, 18, 12, 6, 0)


def detect(database, output, spoil=Record.read):
    rows = [COLUMNS]
    for record in map(open_labelled, headers(database, HELD_OUT[database])):
        rows += wave_rows(record.name, delineate(Record.from_samples(spoil(record), record.fs, record.leads), "neural"))
    write_csv(output, rows)


def speed(folder):
    rows = []
    for database, label in (("ludb", "LUDB, 10 s each"), ("mitdb", "MIT-BIH, 30 min each")):
        ours = accuracy.detect("neural", database, folder / "timed.csv", first_lead=False)
        peer = run_peer("openecg", DATA / database, folder / "peer.csv", first_lead=database != "ludb")
        rows.append([label, f"{ours:.2f}", f"{peer:.2f}", f"{peer / ours:.1f}×"])
    text = table(["Records", "`neural`, one thread", "openecg, two threads", "Speed against openecg"], rows)
    publish(PAGE, "speed", f"{text}\n\nMeasured on {hardware()}.")


def f1(result):
    return " / ".join(f"{result[kind]['f1']:.2f}" if result[kind]["labelled"] else "-" for kind in KINDS)


def figures(results):
    ludb, qtdb, mitdb = results
    corrections = (f"{result['corrections_per_100']:.1f}" for result in (ludb, qtdb))
    return [next(corrections), f1(ludb), next(corrections), f"{failure_rate(mitdb):.2f}"]


def against_peers(folder):
    rows = []
    for database, names in HELD_OUT.items():
        detect(database, folder / f"{database}.csv")
        (folder / database).mkdir()
        for file in (file for name in names for file in (DATA / database).glob(f"{name}.*")):
            shutil.copyfile(file, folder / database / file.name)
    for label, lead in (("`neural`, fused rows", "all"), ("`neural`, first lead", None)):
        rows.append(
            [
                label,
                *figures(
                    score(db, folder / f"{db}.csv", names, lead if db != "ludb" else None)
                    for db, names in HELD_OUT.items()
                ),
            ]
        )
    for peer, label in PEERS.items():
        results = []
        for database, names in HELD_OUT.items():
            run_peer(peer, folder / database, folder / "peer.csv", first_lead=database != "ludb")
            results.append(score(database, folder / "peer.csv", names))
        rows.append([label, *figures(results)])
    header = ["", "LUDB, corrections", "LUDB, F1 of P / QRS / T", "QT Database, corrections", "MIT-BIH, failures, %"]
    share = wrong_in_least_confident_fifth()
    remark = f"The least confident fifth of `neural`'s LUDB waves holds {share:.1f} % of the wrong ones."
    publish(PAGE, "peers", f"{table(header, rows)}\n\n{remark}")


def wrong_in_least_confident_fifth():
    confidence, wrong = [], []
    for record in map(open_labelled, headers("ludb", HELD_OUT["ludb"])):
        reference, waves = load_reference("leads", record), delineate(record, "neural")
        result = compare(reference, Labels("neural", waves), record)
        misplaced = set(result.misplaced)
        paired = waves.take(match_waves(reference.waves, waves, record.fs)[1])
        confidence += [*paired.confidence, *result.false.confidence]
        wrong += [*(wave in misplaced for wave in paired), *[True] * len(result.false)]
    ranked = np.array(wrong)[np.argsort(confidence)]
    return 100 * ranked[: len(ranked) // 5].sum() / ranked.sum()


def by_rhythm(folder):
    groups = defaultdict(list)
    for header in headers("ludb", HELD_OUT["ludb"]):
        notes = header.read_text()
        rhythm = re.search(r"Rhythm: ([^.,]*)", notes)[1]
        groups[f"{rhythm}, complete block, paced" if "III degree" in notes else rhythm].append(header.stem)
    rows = []
    for rhythm, names in sorted(groups.items()):
        result = score("ludb", folder / "ludb.csv", names)
        rows.append([rhythm, len(names), f"{result['corrections_per_100']:.1f}", f1(result), result["P"]["false"]])
    publish(PAGE, "rhythms", table(["Rhythm", "Records", "Corrections", "F1 of P / QRS / T", "False P"], rows))


def with_noise(kind, level_db):
    def spoil(record):
        samples = record.read()
        noise = NOISES[kind].samples(samples.shape, record.fs, seed=int(record.name))
        return samples + noise * samples.std(axis=1, keepdims=True) * 10 ** (-level_db / 20)

    return spoil


def by_noise(folder):
    rows = []
    for kind in NOISES:
        rows.append([kind])
        for level in LEVELS_DB:
            detect("ludb", folder / "noisy.csv", with_noise(kind, level))
            result = score("ludb", folder / "noisy.csv", HELD_OUT["ludb"])
            rows[-1].append(f"{result['corrections_per_100']:.1f} ({result[KINDS[QRS]]['f1']:.2f})")
    publish(PAGE, "noise", table(["Noise", *(f"{level} dB" for level in LEVELS_DB)], rows))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for section in (speed, against_peers, by_rhythm, by_noise):
            section(Path(scratch))
