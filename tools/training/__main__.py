"""Trains the net on the stored split. It needs the `train` extra."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import torch
from torch import Tensor
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn
from torch.utils.data import DataLoader, IterableDataset

from ecgview.detectors.neural.method import MANY_LEADS
from tools.training.batches import Batch, Batches
from tools.training.network import Network
from tools.training.optimiser import Optimiser, mixed_precision
from tools.training.recordings import ANY, IS_QRS
from tools.training.split import trained_on

_PEAK_WEIGHT = 0.25
_FUSED_WEIGHT = 2.0
_RESTING_WEIGHT = 4.0
_WARM_UP_STEPS = 200
_SAVE_EVERY = 500
_PHASES = 4


def loss_of(logits: Tensor, allowed: Tensor, peak: Tensor, members: Tensor) -> Tensor:
    """Minus the log of the summed probability of the allowed classes, and a smaller term for the peaks."""
    classes = logits[:, :4] - logits[:, :4].amax(1, keepdim=True).detach()
    odds, mask = classes.exp(), (allowed[:, None] >> torch.arange(4, dtype=torch.uint8)[:, None]) & 1
    per_sample = odds.sum(1).log() - ((odds * mask).sum(1) + 1e-12).log()
    peaks = torch.nn.functional.binary_cross_entropy_with_logits(logits[:, 4], peak.clamp(min=0), reduction="none")
    per_row = (per_sample + _PEAK_WEIGHT * peaks * (peak >= 0)).mean(1)
    fused_weights = torch.where(members.sum(1) >= MANY_LEADS, _RESTING_WEIGHT, _FUSED_WEIGHT)
    return (per_row * torch.cat([torch.ones(members.shape[1]), fused_weights])).mean()


def _choose_phases(logits: Tensor, batch: Batch, allowed: Tensor) -> None:
    """Where the labels give only a rate, move them to the part of the cycle that the net takes for the complex."""
    owner = torch.as_tensor(batch.owner)
    for example in torch.as_tensor(batch.any_phase).nonzero()[:, 0].tolist():
        rows = [*(owner == example).nonzero()[:, 0].tolist(), fused := len(owner) + example]
        cores, belief = allowed[fused] == IS_QRS, logits[fused, :4].softmax(0)[2]
        if len(onsets := (cores[1:] & ~cores[:-1]).nonzero()[:, 0]) > 2:
            shifts = [int(onsets.diff().median()) * phase // _PHASES for phase in range(_PHASES)]
            shift = max(shifts, key=lambda by: float(belief[cores.roll(by)].sum()))
            allowed[rows] = allowed[rows].roll(shift, 1)
            allowed[rows, :shift] = ANY


class _Stream(IterableDataset[Batch]):
    def __init__(self, batches: Batches) -> None:
        self._batches = batches

    def __iter__(self) -> Iterator[Batch]:
        while True:
            yield self._batches.draw()


def train(args: argparse.Namespace) -> None:
    torch.manual_seed(args.seed)
    stream = _Stream(Batches(trained_on(args.all), args.seed))
    # Forked, so that the worker shares the recordings and need not be sent a copy.
    batches = DataLoader(stream, None, num_workers=1, prefetch_factor=16, multiprocessing_context="fork")
    network = Network()
    if args.start:
        network.load_state_dict(torch.load(args.start))
    network.to(memory_format=torch.channels_last)
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.998), use_buffers=True)
    optimiser, running, started = Optimiser(network, weight_decay=0.1), 0.0, time.monotonic()
    forward, loss_from = torch.compile(network, dynamic=False), torch.compile(loss_of, dynamic=False)
    for step, batch in zip(range(1, args.steps + 1), batches, strict=False):
        members = torch.nn.functional.one_hot(batch.owner).T.float()
        with mixed_precision():
            logits = forward(batch.signal, batch.size, members).float()
        _choose_phases(logits.detach(), batch, batch.allowed)
        loss = loss_from(logits, batch.allowed, batch.peak.float(), members)
        share = min(step / _WARM_UP_STEPS, 1, (args.steps + 1 - step) / max(args.decay, 1))
        optimiser.step(loss, args.rate * share)
        average.update_parameters(network)
        running += loss.item()
        if step % _SAVE_EVERY == 0 or step == args.steps:
            minutes = (time.monotonic() - started) / 60
            print(
                f"step {step}: loss {running / (step % _SAVE_EVERY or _SAVE_EVERY):.4f}, {minutes:.1f} min", flush=True
            )
            running, partial = 0.0, args.weights.with_suffix(".partial")
            torch.save(average.module.state_dict(), partial)
            partial.replace(args.weights)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.training", description=__doc__)
    parser.add_argument("weights", type=Path, help="where to save the averaged float weights, again and again")
    parser.add_argument("--start", type=Path, help="float weights to go on from, instead of random ones")
    parser.add_argument("--steps", type=int, default=40_000)
    parser.add_argument("--decay", type=int, default=20_000, help="the last steps, over which the learning rate falls")
    parser.add_argument("--rate", type=float, default=3e-3, help="the learning rate at its highest")
    parser.add_argument("--all", action="store_true", help="train on the validation patients too")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    torch.set_num_threads(arguments.threads)
    train(arguments)
