"""The net, its training and its export."""

import warnings
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgview.analysis.classifier.model import OUTPUTS, Evidence

_WIDTH = 32
_LAGS = ((1, 3.0), (2, 4.0), (4, 6.0))
"""How many beats away each layer looks, and the most seconds. Limits in time keep labels the same in every chunk."""
_POOL_S = 16.0
_BATCH, _BEATS = 24, 80


class Net(nn.Module):
    """Weighs the leads of each beat, then reads the beats nearby, then the rhythm before and after."""

    def __init__(self, shape_features: int, timing_features: int) -> None:
        super().__init__()
        self.lead = nn.Sequential(nn.Linear(shape_features, _WIDTH), nn.ReLU())
        self.value, self.trust = nn.Linear(_WIDTH, _WIDTH), nn.Linear(_WIDTH, 1)
        self.timing = nn.Linear(timing_features, _WIDTH)
        self.neighbours = nn.ModuleList(nn.Linear(3 * _WIDTH, _WIDTH) for _ in _LAGS)
        self.summary = nn.Linear(_WIDTH, _WIDTH // 2)
        self.head = nn.Sequential(nn.Linear(2 * _WIDTH, _WIDTH), nn.ReLU(), nn.Linear(_WIDTH, len(OUTPUTS) + 1))

    def forward(self, shapes: Tensor, live: Tensor, timing: Tensor, times: Tensor) -> Tensor:
        leads = self.lead(shapes)
        trust = torch.exp(4 * torch.tanh(self.trust(leads) / 4)) * live[..., None]
        beats = torch.relu(self.value((trust * leads).sum(2) / (trust.sum(2) + 1e-6)) + self.timing(timing))
        for (lag, reach_s), layer in zip(_LAGS, self.neighbours, strict=True):
            padded, when = functional.pad(beats, (0, 0, lag, lag)), functional.pad(times, (lag, lag))
            earlier = padded[:, : -2 * lag] * (times - when[:, : -2 * lag] < reach_s)[..., None].float()
            later = padded[:, 2 * lag :] * (when[:, 2 * lag :] - times < reach_s)[..., None].float()
            beats = beats + torch.relu(layer(torch.cat([earlier, beats, later], 2)))
        summary, ahead = torch.relu(self.summary(beats)), (times[:, None] - times[:, :, None]).float()
        nearness = torch.relu(1 - (ahead / _POOL_S) ** 2)
        sides = [nearness * (ahead <= 0).float(), nearness * (ahead >= 0).float()]
        return self.head(torch.cat([beats, *(side @ summary / (side.sum(2, keepdim=True) + 1) for side in sides)], 2))


class _Probabilities(nn.Module):
    def __init__(self, net: Net) -> None:
        super().__init__()
        self.net = net

    def forward(self, shapes: Tensor, live: Tensor, timing: Tensor, times: Tensor) -> Tensor:
        scores = self.net(shapes, live, timing, times)
        return torch.cat([scores[..., :-1].softmax(2), scores[..., -1:].sigmoid()], 2)


def _loss(scores: Tensor, allowed: Tensor, fibrillation: Tensor) -> Tensor:
    permitted = (allowed[..., None] >> torch.arange(len(OUTPUTS))) & 1
    classes = -torch.log((scores[..., :-1].softmax(2) * permitted).sum(2) + 1e-4)
    rhythm = functional.binary_cross_entropy_with_logits(
        scores[..., -1], (fibrillation == 1).float(), (fibrillation >= 0).float()
    )
    return classes.mean() + 0.5 * rhythm


def trained(columns: dict[str, np.ndarray], rows: np.ndarray, steps: int, seed: int) -> Net:
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rng = np.random.default_rng(seed)
    net = Net(columns["shapes"].shape[2], columns["timing"].shape[1])
    optimiser = torch.optim.AdamW(net.parameters(), weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps, pct_start=0.1)
    for _ in range(steps):
        picked = rows[rng.integers(len(rows) - _BEATS, size=(_BATCH, 1)) + np.arange(_BEATS)]
        batch = {name: torch.from_numpy(column.take(picked, axis=0)) for name, column in columns.items()}
        loss = _loss(net(*(batch[name] for name in Evidence._fields)), batch["allowed"], batch["fibrillation"])
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(net.parameters(), 1, foreach=True)
        optimiser.step()
        schedule.step()
    return net.eval()


def export(net: Net, columns: dict[str, np.ndarray], path: Path) -> None:
    sample = tuple(torch.from_numpy(columns[name][None, :_BEATS]) for name in Evidence._fields)
    axes = {name: {1: "beats", **({2: "leads"} if name in ("shapes", "live") else {})} for name in Evidence._fields}
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            _Probabilities(net), sample, path, input_names=list(Evidence._fields), output_names=["probabilities"],
            dynamic_axes={**axes, "probabilities": {1: "beats"}}, opset_version=17, dynamo=False,
        )  # fmt: skip
