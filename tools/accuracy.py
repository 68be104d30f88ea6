"""Regenerates the tables of docs/accuracy.md. It needs the `peers` extra and takes about five minutes."""

from collections.abc import Iterable, Sequence

import numpy as np

from ecgview.analysis.scoring import CSE_LIMITS_MS, Score
from ecgview.detectors import NAMES
from ecgview.formats.references import load_reference
from ecgview.waves import KINDS, OFFSET, ONSET, POINTS, QRS, P, Waves
from tools.benchmark import Benchmark, command_line, figure, hardware, require, share, table
from tools.common import DATA, open_labelled
from tools.peers import PEERS, modules_of
from tools.results import Results, failure_rate, run

PAGE = "docs/accuracy.md"
METHODS = [name for name in NAMES if name != "neural"]
CLEAN = ["100", "101", "103", "112", "115", "117"]
EXCERPTS = ["sel100", "sel103", "sel116", "sel117"]
"""Those of its paper's records in which the QT Database has waves marked."""
PUBLISHED_BEATS = {"li": "0.15", "pan-tompkins": "0.68"}
PUBLISHED_WAVES = {
    "burton-krahn": "see below",
    "li": "none",
    "chouhan": "96.95 / 98.56 / 98.01 found, CSE",
    "gonzalez": "P 96.47 found, none false, own data",
}
DELINEATING_PEERS = ["neurokit_dwt", "prominence"]
BOUNDARIES = [f"{KINDS[kind]} {POINTS[point]}" for kind, point in CSE_LIMITS_MS]
CASES = 25
ARRHYTHMIAS = {
    "119": "Ventricular bigeminy and trigeminy",
    "233": "Many ventricular beats",
    "221": "Fibrillation with ventricular beats",
    "203": "Fibrillation and flutter with ventricular beats",
}
PR_S = 0.05, 0.33


def p_in_arrhythmia(benchmark: Benchmark, results: Results) -> None:
    rows = []
    for header, found in results.waves.items():
        if header.stem in ARRHYTHMIAS:
            record = open_labelled(header)
            labels = load_reference("atr", record).beats
            p = np.sort(found.anchor[found.kind == P])
            latest, earliest = (p.searchsorted(labels.at - seconds * record.fs) for seconds in PR_S)
            has_p = [(latest > earliest)[labels.symbol == symbol] for symbol in "NV"]
            rows.append([header.stem, ARRHYTHMIAS[header.stem], *(share(has.sum(), len(has), 1) for has in has_p)])
    benchmark.publish("arrhythmia", table(["Record", "Rhythm", "Normal beats with a P, %", "Ventricular, %"], rows))


def beats(benchmark: Benchmark) -> dict[str, float]:
    """Returns each method's seconds per lead-hour."""
    rows, speeds = [], {}
    for method in METHODS:
        results = run(method, benchmark.headers("mitdb"), first_lead=True)
        speeds[method], score = results.seconds_per_lead_hour, results.score()
        every, clean = score.tallies[QRS], results.score(CLEAN).tallies[QRS]
        figures = failure_rate(score), PUBLISHED_BEATS.get(method, ""), figure(every.f1, 2), figure(clean.f1, 2)
        rows.append([f"`{method}`", every.missed, every.false, *figures])
        if method == "gonzalez":
            p_in_arrhythmia(benchmark, results)
    header = ["Method", "Missed", "False", "Failures, %", "In its paper", "F1, %", "F1 on the clean records"]
    benchmark.publish("beats", table(header, rows))
    return speeds


def p_in_fibrillation(results: Results) -> str:
    kinds = Waves.join(w for header, w in results.waves.items() if "Atrial fibrillation" in header.read_text()).kind
    return share((kinds == P).sum(), (kinds == QRS).sum(), 1)


def boundary_errors(score: Score) -> list[np.ndarray]:
    return [score.tallies[kind].errors(point) for kind, point in CSE_LIMITS_MS]


def spread(ms: np.ndarray) -> str:
    return f"{ms.mean():+.1f} ± {ms.std():.1f}" if len(ms) else "-"


