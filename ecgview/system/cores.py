"""How much may run at once."""

import os

_MOST_PROCESSES_ON_WINDOWS = 61
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def usable_cores() -> int:
    return min(os.process_cpu_count() or 1, _MOST_PROCESSES_ON_WINDOWS)


def keep_blas_to_one_thread() -> None:
    """Its threads spin after each small product, on cores that other jobs need. Call this before numpy is loaded."""
    for name in _BLAS_THREADS:
        os.environ.setdefault(name, "1")
