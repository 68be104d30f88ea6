# A PyInstaller recipe for a folder that needs no Python: `make bundle`.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

root = Path(SPECPATH).parent
sys.path.insert(0, str(root))
from ecgview.formats import demo_path

analysis = Analysis(
    [str(root / "ecgview" / "__main__.py")],
    pathex=[str(root)],
    # Commands and detectors are imported by name.
    hiddenimports=[*collect_submodules("ecgview"), "bioread", "h5py", "python_calamine", "scipy.io"],
    datas=[
        (str(root / "resources"), "ecgview/resources"),
        (str(demo_path()), "pydicom/data/test_files"),
        (str(root / "LICENSE"), "."),
    ],
    # wfdb can plot and download, and ecgview has it do neither.
    excludes=["matplotlib", "tkinter", "IPython", "pytest", "hypothesis", "mypy", "torch"],
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="ecgview")
folder = COLLECT(program, analysis.binaries, analysis.datas, name="ecgview")
if sys.platform == "darwin":
    BUNDLE(folder, name="ecgview.app")
