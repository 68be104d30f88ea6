"""Times `ecgview detect` against openecg. Processor time on one thread each depends little on other load."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools.benchmark import Benchmark, hardware, progress, table
from tools.common import ROOT, open_labelled
from tools.peers import openecg_points


def _ours(headers: list[Path]) -> float:
    """The whole command: starting, reading, detecting and writing."""
    before = os.times()
    with tempfile.TemporaryDirectory() as folder:
        words = ["detect", *headers, "--detector", "neural", "--jobs", "1", "-o", Path(folder) / "waves.csv"]
        subprocess.run([sys.executable, "-m", "ecgview", *map(str, words)], cwd=ROOT, check=True, capture_output=True)
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return seconds / sum(len(record.leads) * record.duration_s / 3600 for record in map(open_labelled, headers))


def _openecg(headers: list[Path]) -> float:
    """Detection alone, of the first lead. The first record pays for loading and does not count."""
    spent = []
    for record in map(open_labelled, progress(headers, "openecg")):
        signal, start = record.read()[0].astype(float), time.process_time()
        openecg_points(signal, round(record.fs), threads=1)
        spent.append((time.process_time() - start, record.duration_s / 3600))
    seconds, hours = map(sum, zip(*spent[1:], strict=True))
    return seconds / hours


def speed(benchmark: Benchmark) -> None:
    rows = []
    for database, label in (("mitdb", "MIT-BIH, 30 min each"), ("ludb", "LUDB, 10 s each")):
        ours, peer = _ours(benchmark.headers(database)), _openecg(benchmark.headers(database, held_out=True))
        rows.append([label, f"{ours:.2f}", f"{peer:.2f}", f"{peer / ours:.1f}×"])
    text = table(["Records", "`ecgview detect`", "openecg", "Speed against openecg"], rows)
    benchmark.publish("speed", f"{text}\n\nMeasured on {hardware()}.")
