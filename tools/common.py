"""What the benchmarks share: the data, the independent scorer, the peers, and the manual's tables."""

import json
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

from ecgview import open_record

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("ECGVIEW_DATA", ROOT.parent / "shared" / "data"))
SCORER, PEERS = DATA.parent / "tools" / "score.py", DATA.parent / "tools" / "peers.py"
KINDS = ("P", "QRS", "T")


def python(*arguments, timeout=None):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True, timeout=timeout
    ).stdout


def headers(database, names=None):
    return [path for path in sorted((DATA / database).glob("*.hea")) if names is None or path.stem in names]


def open_labelled(header):
    """LUDB's headers scale every lead to 1 mV; its stored integers are microvolts."""
    return open_record(header, gain=1000 if header.parent.name == "ludb" else None)


def fibrillation_records():
    return [path.stem for path in headers("ludb") if "Atrial fibrillation" in path.read_text()]


def score(database, waves_csv, names=None, lead=None):
    options = [*(["--records", ",".join(names)] if names else []), *(["--lead", lead] if lead else [])]
    return json.loads(python(SCORER, database, DATA / database, waves_csv, "--json", *options))


def run_peer(peer, folder, waves_csv, first_lead=False):
    """Returns the peer's seconds per lead-hour."""
    report = python(PEERS, peer, folder, waves_csv, *["--first-lead"] * first_lead)
    return float(re.search(r"([\d.]+) s per lead-hour", report)[1])


def failure_rate(result):
    beats = result["QRS"]
    return 100 * (beats["missed"] + beats["false"]) / beats["labelled"]


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def hardware():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def publish(page, section, text):
    """Print a table, and put it between its two markers in a page of the manual."""
    print(text, end="\n\n", flush=True)
    path, marker = ROOT / page, f"<!-- {section} -->"
    before, _, after = path.read_text(encoding="utf-8").split(marker)
    path.write_text(f"{before}{marker}\n{text}\n{marker}{after}", encoding="utf-8")
