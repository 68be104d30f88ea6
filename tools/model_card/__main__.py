"""Regenerates the tables of the model card. It needs the `peers` extra."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ecgview.analysis.scoring import Score
from ecgview.lab.noise import Noise
from ecgview.record import Record
from ecgview.waves import QRS, P
from tools import common
from tools.benchmark import Benchmark, command_line, figure, require, table
from tools.model_card.held_out import HeldOut
from tools.model_card.speed import speed
from tools.peers import PEERS, modules_of
from tools.results import Results, failure_rate, run

PAGE = "resources/model-card.md"
DATABASES = ("ludb", "qtdb", "mitdb")
FURTHER_DATA = ("rdb", "chapman", "chapman-cart.csv", "pdb", "noise")
"""`make data` does not bring these."""
COMPARED = ("openecg", "prominence", "neurokit_dwt")
NOISES = {"Baseline wander": Noise(wander_mv=1), "Mains hum": Noise(hum_mv=1), "Muscle-like": Noise(muscle_mv=1)}
LEVELS_DB = (24, 18, 12, 6, 0)


def f1(score: Score) -> str:
    return " / ".join(figure(tally.f1 if tally.labelled else None, 2) for tally in score.tallies)


def corrections(score: Score) -> str:
    return figure(score.corrections_per_100, 1)


def figures(results: dict[str, Results], fused: bool = False) -> list[str]:
    ludb, qtdb, mitdb = (results[database].score(fused=fused) for database in DATABASES)
    return [corrections(ludb), f1(ludb), corrections(qtdb), failure_rate(mitdb)]


def against_peers(benchmark: Benchmark, ours: dict[str, Results]) -> None:
    rows = [["`neural`, fused rows", *figures(ours, fused=True)], ["`neural`, first lead", *figures(ours)]]
    for peer in COMPARED:
        theirs = {db: run(peer, benchmark.headers(db, held_out=True), first_lead=db != "ludb") for db in DATABASES}
        rows.append([PEERS[peer].label, *figures(theirs)])
    header = ["", "LUDB, corrections", "LUDB, F1 of P / QRS / T", "QT Database, corrections", "MIT-BIH, failures, %"]
    benchmark.publish("peers", table(header, rows))


def by_rhythm(benchmark: Benchmark, ludb: Results) -> None:
    groups = defaultdict(list)
    for header in ludb.waves:
        notes = header.read_text()
        rhythm = re.findall(r"Rhythm: ([^.,]*)", notes)[0]
        groups[f"{rhythm}, complete block, paced" if "III degree" in notes else rhythm].append(header.stem)
    rows = []
    for rhythm, names in sorted(groups.items()):
        score = ludb.score(names)
        rows.append([rhythm, len(names), corrections(score), f1(score), score.tallies[P].false])
    benchmark.publish("rhythms", table(["Rhythm", "Records", "Corrections", "F1 of P / QRS / T", "False P"], rows))


def with_noise(kind: str, level_db: float) -> Callable[[Record], np.ndarray]:
    def spoil(record: Record) -> np.ndarray:
        samples = record.read()
        noise = NOISES[kind].samples(samples.shape, record.fs, seed=int(record.name))
        return samples + noise * samples.std(axis=1, keepdims=True) * 10 ** (-level_db / 20)

    return spoil


def by_noise(benchmark: Benchmark) -> None:
    rows = []
    for kind in NOISES:
        rows.append([kind])
        for level in LEVELS_DB:
            score = run("neural", benchmark.headers("ludb", held_out=True), read=with_noise(kind, level)).score()
            rows[-1].append(f"{corrections(score)} ({figure(score.tallies[QRS].f1, 2)})")
    benchmark.publish("noise", table(["Noise", *(f"{level} dB" for level in LEVELS_DB)], rows))


def main() -> None:
    parser = command_line("model_card", __doc__)
    parser.add_argument("--validation", action="store_true", help="only print the main table, for those patients")
    arguments = parser.parse_args()
    benchmark = Benchmark(PAGE, arguments.trial)
    if arguments.validation:
        print(HeldOut(benchmark, "validation").table())
        return
    require(DATABASES, modules_of(COMPARED))
    if absent := [name for name in FURTHER_DATA if not (common.DATA / name).exists()]:
        print(f"{common.DATA} lacks {', '.join(absent)}, so the first table stays as it is. See {PAGE}")
    else:
        benchmark.publish("unseen", HeldOut(benchmark, "test").table())
    ours = {database: run("neural", benchmark.headers(database, held_out=True)) for database in DATABASES}
    against_peers(benchmark, ours)
    by_rhythm(benchmark, ours["ludb"])
    by_noise(benchmark)
    speed(benchmark)


if __name__ == "__main__":
    main()
