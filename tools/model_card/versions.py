"""Runs `neural` as it is, and as an earlier commit had it."""

import io
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ecgview import delineate
from ecgview.detectors import load_detector
from ecgview.record import Record
from ecgview.waves import Wave, Waves
from tools.common import ROOT

_SERVER = """
import pickle, sys
from ecgview import delineate
from ecgview.detectors import load_detector
from ecgview.record import Record

answer = load_detector("neural").version
while True:
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.flush()
    if not sys.stdin.buffer.peek():
        break
    answer = [tuple(wave) for wave in delineate(Record.from_samples(*pickle.load(sys.stdin.buffer)), "neural")]
"""


class Version(NamedTuple):
    name: str
    delineate: Callable[[Record], Waves]


def current() -> Version:
    return Version(load_detector("neural").version, lambda record: delineate(record, "neural"))


@contextmanager
def earlier(commit: str) -> Iterator[Version]:
    """Its own weights and its own code, in a process whose working folder holds that commit."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"git cannot read {commit}: {archive.stderr.decode(errors='replace').strip()}")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        command, pipe = [sys.executable, "-c", _SERVER], subprocess.PIPE
        with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe) as server:

            def ask(record: Record | None) -> Any:
                assert server.stdin and server.stdout
                if record:
                    pickle.dump((record.read(), record.fs, record.leads), server.stdin)
                    server.stdin.flush()
                return pickle.load(server.stdout)

            def find(record: Record) -> Waves:
                return Waves.from_rows((Wave(*row) for row in ask(record)), record.leads)

            yield Version(str(ask(None)), find)
