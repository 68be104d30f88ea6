"""Benchmarks, training and screenshots. Run each as `python -m tools.NAME`; none is shipped."""

import os

# Training and some peers import onnxruntime themselves.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
