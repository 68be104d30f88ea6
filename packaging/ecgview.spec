# A PyInstaller recipe for a folder that needs no Python: `make bundle`.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

root = Path(SPECPATH).parent
sys.path[:0] = [str(root), SPECPATH]
from bundle_parts import draw_icons, gather_licences

from ecgview import __version__
from ecgview.formats import demo_path
from ecgview.formats.source import RECORDING_SUFFIXES

NEVER_IMPORTED = [
    "IPython", "PIL", "hypothesis", "matplotlib", "mypy", "openpyxl", "pandas", "pyarrow", "pytest", "requests", "setuptools",
    "tkinter", "torch", "wfdb", "onnxruntime.tools", "onnxruntime.transformers",
    "pyqtgraph.examples", "pyqtgraph.opengl", "PyQt6.QtNetwork", "PyQt6.QtPdf", "PyQt6.QtTest",
]
NEVER_LOADED = re.compile(
    r"opengl32sw|Qt6?(Pdf|Network|Quick|Qml)|/translations/|/imageformats/(?!(lib)?q(svg|ico)\.)|/generic/|/tls/"
    r"|qtawesome/fonts/(?!materialdesignicons6)|pydicom/data/(?!test_files/waveform_ecg|\w+\.json)"
    r"|onnxruntime/capi/(lib)?onnxruntime\.(dll|so|\d)|\.pyi$"
    # Windows has these itself.
    r"|^(ucrtbase|api-ms-win-|icu(uc|dt)\d*\.dll|bcryptprimitives|mscms)"
)

analysis = Analysis(
    [str(root / "ecgview" / "__main__.py")],
    pathex=[str(root)],
    # Commands and detectors are imported by name.
    hiddenimports=[*collect_submodules("ecgview"), "bioread", "h5py", "python_calamine", "scipy.io"],
    datas=[(str(root / "resources"), "ecgview/resources"), (str(demo_path()), "pydicom/data/test_files")],
    excludes=NEVER_IMPORTED,
)
files = [entry for entry in (*analysis.binaries, *analysis.datas) if not NEVER_LOADED.search(Path(entry[0]).as_posix())]
files += gather_licences([name for name, *_ in (*analysis.pure, *files)], root, Path(workpath) / "licences")
icons, code = draw_icons(root / "resources" / "icon.svg", Path(workpath)), PYZ(analysis.pure)
icon = {"win32": icons["ico"], "darwin": icons["icns"]}.get(sys.platform)
consoles = {"ecgview": True} if sys.platform == "linux" else {"ecgview-window": False, "ecgview": True}
programs = [
    EXE(code, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, files, name="ecgview")
if sys.platform == "darwin":
    recordings = {
        "CFBundleTypeName": "ECG recording",
        "CFBundleTypeExtensions": [suffix[1:] for suffix in (*RECORDING_SUFFIXES, ".xml")],
        "CFBundleTypeRole": "Viewer",
        "LSHandlerRank": "Alternate",
    }
    BUNDLE(
        folder,
        name="ecgview.app",
        icon=icon,
        version=__version__,
        info_plist={
            "CFBundleExecutable": "ecgview-window",
            "CFBundleDocumentTypes": [recordings],
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
        },
    )
