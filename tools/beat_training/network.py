"""The net: one part reads rhythms from the signal alone, and the other labels beats with its help."""

import warnings
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgview.analysis.classifier.model import ATRIAL_RHYTHMS, LABELS, VENTRICULAR_RHYTHMS, BeatEvidence, Probabilities
from ecgview.analysis.classifier.waveform import BLOCK_S, CHANNELS
from tools.training.network import layer

_RHYTHM_WIDTH, _WIDTH, _SHAPE_WIDTH = 56, 56, 12
_LAGS = ((1, 3.0), (2, 4.0), (4, 6.0))
"""How many beats away each layer looks, and the most seconds. Limits in time keep labels the same in every chunk."""
_POOL_S = 16.0
INPUTS = ("waveform", *BeatEvidence._fields)


def _weighed(features: Tensor, score: Tensor, live: Tensor, axis: int) -> Tensor:
    """A mean over the leads, in which the net can turn a noisy one down."""
    trust = torch.exp(4 * torch.tanh(score / 4)) * live
    return (trust / (trust.sum(axis, keepdim=True) + 1e-6) * features).sum(axis)


class RhythmNet(nn.Module):
    """Features for each block, from about 7 s on either side."""

    def __init__(self) -> None:
        super().__init__()
        self.lead = nn.Sequential(
            layer(CHANNELS, 24, 5), layer(24, 32, 4, stride=2), layer(32, 32, 3), layer(32, 48, 4, stride=2),
            layer(48, 48, 3), layer(48, _RHYTHM_WIDTH, 4, stride=2),
        )  # fmt: skip
        self.own_context = nn.ModuleList(layer(_RHYTHM_WIDTH, _RHYTHM_WIDTH, 3, dilation=d) for d in (1, 3))
        self.trust = nn.Conv2d(_RHYTHM_WIDTH, 8, 1)
        self.context = nn.ModuleList(layer(_RHYTHM_WIDTH, _RHYTHM_WIDTH, 3, dilation=d) for d in (1, 2, 4, 8))
        self.dropout = nn.Dropout2d(0.1)

    def forward(self, waveform: Tensor) -> Tensor:
        examples, leads = waveform.shape[:2]
        features = self.lead(waveform.flatten(0, 1)[:, None].permute(0, 3, 1, 2))
        for each in self.own_context:
            features = features + self.dropout(each(features))
        score = self.trust(features).reshape(examples, leads, 8, 1, -1)
        features = features.reshape(examples, leads, 8, _RHYTHM_WIDTH // 8, -1)
        live = (waveform[..., 0].abs().amax(2) > 1e-3).float()[..., None, None, None]
        features = _weighed(features, score, live, 1).flatten(1, 2)[:, :, None]
        for each in self.context:
            features = features + self.dropout(each(features))
        return features[:, :, 0].transpose(1, 2)


class Net(nn.Module):
    """Weighs the leads of each beat, then reads the beats nearby, then the rhythm before and after."""

    def __init__(self, shape_features: int, timing_features: int) -> None:
        super().__init__()
        self.rhythm = RhythmNet()
        self.ventricular = nn.Linear(_RHYTHM_WIDTH, len(VENTRICULAR_RHYTHMS))
        self.lead = nn.Sequential(nn.Linear(shape_features, _WIDTH), nn.ReLU(), nn.Linear(_WIDTH, _WIDTH), nn.ReLU())
        self.trust = nn.Linear(_WIDTH, 1)
        self.beat = nn.Linear(_WIDTH + timing_features + _RHYTHM_WIDTH, _WIDTH)
        self.neighbours = nn.ModuleList(nn.Linear(3 * _WIDTH, _WIDTH) for _ in _LAGS)
        self.summary, self.dropout = nn.Linear(_WIDTH, _WIDTH // 2), nn.Dropout(0.1)
        outputs = len(LABELS) + len(ATRIAL_RHYTHMS)
        self.shape, self.kin = nn.Linear(_WIDTH, _SHAPE_WIDTH), nn.Linear(_WIDTH, _WIDTH, bias=False)
        self.hidden, self.head = nn.Linear(2 * _WIDTH, _WIDTH), nn.Linear(_WIDTH, outputs)

    def forward(
        self, waveform: Tensor, shapes: Tensor, live: Tensor, timing: Tensor, times: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        blocks, leads = self.rhythm(waveform), self.lead(shapes)
        own = (times / BLOCK_S).long().clamp(min=0).minimum(torch.ones_like(blocks[0, :, 0]).sum().long() - 1)
        around = blocks.gather(1, own[..., None].expand(-1, -1, _RHYTHM_WIDTH))
        looks = _weighed(leads, self.trust(leads), live[..., None], 2)
        beats = torch.relu(self.beat(torch.cat([looks, timing, self.dropout(around)], 2)))
        for (lag, reach_s), each in zip(_LAGS, self.neighbours, strict=True):
            padded, when = functional.pad(beats, (0, 0, lag, lag)), functional.pad(times, (lag, lag))
            earlier = padded[:, : -2 * lag] * (times - when[:, : -2 * lag] < reach_s)[..., None].float()
            later = padded[:, 2 * lag :] * (when[:, 2 * lag :] - times < reach_s)[..., None].float()
            beats = beats + self.dropout(torch.relu(each(torch.cat([earlier, beats, later], 2))))
        summary, ahead = torch.relu(self.summary(beats)), times[:, None] - times[:, :, None]
        nearness = torch.relu(1 - ahead * ahead * _POOL_S**-2)
        sides = [before := nearness * (ahead <= 0).float(), before.transpose(1, 2)]
        pooled = (side @ summary / (side.sum(2, keepdim=True) + 1) for side in sides)
        # Beats of one shape have one origin, so what is plain in some of them speaks for the rest.
        shape = functional.normalize(self.shape(looks), dim=2)
        likeness = nearness * torch.exp(8 * shape @ shape.transpose(1, 2) - 8)
        kin = self.kin(likeness @ beats / (likeness.sum(2, keepdim=True) + 1))
        scores = self.head(torch.relu(self.hidden(torch.cat([beats, *pooled], 2)) + kin))
        return scores[..., : len(LABELS)], scores[..., len(LABELS) :], self.ventricular(blocks)


class _Deployed(nn.Module):
    def __init__(self, net: Net) -> None:
        super().__init__()
        self.net = net

    def forward(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        return tuple(scores.softmax(2) for scores in self.net(*inputs))


def export(net: Net, batch: dict[str, Tensor], path: Path) -> None:
    axes = {name: {1: "beats"} for name in (*BeatEvidence._fields, *Probabilities._fields)}
    axes |= {name: {1: "beats", 2: "leads"} for name in ("shapes", "live")}
    axes |= {"waveform": {1: "leads", 2: "patches"}, "ventricular": {1: "blocks"}}
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            _Deployed(net).eval(), tuple(batch[name][:1] for name in INPUTS), path, input_names=INPUTS,
            output_names=Probabilities._fields, dynamic_axes=axes, opset_version=17, dynamo=False,
        )  # fmt: skip