def cases(benchmark: Benchmark, results: Results) -> None:
    """The layout of Chouhan's Table 1, on evenly spaced records."""
    names = sorted((header.stem for header in results.waves), key=int)
    names = names[:: max(1, len(names) // CASES)][:CASES]
    medians = np.array(
        [[np.median(ms) if len(ms) else np.nan for ms in boundary_errors(results.score([name]))] for name in names]
    )
    rows = [
        [str(number), name, *("-" if np.isnan(ms) else str(round(ms)) for ms in row)]
        for number, (name, row) in enumerate(zip(names, medians, strict=True), 1)
    ]
    rows.append(["", "Mean ± SD", *(spread(column[~np.isnan(column)]) for column in medians.T)])
    benchmark.publish("cases", table(["No.", "Record", *(f"{name}, ms" for name in BOUNDARIES)], rows))


def validation(benchmark: Benchmark) -> None:
    """The layout of Burton-Krahn's Figure 6, where a misplaced wave counts as missed."""
    results = run("burton-krahn", [DATA / "qtdb" / f"{name}.hea" for name in EXCERPTS], first_lead=True)

    def counts(score: Score) -> list[int]:
        return [n for t in score.tallies for n in (t.labelled, t.found - t.misplaced, t.missed + t.misplaced)]

    def shares(label: str, texts: Iterable[str]) -> list[str]:
        return [label, *(cell for text in texts for cell in ("", text, ""))]

    whole = results.score()
    rows: list[Sequence[object]] = [[name.removeprefix("sel"), *counts(results.score([name]))] for name in EXCERPTS]
    rows += [
        ["Totals", *counts(whole)],
        shares("Accuracy, %", (share(t.found - t.misplaced, t.labelled, 2) for t in whole.tallies)),
        shares("Found at all, %", (figure(t.sensitivity, 2) for t in whole.tallies)),
        shares("The paper's accuracy, %", ("98.41", "99.52", "98.63")),
    ]
    header = ["Rec", *(f"{kind} {column}" for kind in KINDS for column in ("Tot", "Corr", "Miss"))]
    benchmark.publish("validation", table(header, rows))


def waves(benchmark: Benchmark) -> None:
    rows, errors = [], []
    for method in [*PUBLISHED_WAVES, *DELINEATING_PEERS]:
        results = run(method, benchmark.headers("ludb"))
        score, name = results.score(), PEERS[method].label if method in PEERS else f"`{method}`"
        found = " / ".join(figure(tally.sensitivity, 2) for tally in score.tallies)
        false = " / ".join(share(tally.false, tally.labelled, 1) for tally in score.tallies)
        figures = p_in_fibrillation(results), figure(score.corrections_per_100, 1)
        rows.append([name, found, false, *figures, PUBLISHED_WAVES.get(method, "")])
        errors.append([name, *map(spread, boundary_errors(score))])
        if method == "chouhan":
            cases(benchmark, results)
    score = run("pan-tompkins", benchmark.headers("ludb")).score()
    errors.insert(len(PUBLISHED_WAVES), ["`pan-tompkins`", *map(spread, boundary_errors(score))])
    ms = score.tallies[QRS].errors_ms
    durations = ms[:, OFFSET] - ms[:, ONSET]
    remark = f"The QRS duration of `pan-tompkins` is off by {spread(durations[~np.isnan(durations)])} ms."
    header = ["Method", "Found, %", "False, %", "P in fibrillation, % of beats", "Corrections per 100", "In its paper"]
    benchmark.publish("waves", table(header, rows))
    errors.append(["Chouhan's paper, CSE", "+3.2 ± 9.2", "+9.4 ± 27.6", "-7.5 ± 6.6", "+0.9 ± 9.2", "-18.5 ± 14.4"])
    errors.append(["CSE limit on the SD", *map(str, CSE_LIMITS_MS.values())])
    benchmark.publish("boundaries", f"{table(['Method', *BOUNDARIES], errors)}\n\n{remark}")


def speed(benchmark: Benchmark, ours: dict[str, float]) -> None:
    headers = benchmark.headers("mitdb")
    few = [header for header in headers if header.stem in CLEAN[:4]]  # the DWT is too slow for all
    dwt = run("neurokit_dwt", few, first_lead=True).seconds_per_lead_hour
    compiled = run("sleepecg", headers, first_lead=True).seconds_per_lead_hour
    rows = [[f"`{method}`", f"{seconds:.3f}", f"{dwt / seconds:.0f}×"] for method, seconds in ours.items()]
    rows += [["NeuroKit2 DWT", f"{dwt:.2f}", "1×"], ["SleepECG", f"{compiled:.3f}", f"{dwt / compiled:.0f}×"]]
    remark = (
        f"`pan-tompkins` takes {ours['pan-tompkins'] / compiled:.1f} times as long as SleepECG's C code. {hardware()}."
    )
    header = ["Method", "Seconds per lead-hour", "Speed against the DWT"]
    benchmark.publish("speed", f"{table(header, rows)}\n\n{remark}")


def main() -> None:
    benchmark = Benchmark(PAGE, command_line("accuracy", __doc__).parse_args().trial)
    require(["mitdb", "ludb", "qtdb"], modules_of([*DELINEATING_PEERS, "sleepecg"]))
    speed(benchmark, beats(benchmark))
    waves(benchmark)
    validation(benchmark)


if __name__ == "__main__":
    main()
