import threading
from dataclasses import replace

import pytest

from ecgview.detectors import DEFAULT, load_detector, runner
from ecgview.review import completion
from tests.signals import ecg, write_wfdb


@pytest.fixture
def long_header(tmp_path):
    return write_wfdb(tmp_path, [ecg(250, 500)] * 2, 250, name="long")


@pytest.fixture
def replace_detector(monkeypatch):
    def put(run):
        detector = replace(load_detector(DEFAULT), run=run)
        monkeypatch.setattr(runner, "load_detector", lambda name: detector)

    return put


@pytest.fixture
def gate(monkeypatch, replace_detector):
    """Lets the detector do one chunk for each `release`. On one core, since threads would vie for the permits."""
    permits, real = threading.Semaphore(0), load_detector(DEFAULT).run
    monkeypatch.setattr(completion, "usable_cores", lambda: 1)
    replace_detector(lambda *arguments: permits.acquire(timeout=30) and real(*arguments))
    yield permits
    permits.release(100)
