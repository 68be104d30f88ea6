"""The icons and licences that go into a bundle."""

import json
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from PIL import Image
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtSvg import QSvgRenderer

_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_ICON_PX = 512
_ABOUT = """ecgview is under the GNU General Public License, version 3: see ecgview/LICENSE.
Each other folder has the licence of one library that it ships, and is named for that library and its version.
Qt has other libraries within it, such as FreeType and HarfBuzz: see https://doc.qt.io/qt-6/licenses-used-in-qt.html.
The icons are Material Design Icons, by Pictogrammers, under the Apache License 2.0.
"""


def draw_icons(svg: Path, folder: Path) -> dict[str, str]:
    image = QImage(_ICON_PX, _ICON_PX, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(svg)).render(painter)
    image.save(str(png := folder / "ecgview.png"))
    icons = {kind: str(png.with_suffix(f".{kind}")) for kind in ("ico", "icns")}
    for path in icons.values():
        Image.open(png).save(path)
    return icons


def _of_wheels(shipped: Iterable[str]) -> Iterator[tuple[str, Path]]:
    tops = {re.split(r"[./\\]", name)[0] for name in shipped} | {"PyInstaller"}  # whose loader starts the program
    for package in metadata.distributions():
        if (name := package.name) == "ecgview" or not tops & {
            file.parts[0].removesuffix(".py") for file in package.files or ()
        }:
            continue
        listed = [file for file in package.files or () if file.suffix not in (".py", ".pyc")]
        # Some state their licence only among their metadata.
        for file in [f for f in listed if _LICENCE.search(f.as_posix())] or [f for f in listed if f.name == "METADATA"]:
            yield f"{name}-{package.version}/{'-'.join(file.parts[1:][-3:])}", Path(str(file.locate()))


def _of_python() -> Iterator[tuple[str, Path]]:
    """With the libraries under it, if it came from conda."""
    prefix = Path(sys.base_prefix)
    for file in (*prefix.glob("LICENSE*"), *prefix.glob("lib/python3*/LICENSE*")):
        yield f"python/{file.name}", file
    for record in prefix.glob("conda-meta/*.json"):
        package = json.loads(record.read_text(encoding="utf-8"))
        if package["name"] not in ("ucrt", "tk") and any(file.endswith(".dll") for file in package["files"]):
            for file in Path(package["extracted_package_dir"], "info", "licenses").glob("**/*"):
                yield f"{package['name']}-{package['version']}/{file.name}", file


def gather_licences(shipped: Iterable[str], root: Path, folder: Path) -> list[tuple[str, str, str]]:
    """As entries of PyInstaller's table of contents."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (about := folder / "README.txt").write_text(_ABOUT)
    found = [(about.name, about), ("ecgview/LICENSE", root / "LICENSE"), *_of_wheels(shipped), *_of_python()]
    return [(f"licences/{name}", str(file), "DATA") for name, file in dict(found).items() if file.is_file()]
