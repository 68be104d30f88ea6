"""Writes float weights as the detector's ONNX file, with 8-bit arithmetic."""

import argparse
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnx
import torch
from onnxruntime import quantization

from ecgview.detectors.neural.method import PATCH, WEIGHTS
from tools.training.batches import LENGTH, Batches
from tools.training.network import Deployed, Network
from tools.training.split import split

_CALIBRATION_BATCHES = 6


class _Calibration(quantization.CalibrationDataReader):
    """Training examples, from which the range of each layer's values is taken."""

    def __init__(self) -> None:
        self._examples = self._draw(Batches(split()["training"], seed=0))

    @staticmethod
    def _draw(batches: Batches) -> Iterator[dict[str, np.ndarray]]:
        for _ in range(_CALIBRATION_BATCHES):
            batch = batches.draw()
            for own in batch.owner == np.unique(batch.owner)[:, None]:
                yield {"signal": batch.signal[own], "size": batch.size[own]}

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self._examples, None)


def export(checkpoint: Path, path: Path) -> None:
    network = Network()
    network.load_state_dict(torch.load(checkpoint))
    axes = {
        "signal": {0: "leads", 1: "samples"},
        "size": {0: "leads", 1: "patches"},
        "scores": {0: "rows", 2: "samples"},
    }
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            Deployed(network).eval(), (torch.zeros(2, LENGTH), torch.zeros(2, LENGTH // PATCH)), path,
            input_names=["signal", "size"], output_names=["scores"], dynamic_axes=axes, opset_version=17, dynamo=False,
        )  # fmt: skip


def _needs_floats(node: onnx.NodeProto) -> bool:
    """The input, the outputs and the means over leads: cheap, and the first to suffer from rounding."""
    if node.op_type == "Conv":
        return "stem.0.0/" in node.name or "head.1/" in node.name
    return "pool" in node.name or (node.name.count("/") <= 2 and not node.name.startswith("/network/Add"))


def quantise(source: Path, path: Path) -> None:
    quantization.quantize_static(
        source,
        path,
        _Calibration(),
        op_types_to_quantize=["Conv", "Relu", "Add", "Concat", "Reshape", "Transpose"],
        nodes_to_exclude=[node.name for node in onnx.load(source).graph.node if _needs_floats(node)],
        activation_type=quantization.QuantType.QUInt8,
        per_channel=True,
        # Weights of 7 bits, since sums of 8-bit products saturate on x86 processors without VNNI.
        reduce_range=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.training.export", description=__doc__)
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        export(args.checkpoint, floats := Path(folder) / "floats.onnx")
        quantise(floats, args.output)
