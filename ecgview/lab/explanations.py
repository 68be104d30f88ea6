"""What each stage of each detector shows."""

import tomllib
from functools import cache
from pathlib import Path

_RESOURCES = Path(__file__).parents[1] / "resources"


@cache
def _stages() -> dict[str, dict[str, str]]:
    return tomllib.loads((_RESOURCES / "stages.toml").read_text(encoding="utf-8"))


def explanation(detector: str, stage: str) -> str:
    return " ".join(_stages().get(detector, {}).get(stage, "").split())


def lessons() -> str:
    """Markdown."""
    return (_RESOURCES / "lessons.md").read_text(encoding="utf-8")
