"""Regenerates the tables of the model card, on the validation patients only. It needs the `peers` extra."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ecgview.analysis.matching import match_waves
from ecgview.analysis.scoring import Score, compare
from ecgview.formats.references import load_reference
from ecgview.lab.noise import Noise
from ecgview.labels import Labels
from ecgview.record import Record
from ecgview.waves import QRS, P
from tools.benchmark import Benchmark, command_line, figure, hardware, require, share, table
from tools.common import open_labelled
from tools.peers import PEERS, modules_of
from tools.results import Results, failure_rate, run

PAGE = "resources/model-card.md"
DATABASES = ("ludb", "qtdb", "mitdb")
COMPARED = ("openecg", "prominence", "neurokit_dwt")
NOISES = {"Baseline wander": Noise(wander_mv=1), "Mains hum": Noise(hum_mv=1), "Muscle-like": Noise(muscle_mv=1)}
LEVELS_DB = (24, 18, 12, 6, 0)


def speed(benchmark: Benchmark) -> None:
    rows = []
    for database, label in (("ludb", "LUDB, 10 s each"), ("mitdb", "MIT-BIH, 30 min each")):
        ours = run("neural", benchmark.headers(database)).seconds_per_lead_hour
        peer = run("openecg", benchmark.headers(database), first_lead=database != "ludb").seconds_per_lead_hour
        rows.append([label, f"{ours:.2f}", f"{peer:.2f}", f"{peer / ours:.1f}×"])
    text = table(["Records", "`neural`, one thread", "openecg, two threads", "Speed against openecg"], rows)
    benchmark.publish("speed", f"{text}\n\nMeasured on {hardware()}.")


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
    held = wrong_in_least_confident_fifth(ours["ludb"])
    remark = f"The least confident fifth of `neural`'s LUDB waves holds {held} % of the wrong ones."
    benchmark.publish("peers", f"{table(header, rows)}\n\n{remark}")


def wrong_in_least_confident_fifth(ludb: Results) -> str:
    confidence, wrong = [], []
    for header, waves in ludb.waves.items():
        record = open_labelled(header)
        reference = load_reference("leads", record)
        result = compare(reference, Labels("neural", waves), record)
        misplaced = set(result.misplaced)
        paired = waves.take(match_waves(reference.waves, waves, record.fs)[1])
        confidence += [*paired.confidence, *result.false.confidence]
        wrong += [*(wave in misplaced for wave in paired), *[True] * len(result.false)]
    ranked = np.array(wrong)[np.argsort(confidence)]
    return share(ranked[: len(ranked) // 5].sum(), ranked.sum(), 1)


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
    benchmark = Benchmark(PAGE, command_line("model_card", __doc__).parse_args().trial)
    require(DATABASES, modules_of(COMPARED))
    speed(benchmark)
    ours = {database: run("neural", benchmark.headers(database, held_out=True)) for database in DATABASES}
    against_peers(benchmark, ours)
    by_rhythm(benchmark, ours["ludb"])
    by_noise(benchmark)


if __name__ == "__main__":
    main()
