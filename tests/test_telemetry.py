"""Left to itself, onnxruntime writes a device id into the home folder and looks up a telemetry host."""

import os
import subprocess
import sys

import pytest

_WORKER = """
from contextlib import closing
from ecgview.detectors.runner import Runner
from ecgview.system.worker_process import WorkerProcess
with closing(WorkerProcess()) as worker:
    waves = worker.submit(Runner(ecgview.open_record(path)).portable_chunk(0, 5000)).result()
assert len(waves) and "onnxruntime" not in sys.modules
"""
_WINDOW = """
from pathlib import Path
from PyQt6.QtWidgets import QApplication
from ecgview.ui.app.main_window import MainWindow
app = QApplication([])
window = MainWindow()
window.open(Path(path))
window.workspace.detection.finished.connect(app.quit)
app.exec()
assert len(window.workspace.session.state.whole())
window.close()
"""
_WAYS_IN = {
    "python": "assert len(ecgview.delineate(ecgview.open_record(path)))",
    "classifier alone": "assert ecgview.label_beats(ecgview.open_record(path), 'pan-tompkins')",
    "command": "assert not ecgview.cli.main(['detect', path, '--jobs', '2'])",
    "worker process": _WORKER,
    "window": _WINDOW,
}


@pytest.mark.parametrize("way", _WAYS_IN)
def test_a_detection_leaves_nothing_in_an_empty_home_folder(way, header, tmp_path, user_folder):
    (home := tmp_path / "home").mkdir()
    # Nothing is inherited, since `CI` and the like also turn the telemetry off.
    environment = {"HOME": home, "TMPDIR": home, "ECGVIEW_HOME": user_folder, "QT_QPA_PLATFORM": "offscreen"}
    environment |= {name: os.environ[name] for name in ("PATH", "SYSTEMROOT") if name in os.environ}
    script = f"import sys, ecgview.cli\npath = sys.argv[1]\n{_WAYS_IN[way]}"
    subprocess.run([sys.executable, "-c", script, header], env=environment, check=True, capture_output=True)
    assert [file for file in home.rglob("*") if file.is_file() and "fontconfig" not in file.parts] == []
