"""A second Python process that works beside this one, so that the two do not take turns at one interpreter.

The pools of `multiprocessing` would run the program's main script again, leave their worker behind if the program were
killed, and cannot give up on one that stalls.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread, Timer
from typing import IO, Any

FLAG = "--worker-process"
_SIZE_BYTES = 8
PATIENCE_S = 30.0
"""For one job. They take about a second, and the first also waits for the libraries to load."""


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(_SIZE_BYTES) + message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    """Empty once the other side has gone."""
    return stream.read(int.from_bytes(stream.read(_SIZE_BYTES)))


def _program() -> list[str]:
    if not getattr(sys, "frozen", False):
        return [sys.executable, "-P", "-m", "ecgview"]
    return [str(Path(sys.executable).with_stem("ecgview"))]  # of a bundle's two programs, the one with standard streams


class WorkerProcess:
    """It only saves time: a job that fails or stalls there is done here, as are all later ones."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [*_program(), FLAG],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            start_new_session=True,  # Ctrl+C is for this process to handle
        )
        self._sending, self._receiving = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._pending = deque[Future[Any]]()
        self.failed = False

    @property
    def backlog(self) -> int:
        while self._pending and self._pending[0].done():
            self._pending.popleft()
        return len(self._pending)

    def submit[Result](self, job: Callable[[], Result]) -> Future[Result]:
        jobs, results = self._process.stdin, self._process.stdout
        assert jobs and results
        sent = self._sending.submit(lambda: _send(jobs, pickle.dumps(job, pickle.HIGHEST_PROTOCOL)))

        def collect() -> Result:
            if not self.failed:
                (watchdog := Timer(PATIENCE_S, self._process.kill)).start()
                try:
                    sent.result()
                    return pickle.loads(_receive(results))
                except Exception:
                    self.failed = True
                finally:
                    watchdog.cancel()
            return job()

        self._pending.append(future := self._receiving.submit(collect))
        return future

    def close(self) -> None:
        self.failed = True
        self._receiving.shutdown(wait=False, cancel_futures=True)
        self._process.kill()
        self._sending.shutdown()
        self._receiving.shutdown()
        with suppress(OSError), self._process:  # closes the pipes, which may hold half a job
            pass


def serve() -> None:
    """Does jobs until one fails or the program has gone. Its pipes have their own threads, so it never waits."""
    results, jobs, sending = os.fdopen(os.dup(1), "wb"), SimpleQueue[bytes](), ThreadPoolExecutor(1)
    os.dup2(2, 1)  # whatever a library prints must not pass for a result
    # On Windows, numpy's library inspects standard input as it loads, and so would wait for a read of it to end.
    orders = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        while message := _receive(orders):
            jobs.put(message)
        os._exit(0)

    Thread(target=listen, daemon=True).start()
    try:
        while True:
            sending.submit(_send, results, pickle.dumps(pickle.loads(jobs.get())(), pickle.HIGHEST_PROTOCOL))
    finally:
        os._exit(1)
