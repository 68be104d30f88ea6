"""Trains the beat and rhythm classifier. It needs the `train` extra."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from ecgview.analysis.classifier.model import WEIGHTS
from ecgview.analysis.classifier.morphology import SIGNED_FEATURES
from ecgview.analysis.classifier.waveform import PATCH
from tools.beat_training.examples import LONG_BLOCKS, SHORT_BLOCKS, Example, examples
from tools.beat_training.network import INPUTS, Net, export
from tools.beat_training.recordings import ANY_BEAT, NO_RUN
from tools.training.optimiser import Optimiser, mixed_precision

_BATCH = {LONG_BLOCKS: 14, SHORT_BLOCKS: 24}
_SHORT_EVERY = 3
_LEARNING_RATE, _WARM_UP_STEPS = 3e-3, 200
_FAR_S = 1e4
_REPORT_EVERY = 1000


def _batch(rng: np.random.Generator, chosen: list[Example]) -> dict[str, Tensor]:
    """Padded with dead leads, and with unlabelled beats that are too far off to be linked. Some leads are flipped."""
    batch = {}
    for name, first in chosen[0].items():
        shape = np.max([example[name].shape for example in chosen], axis=0)
        blank = _FAR_S if name == "times" else ANY_BEAT if first.dtype == np.uint8 else 0
        batch[name] = np.full((len(chosen), *shape), blank, first.dtype)
        for row, example in zip(batch[name], chosen, strict=True):
            row[tuple(map(slice, example[name].shape))] = example[name]
    tensors = {name: torch.from_numpy(rows) for name, rows in batch.items()}
    tensors |= {name: tensors[name].float() for name in INPUTS}
    signs = torch.from_numpy(rng.choice(np.array([-1, 1], np.float32), batch["waveform"].shape[:2]))
    tensors["waveform"][..., :PATCH] *= signs[..., None, None]
    tensors["shapes"][..., -SIGNED_FEATURES:] *= signs[:, None, :, None]
    return tensors


def _surprise(scores: Tensor, allowed: Tensor) -> Tensor:
    permitted = (allowed[..., None] >> torch.arange(scores.shape[2])) & 1
    return -torch.log((scores.float().softmax(2) * permitted).sum(2) + 1e-4).sum()


def _losses(outputs: tuple[Tensor, Tensor, Tensor], batch: dict[str, Tensor]) -> Tensor:
    (labels, atrial, ventricular), beats = outputs, (batch["times"] < _FAR_S).sum()
    is_v = labels.float().softmax(2)[..., 2] * (batch["labels"] >= NO_RUN)
    runs = -torch.log(1.0001 - is_v[:, 2:] * is_v[:, 1:-1] * is_v[:, :-2]).sum()
    return torch.stack([
        (_surprise(labels, batch["labels"]) + runs) / beats,
        0.4 * _surprise(atrial, batch["atrial"]) / beats,
        _surprise(ventricular, batch["ventricular"]) / batch["ventricular"].numel(),
    ])  # fmt: skip


def train(every: list[Example], args: Namespace) -> None:
    torch.manual_seed(args.seed)
    rng = np.random.default_rng(args.seed)
    pools = {blocks: [each for each in every if len(each["ventricular"]) == blocks] for blocks in _BATCH}
    net = Net(every[0]["shapes"].shape[2], every[0]["timing"].shape[1]).to(memory_format=torch.channels_last)
    if args.start:
        net.load_state_dict(torch.load(args.start))
    average = AveragedModel(net, multi_avg_fn=get_ema_multi_avg_fn(0.998), use_buffers=True)
    optimiser, running, started = Optimiser(net, weight_decay=0.15), torch.zeros(3), time.monotonic()
    for step in range(1, args.steps + 1):
        blocks = LONG_BLOCKS if step % _SHORT_EVERY else SHORT_BLOCKS
        batch = _batch(rng, [pools[blocks][row] for row in rng.integers(len(pools[blocks]), size=_BATCH[blocks])])
        with mixed_precision():
            outputs = net(*(batch[name] for name in INPUTS))
        losses = _losses(outputs, batch)
        rate = _LEARNING_RATE * min(step / _WARM_UP_STEPS, 1, (args.steps + 1 - step) / (0.7 * args.steps))
        optimiser.step(losses.sum() * (1 if blocks == LONG_BLOCKS else 0.6), rate)
        average.update_parameters(net)
        running += losses.detach() / _REPORT_EVERY
        if step % _REPORT_EVERY == 0:
            print(f"step {step}: {running.numpy().round(4)}, {(time.monotonic() - started) / 60:.1f} min", flush=True)
            running.zero_()
            torch.save(average.module.state_dict(), args.weights)
    net.load_state_dict(average.module.state_dict())
    torch.save(net.state_dict(), args.weights)
    export(net, batch, args.output)


def main() -> None:
    parser = ArgumentParser(prog="python -m tools.beat_training", description=__doc__)
    parser.add_argument("work", type=Path, help="keeps detections and examples; empty it after a change to the code")
    parser.add_argument("--weights", type=Path, default=Path(__file__).with_name("weights.pt"), help="for the floats")
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS)
    parser.add_argument("--start", type=Path, help="float weights to go on from, instead of random ones")
    parser.add_argument("--steps", type=int, default=30_000)
    parser.add_argument("--all", action="store_true", help="train on the validation patients too")
    parser.add_argument("--draws", type=int, default=1, help="how many sets of examples to make, each of about 2 GB")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    every = [each for draw in range(args.draws) for each in examples(draw, args.work, args.all, args.jobs)]
    torch.set_num_threads(args.jobs)
    torch.set_flush_denormal(True)
    train(every, args)


if __name__ == "__main__":
    main()
