"""The way to files that are not in the repository. A test that names one which is absent is skipped."""

from pathlib import Path, PurePosixPath

import pytest

from tools.data import RELEASES


class Recordings:
    """`data / "mitdb/100"` is a path in the folder of recordings, and `data / "../tools/score.py"` one beside it.

    It is no `Path` itself, so that no test gets past the check.
    """

    def __init__(self, folder):
        self._folder = Path(folder).absolute()

    def __truediv__(self, name):
        parts, base, depth = PurePosixPath(name).parts, self._folder, 1
        if parts[0] == "..":  # any checkout has a `tools`, so that folder alone proves nothing
            parts, base, depth = parts[1:], base.parent, 2
        # Only the collection is looked for: a wrong name within it must fail.
        if not (needed := base.joinpath(*parts[:depth])).exists():
            advice = "run `make data`" if needed.name in RELEASES else "`make data` does not bring it"
            pytest.skip(f"needs {needed}: {advice} (see docs/development.md)")
        return base.joinpath(*parts)

    def require(self, name):
        """For a test whose files are found by a script in `tools`."""
        self / name

    def glob(self, pattern):
        """Only the last part of the pattern may have wildcards."""
        folder, _, names = pattern.rpartition("/")
        found = sorted((self / folder).glob(names))
        assert found, f"no recording matches {pattern}"
        return found
