"""Trains the net on the stored split. It needs the `train` extra."""

import argparse
import math
import time
from pathlib import Path

import torch
from torch import Tensor
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from tools.training.batches import Batches
from tools.training.network import MANY_LEADS, Network
from tools.training.split import split
from tools.training.start import start_from

_PEAK_WEIGHT = 0.25
_FUSED_WEIGHT = 2.0
_RESTING_WEIGHT = 4.0
_LEARNING_RATE = 3e-3
_WARM_UP_STEPS = 200
_DECAYING_SHARE = 0.7
_SAVE_EVERY = 250


def loss_of(logits: Tensor, allowed: Tensor, peak: Tensor, members: Tensor) -> Tensor:
    """Minus the log of the summed probability of the allowed classes, and a smaller term for the peaks."""
    classes = logits[:, :4] - logits[:, :4].amax(1, keepdim=True).detach()
    odds, mask = classes.exp(), (allowed[:, None] >> torch.arange(4, dtype=torch.uint8)[:, None]) & 1
    per_sample = odds.sum(1).log() - ((odds * mask).sum(1) + 1e-12).log()
    peaks = torch.nn.functional.binary_cross_entropy_with_logits(logits[:, 4], peak.clamp(min=0), reduction="none")
    per_row = (per_sample + _PEAK_WEIGHT * peaks * (peak >= 0)).mean(1)
    fused_weights = torch.where(members.sum(1) >= MANY_LEADS, _RESTING_WEIGHT, _FUSED_WEIGHT)
    return (per_row * torch.cat([torch.ones(members.shape[1]), fused_weights])).mean()


def _draw(batches: Batches) -> tuple[Tensor, Tensor, Tensor, Tensor]:
    signal, owner, allowed, peak = map(torch.from_numpy, batches.draw())
    return signal, torch.nn.functional.one_hot(owner).T.float(), allowed, peak.float()


def train(steps: int, minutes: float, seed: int, start: Path | None, checkpoint: Path) -> None:
    torch.manual_seed(seed)
    batches = Batches(split()["training"], seed)
    network = Network()
    if start:
        start_from(network, start, *_draw(batches)[:2])
    network.to(memory_format=torch.channels_last)
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.998), use_buffers=True)
    groups = [
        {"params": [p for p in network.parameters() if p.ndim > 1], "weight_decay": 0.1},
        {"params": [p for p in network.parameters() if p.ndim == 1], "weight_decay": 0},
    ]
    optimiser = torch.optim.AdamW(groups, fused=True)
    step, progress, running = 0, 0.0, 0.0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        network.load_state_dict(saved["network"])
        average.load_state_dict(saved["average"])
        optimiser.load_state_dict(saved["optimiser"])
        torch.set_rng_state(saved["dropout"])
        step, progress, batches.rng.bit_generator.state = saved["step"], saved["progress"], saved["batches"]

    started, resumed_at = time.monotonic(), progress
    while progress < 1:
        step += 1
        for group in optimiser.param_groups:
            group["lr"] = _LEARNING_RATE * min(step / _WARM_UP_STEPS, 1, (1 - progress) / _DECAYING_SHARE)
        signal, members, allowed, peak = _draw(batches)
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(signal, members)
        loss = loss_of(logits.float(), allowed, peak, members)
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        average.update_parameters(network)
        running += loss.item()
        elapsed = (time.monotonic() - started) / 60
        progress = max(step / steps, resumed_at + (1 - resumed_at) * elapsed / minutes)
        if step % _SAVE_EVERY == 0 or progress >= 1:
            mean = running / (step % _SAVE_EVERY or _SAVE_EVERY)
            print(f"step {step}, {progress:.0%}: loss {mean:.4f}, {elapsed:.1f} min", flush=True)
            running, partial = 0.0, checkpoint.with_suffix(".partial")
            state = {
                "network": network.state_dict(), "average": average.state_dict(), "optimiser": optimiser.state_dict(),
                "dropout": torch.get_rng_state(), "batches": batches.rng.bit_generator.state,
                "step": step, "progress": progress,
            }  # fmt: skip
            torch.save(state, partial)
            partial.replace(checkpoint)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.training", description=__doc__)
    parser.add_argument("checkpoint", type=Path, help="where to save; training resumes from it if it exists")
    parser.add_argument("--start", type=Path, help="version 1's neural.onnx, instead of random weights")
    parser.add_argument("--steps", type=int, default=20_000)
    parser.add_argument("--minutes", type=float, default=math.inf, help="hasten the schedule to end in this time")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    torch.set_num_threads(args.threads)
    train(args.steps, args.minutes, args.seed, args.start, args.checkpoint)
