"""How much memory a process uses, as Linux tells it."""

from contextlib import suppress
from pathlib import Path


def _field_mb(file: Path, name: str) -> float:
    return int(next(line for line in file.read_text().splitlines() if line.startswith(f"{name}:")).split()[1]) / 1024


def peak_mb() -> float:
    return _field_mb(Path("/proc/self/status"), "VmHWM")


def family_mb(process: int) -> float:
    """Now, with its children, and shared pages counted once."""
    with suppress(OSError, StopIteration):  # it has just ended
        folder = Path(f"/proc/{process}")
        children = (int(child) for file in folder.glob("task/*/children") for child in file.read_text().split())
        return _field_mb(folder / "smaps_rollup", "Pss") + sum(map(family_mb, children))
    return 0
