"""A 1-D U-Net whose leads share weights and consult one another, so it takes any leads in any order."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from ecgview.detectors.neural.method import MANY_LEADS, OUTPUTS, PATCH

WIDTHS = (32, 48, 64, 80)


def layer(inputs: int, outputs: int, kernel: int, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    """Two-dimensional convolutions of height 1: both libraries have far quicker kernels for those."""
    padding = (dilation * (kernel - 1) + 1 - stride) // 2
    convolution = nn.Conv2d(inputs, outputs, (1, kernel), (1, stride), (0, padding), (1, dilation), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Pool(nn.Module):
    """A mean over each example's leads, in which the net can turn a noisy lead's weight down."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.gate = nn.Conv2d(width, 1, 1)

    def forward(self, features: Tensor, members: Tensor | None) -> Tensor:
        weight = torch.sigmoid(self.gate(features))
        if members is None:
            # A product with ones, since onnxruntime's sum is slow over the first axis.
            everyone = torch.ones(1, features.shape[0])
            return _mix(everyone, features * (weight / (_mix(everyone, weight) + 0.01)))
        return _mix(members, features * weight) / (_mix(members, weight) + 0.01)


def _mix(matrix: Tensor, features: Tensor) -> Tensor:
    last = features.permute(0, 2, 3, 1)
    return (matrix @ last.flatten(1)).view(matrix.shape[0], *last.shape[1:]).permute(0, 3, 1, 2)


class Consult(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.pool, self.share = Pool(width), nn.Conv2d(width, width, (1, 3), padding=(0, 1))

    def forward(self, features: Tensor, members: Tensor | None) -> Tensor:
        shared = self.share(self.pool(features, members))
        return features + (shared if members is None else _mix(members.T, shared))


def _doubled(features: Tensor) -> Tensor:
    """Each position twice. Spelled out, since onnxruntime's resizing is slow in 8 bits."""
    last = features.permute(0, 2, 3, 1)
    return torch.cat([last, last], 3).reshape(last.shape[0], 1, -1, last.shape[3]).permute(0, 3, 1, 2)


class Up(nn.Module):
    def __init__(self, inputs: int, outputs: int, kernel: int) -> None:
        super().__init__()
        self.narrow, self.merge = nn.Conv2d(inputs, outputs, 1), layer(outputs, outputs, kernel)

    def forward(self, coarse: Tensor, fine: Tensor) -> Tensor:
        return fine + self.merge(fine + _doubled(self.narrow(coarse)))


class Network(nn.Module):
    """It works on patches of four samples and gives four outputs for each, which keeps 4 ms resolution cheap."""

    def __init__(self) -> None:
        super().__init__()
        first, deepest = WIDTHS[0], WIDTHS[-1]
        steps = list(pairwise(WIDTHS))
        self.stem = nn.Sequential(layer(PATCH + 1, first, 5), layer(first, first, 3))
        self.down = nn.ModuleList(nn.Sequential(layer(a, b, 4, stride=2), layer(b, b, 3)) for a, b in steps)
        self.consult_down = nn.ModuleList(Consult(width) for width in WIDTHS[1:])
        self.context = nn.ModuleList(layer(deepest, deepest, 3, dilation=d) for d in (2, 4, 8, 16, 1))
        self.consult_deepest = Consult(deepest)
        self.up = nn.ModuleList(Up(b, a, 5 if a > first else 3) for a, b in steps[::-1])
        self.consult_up = nn.ModuleList(Consult(width) for width in WIDTHS[-2::-1])
        self.dropout = nn.Dropout2d(0.08)
        self.head = nn.Sequential(layer(first, first, 3), nn.Conv2d(first, OUTPUTS * PATCH, 1))
        self.pool = Pool(first)
        self.fused_head = nn.Sequential(layer(first, first, 5), nn.Conv2d(first, OUTPUTS * PATCH, 1))
        self.resting_context = nn.Sequential(layer(first, first, 5, dilation=2), nn.Conv2d(first, first, 1))
        self.resting_head = nn.Sequential(layer(first, first, 5), nn.Conv2d(first, OUTPUTS * PATCH, 1))

    def forward(self, signal: Tensor, size: Tensor, members: Tensor | None = None) -> Tensor:
        """From a (leads, samples) signal and its size at each patch to (leads + examples, outputs, samples).

        `members` is an (examples, leads) matrix of ones and zeros; without it, all leads are one example.
        """
        patches = torch.cat([signal.reshape(signal.shape[0], 1, -1, PATCH), size[:, None, :, None]], 3)
        levels = [self.stem(patches.permute(0, 3, 1, 2))]
        for down, consult in zip(self.down, self.consult_down, strict=True):
            levels.append(consult(down(levels[-1]), members))
        features = levels.pop()
        for each in self.context:
            features = features + self.dropout(each(features))
        features = self.consult_deepest(features, members)
        for up, consult in zip(self.up, self.consult_up, strict=True):
            features = consult(up(self.dropout(features), levels.pop()), members)
        per_lead, pooled = self.head(features), self.pool(features, members)
        leads = torch.ones_like(signal[:, :1]).sum() if members is None else members.sum(1)
        ambulatory, resting = self.fused_head(pooled), self.resting_head(pooled + self.resting_context(pooled))
        logits = torch.cat([per_lead, torch.where(leads.view(-1, 1, 1, 1) >= MANY_LEADS, resting, ambulatory)])
        return logits.reshape(logits.shape[0], OUTPUTS, PATCH, -1).transpose(2, 3).flatten(2)


class Deployed(nn.Module):
    """Class probabilities, then the score that is greatest at a wave's peak."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, signal: Tensor, size: Tensor) -> Tensor:
        logits = self.network(signal, size)
        # Spelled out, since onnxruntime's softmax is slow over an axis this short.
        odds = torch.exp((logits[:, 1:4] - logits[:, :1]).clamp(max=30))
        return torch.cat([odds / (1 + odds[:, :1] + odds[:, 1:2] + odds[:, 2:]), logits[:, 4:]], 1)
