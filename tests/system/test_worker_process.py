import os
import pickle
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from ecgview.cli.workers import workers
from ecgview.detectors import NAMES
from ecgview.detectors.runner import Runner
from ecgview.system import worker_process
from ecgview.system.worker_process import WorkerProcess


@pytest.fixture
def worker():
    with closing(WorkerProcess()) as started:
        yield started


def test_jobs_are_done_in_another_process_whatever_they_print(worker):
    jobs = [os.getpid, partial(os.write, 1, b"noise"), partial(bytes.upper, b"a" * 1_000_000)]
    there, written, large = (future.result() for future in list(map(worker.submit, jobs)))
    assert there != os.getpid() and (written, large) == (5, b"A" * 1_000_000) and not worker.failed


def test_jobs_are_done_here_once_it_has_been_killed(worker):
    os.kill(worker.submit(os.getpid).result(), 9)
    assert [worker.submit(os.getpid).result() for _ in range(2)] == [os.getpid()] * 2


def test_a_job_that_stalls_is_done_here(worker, monkeypatch):
    assert worker.submit(os.getpid).result() != os.getpid()
    monkeypatch.setattr(worker_process, "PATIENCE_S", 0.2)
    stall = partial(eval, f"__import__('time').sleep(600 * (__import__('os').getpid() != {os.getpid()})) or 'here'")
    assert worker.submit(stall).result(60) == "here" and worker.failed


def test_a_library_that_reads_standard_input_does_not_wait_for_an_order(worker):
    assert worker.submit(partial(os.read, 0, 1)).result(20) == b"" and not worker.failed


def test_a_batch_goes_on_when_a_process_of_its_pool_is_killed():
    die = f"__import__('os').getpid() == {os.getpid()} or __import__('os')._exit(1)"
    with workers(2) as submit:
        assert submit(eval, die)() is True and submit(os.getpid)() == os.getpid()


def test_a_job_that_fails_raises_its_own_error(worker):
    with pytest.raises(ValueError, match="ten"):
        worker.submit(partial(int, "ten")).result()


@pytest.mark.parametrize("name", NAMES)
def test_each_detectors_work_can_be_sent(name, record):
    runner = Runner(record, name)
    sent = pickle.loads(pickle.dumps(runner.portable_chunk(0, record.n_samples)))
    assert list(sent()) == list(runner.chunk(0, record.n_samples)) != []


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for the process in /proc")
def test_it_does_not_outlive_a_killed_program_even_in_the_middle_of_a_job():
    program = """
import functools, os, time
from ecgview.system.worker_process import WorkerProcess
worker = WorkerProcess()
there, _ = worker.submit(os.getpid), worker.submit(functools.partial(time.sleep, 120))
print(there.result(), flush=True)
os.kill(os.getpid(), 9)
"""
    there = int(subprocess.run([sys.executable, "-c", program], stdout=subprocess.PIPE).stdout)

    def is_alive():
        try:
            return "zombie" not in Path(f"/proc/{there}/status").read_text()
        except OSError:
            return False

    deadline = time.monotonic() + 30
    while is_alive() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not is_alive()
