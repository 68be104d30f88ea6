"""What each stage of each detector shows."""

import tomllib
from functools import cache

from ecgview.system.folders import resource


@cache
def _stages() -> dict[str, dict[str, str]]:
    return tomllib.loads(resource("stages.toml").read_text(encoding="utf-8"))


def explanation(detector: str, stage: str) -> str:
    return " ".join(_stages().get(detector, {}).get(stage, "").split())


def lessons() -> str:
    """Markdown."""
    return resource("lessons.md").read_text(encoding="utf-8")
