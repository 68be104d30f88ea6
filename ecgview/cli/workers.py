"""Spreads work over the cores, and takes the results in order."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path
from threading import Thread
from typing import Any

from tqdm import tqdm

from ecgview.system.cores import usable_cores

_WORTH_PROCESSES_BYTES = 4 << 20
_MOST_ON_WINDOWS = 61
Submit = Callable[..., Callable[[], Any]]
"""Starts a function with some arguments, and returns how to wait for it."""


def ahead[Item](items: Iterable[Item], count: int) -> Iterator[Item]:
    """The same items, each taken some steps before it is handed on. That keeps workers busy and memory flat."""
    waiting: deque[Item] = deque()
    for item in items:
        waiting.append(item)
        if len(waiting) > count:
            yield waiting.popleft()
    yield from waiting


def default_jobs(paths: list[Path]) -> int:
    """Starting a process takes longer than a few short records do."""
    beside = (file for path in paths for file in (path, path.with_suffix(".dat")) if file.is_file())
    if len(paths) < 8 and sum(file.stat().st_size for file in beside) < _WORTH_PROCESSES_BYTES:
        return 1
    return usable_cores()


def _begin_work() -> None:
    def end_with(parent: BaseProcess) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=end_with, args=[multiprocessing.parent_process()], daemon=True).start()


@contextmanager
def workers(jobs: int) -> Iterator[Submit]:
    if jobs == 1:
        yield partial
        return
    # Spawning is what every system has. Ctrl+C is for this process to handle.
    pool = ProcessPoolExecutor(min(jobs, _MOST_ON_WINDOWS), multiprocessing.get_context("spawn"), _begin_work)

    def submit(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Once a worker has been killed, perhaps for lack of memory, this process does the rest."""

        def wait() -> Any:
            with suppress(BrokenProcessPool):
                return future.result()
            return function(*arguments)

        with suppress(BrokenProcessPool):
            future = pool.submit(function, *arguments)
            return wait
        return partial(function, *arguments)

    try:
        yield submit
    finally:
        pool.shutdown(cancel_futures=True)


def files_done(total: int) -> tqdm[Any]:
    shape = "{percentage:3.0f}%|{bar}| {n:.0f} of {total} files, {remaining} left"
    return tqdm(total=total, bar_format=shape, disable=None, leave=False)
