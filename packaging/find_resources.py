"""Usage: find_resources.py TITLE ORIGINALS PLACE. Fails unless ecgview finds every file of ORIGINALS under PLACE."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from ecgview.system.folders import resource

title, originals, place = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]).resolve()
files = [path for path in originals.rglob("*") if path.is_file()]
assert files, f"{originals} is empty"
for file in files:
    found = resource(file.relative_to(originals).as_posix())
    assert found.resolve().is_relative_to(place) and found.read_bytes() == file.read_bytes(), found
# PYTHONPATH exposes every folder of a checkout, which is not the install's doing.
assert "PYTHONPATH" in os.environ or not find_spec("resources"), "a top-level package `resources` is installed"
print(f"The {title} finds all {len(files)} resources.")
