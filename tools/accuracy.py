"""Regenerates the tables of docs/accuracy.md. It needs the `peers` extra and takes about five minutes."""

import csv
import tempfile
import time
from collections import Counter
from pathlib import Path

from ecgview import delineate, open_record
from ecgview.detectors import NAMES
from ecgview.export.files import write_csv
from ecgview.export.waves_csv import COLUMNS, wave_rows
from ecgview.record import Record
from tools.common import (
    DATA,
    KINDS,
    failure_rate,
    fibrillation_records,
    hardware,
    headers,
    open_labelled,
    publish,
    run_peer,
    score,
    table,
)

PAGE = "docs/accuracy.md"
METHODS = [name for name in NAMES if name != "neural"]
CLEAN = ["100", "101", "103", "112", "115", "117"]
BURTON_KRAHN = [*CLEAN, "105", "111", "113", "116", "119", "202"]
PUBLISHED_BEATS = {"li": "0.15", "pan-tompkins": "0.68"}
PUBLISHED_WAVES = {
    "burton-krahn": "98.41 / 99.52 / 98.63 correct by eye, MIT-BIH",
    "li": "none",
    "chouhan": "96.95 / 98.56 / 98.01 found, CSE",
    "gonzalez": "P 96.47 found, none false, own data",
}
BOUNDARIES = [("P", "onset"), ("P", "offset"), ("QRS", "onset"), ("QRS", "offset"), ("T", "offset")]


def detect(method, database, output, first_lead):
    """Write the waves and return seconds per lead-hour, timed as the peers are: in memory, after one record."""
    rows, seconds, hours = [COLUMNS], 0, 0
    for number, header in enumerate(headers(database)):
        stored = open_labelled(header)
        leads = stored.leads[:1] if first_lead else stored.leads
        record = Record.from_samples(stored.read(leads=leads), stored.fs, leads)
        start = time.perf_counter()
        waves = delineate(record, method)
        if number:
            seconds, hours = seconds + time.perf_counter() - start, hours + len(leads) * record.duration_s / 3600
        rows += wave_rows(header.stem, waves)
    write_csv(output, rows)
    return seconds / hours


def beats(folder):
    rows, speeds = [], {}
    for method in METHODS:
        speeds[method] = detect(method, "mitdb", waves := folder / "beats.csv", first_lead=True)
        every, clean = score("mitdb", waves), score("mitdb", waves, CLEAN)["QRS"]
        counts = every["QRS"]["missed"], every["QRS"]["false"]
        figures = f"{failure_rate(every):.2f}", PUBLISHED_BEATS.get(method, ""), f"{every['QRS']['f1']:.2f}"
        rows.append([f"`{method}`", *counts, *figures, f"{clean['f1']:.2f}"])
        if method == "burton-krahn":
            own = score("mitdb", waves, BURTON_KRAHN)["QRS"]
    header = ["Method", "Missed", "False", "Failures, %", "In its paper", "F1, %", "F1 on the clean records"]
    found, false = 100 - 100 * own["missed"] / own["labelled"], 100 * own["false"] / own["labelled"]
    remark = f"On its paper's 12 records `burton-krahn` finds {found:.2f} % (paper: 99.52), with {false:.2f} % false."
    publish(PAGE, "beats", f"{table(header, rows)}\n\n{remark}")
    return speeds


def p_in_fibrillation(waves_csv):
    names = fibrillation_records()
    with waves_csv.open(newline="") as stream:
        counts = Counter(row["wave"] for row in csv.DictReader(stream) if row["record"] in names)
    return 100 * counts["P"] / counts["QRS"]


def waves(folder):
    rows, errors, speeds, output = [], [], {}, folder / "waves.csv"
    for method in [*PUBLISHED_WAVES, "neurokit_dwt", "prominence"]:
        if method in PUBLISHED_WAVES:
            detect(method, "ludb", output, first_lead=False)
        else:
            speeds[method] = run_peer(method, DATA / "ludb", output)
        result = score("ludb", output)
        name = {"neurokit_dwt": "NeuroKit2 DWT", "prominence": "prominence-delineator"}.get(method, f"`{method}`")
        found = " / ".join(f"{100 - 100 * result[k]['missed'] / result[k]['labelled']:.2f}" for k in KINDS)
        false = " / ".join(f"{100 * result[k]['false'] / result[k]['labelled']:.1f}" for k in KINDS)
        figures = f"{p_in_fibrillation(output):.1f}", f"{result['corrections_per_100']:.1f}"
        rows.append([name, found, false, *figures, PUBLISHED_WAVES.get(method, "")])
        errors.append([name, *("{mean:+.1f} ± {sd:.1f}".format(**result[k][point]) for k, point in BOUNDARIES)])
    header = ["Method", "Found, %", "False, %", "P in fibrillation, % of beats", "Corrections per 100", "In its paper"]
    publish(PAGE, "waves", table(header, rows))
    errors.append(["Chouhan's paper, CSE", "+3.2 ± 9.2", "+9.4 ± 27.6", "-7.5 ± 6.6", "+0.9 ± 9.2", "-18.5 ± 14.4"])
    errors.append(["CSE limit on the SD", 10.2, 12.7, 6.5, 11.6, 30.6])
    publish(PAGE, "boundaries", table(["Method", *(" ".join(boundary) for boundary in BOUNDARIES)], errors))


def speed(folder, ours):
    few = folder / "few"
    few.mkdir()
    for name in CLEAN[:4]:
        for file in (DATA / "mitdb").glob(f"{name}.*"):
            (few / file.name).write_bytes(file.read_bytes())
    dwt = run_peer("neurokit_dwt", few, folder / "peer.csv", first_lead=True)
    compiled = sleepecg_seconds()
    rows = [[f"`{method}`", f"{seconds:.3f}", f"{dwt / seconds:.0f}×"] for method, seconds in ours.items()]
    rows += [["NeuroKit2 DWT", f"{dwt:.2f}", "1×"], ["SleepECG", f"{compiled:.3f}", f"{dwt / compiled:.0f}×"]]
    remark = (
        f"`pan-tompkins` takes {ours['pan-tompkins'] / compiled:.1f} times as long as SleepECG's C code. {hardware()}."
    )
    publish(PAGE, "speed", f"{table(['Method', 'Seconds per lead-hour', 'Speed against the DWT'], rows)}\n\n{remark}")


def sleepecg_seconds():
    """The peers' script prints too few digits for a method this fast."""
    from sleepecg import detect_heartbeats

    times = []
    for record in map(open_record, headers("mitdb")):
        signal, start = record.read(leads=record.leads[:1])[0].astype(float), time.perf_counter()
        detect_heartbeats(signal, record.fs)
        times.append((time.perf_counter() - start) * 3600 / record.duration_s)
    return sum(times[1:]) / len(times[1:])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch), beats(Path(scratch)))
        waves(Path(scratch))
