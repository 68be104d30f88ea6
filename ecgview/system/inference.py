"""Loads the nets. No other module of the package may import onnxruntime."""

import os
from functools import cache
from pathlib import Path
from typing import Any


@cache
def load_net(weights: Path) -> Any:
    # Unless this is set as it loads, onnxruntime writes a device id and looks up its telemetry host.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()  # on Windows, its events go through the system
    options = onnxruntime.SessionOptions()
    # One thread leaves a core to the window, and lets a batch run one process on each.
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(weights.read_bytes(), options, providers=["CPUExecutionProvider"])
