"""What the `record` column calls a recording: its stem, or as much more of its path as tells it from a namesake."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path


def as_spelled(path: Path) -> Path:
    """Windows opens a file in any case of letters. Exports name it as it is spelled, not as it was typed."""
    if sys.platform == "win32" and (own := path.resolve().name).casefold() == path.name.casefold():
        return path.with_name(own) if own else path
    return path


def identity(path: Path) -> Path:
    """The same by whichever route the folder was reached. A linked file keeps the name that the user gave it."""
    return path.parent.resolve() / as_spelled(path).name


def spellings(path: Path) -> list[str]:
    """From the shortest to the longest: `1`, `1.hea`, `a/1`, `a/1.hea` and so on."""
    folders = identity(path).parent.parts
    return [
        Path(*folders[start:], name).as_posix()
        for start in range(len(folders), -1, -1)
        for name in (path.stem, path.name)
    ]


def distinct_names(paths: Iterable[Path]) -> dict[Path, str]:
    """By the identity of each main file. Namesakes are spelled equally far, so no one's name fits another."""
    by_stem = defaultdict(list)
    for path in dict.fromkeys(map(identity, paths)):
        by_stem[path.stem].append(path)
    names = {}
    for stem, namesakes in by_stem.items():
        names[namesakes[0]] = stem
        if len(namesakes) > 1:
            levels = zip(*map(spellings, namesakes), strict=False)
            distinct = (level for level in levels if len(set(level) - by_stem.keys()) == len(namesakes))
            names.update(zip(namesakes, next(distinct, [path.as_posix() for path in namesakes]), strict=True))
    return names
