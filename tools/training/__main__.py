"""Trains the net on the stored split and exports it. It needs the `train` extra."""

import argparse
import time
import warnings
from pathlib import Path

import torch
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from ecgview.detectors.neural.method import WEIGHTS
from tools.training.batches import LENGTH, Batches
from tools.training.network import Deployed, Network
from tools.training.split import split

_PEAK_WEIGHT = 0.25
_FUSED_WEIGHT = 2.0


def loss_of(logits, allowed, peak, leads):
    """Minus the log of the summed probability of the allowed classes, and a smaller term for the peaks."""
    classes = logits[:, :4] - logits[:, :4].amax(1, keepdim=True).detach()
    odds, mask = classes.exp(), (allowed[:, None] >> torch.arange(4, dtype=torch.uint8)[:, None]) & 1
    per_sample = odds.sum(1).log() - ((odds * mask).sum(1) + 1e-12).log()
    peaks = torch.nn.functional.binary_cross_entropy_with_logits(logits[:, 4], peak.clamp(min=0), reduction="none")
    per_row = (per_sample + _PEAK_WEIGHT * peaks * (peak >= 0)).mean(1)
    return (per_row[:leads].sum() + _FUSED_WEIGHT * per_row[leads:].sum()) / len(per_row)


def export(network, path):
    axes = {"signal": {0: "leads", 1: "samples"}, "scores": {0: "rows", 2: "samples"}}
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            Deployed(network).eval(), (torch.zeros(2, LENGTH),), path, input_names=["signal"], output_names=["scores"],
            dynamic_axes=axes, opset_version=17, dynamo=False,
        )  # fmt: skip


def train(steps, seed, output):
    torch.manual_seed(seed)
    batches = Batches(split()["training"], seed)
    network = Network().to(memory_format=torch.channels_last)
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(1 - 40 / steps), use_buffers=True)
    groups = [
        {"params": [p for p in network.parameters() if p.ndim > 1], "weight_decay": 0.1},
        {"params": [p for p in network.parameters() if p.ndim == 1], "weight_decay": 0},
    ]
    optimiser = torch.optim.AdamW(groups, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=steps, pct_start=0.05)
    started, running = time.monotonic(), 0.0
    for step in range(1, steps + 1):
        signal, owner, allowed, peak = map(torch.from_numpy, batches.draw())
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(signal, torch.nn.functional.one_hot(owner).T.float())
        loss = loss_of(logits.float(), allowed, peak.float(), len(owner))
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        schedule.step()
        average.update_parameters(network)
        running += loss.item()
        if step % (report := steps // 10) == 0 or step == steps:
            print(f"step {step}: loss {running / report:.4f}, {time.monotonic() - started:.0f} s", flush=True)
            running = 0.0
            export(average.module, output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.training", description=__doc__)
    parser.add_argument("--steps", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS)
    args = parser.parse_args()
    torch.set_num_threads(args.threads)
    train(args.steps, args.seed, args.output)
