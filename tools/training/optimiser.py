"""Muon for the weight matrices and AdamW for the rest, which reaches a given loss in far fewer steps than AdamW."""

import torch
from torch import Tensor, nn

_FEWEST_ROWS = 8


def _matrix(weight: Tensor) -> Tensor:
    """A view of the same numbers. torch's Muon takes two dimensions only."""
    return weight.movedim(1, -1).view(len(weight), -1)


class Optimiser:
    def __init__(self, network: nn.Module, weight_decay: float) -> None:
        """Convolutions must be in the channels-last format."""
        self._all = list(network.parameters())
        self._matrices = {p: _matrix(p.detach()) for p in self._all if p.ndim > 1 and len(p) >= _FEWEST_ROWS}
        self._both = [
            torch.optim.Muon(self._matrices.values(), weight_decay=weight_decay, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW([p for p in self._all if p not in self._matrices], weight_decay=0, fused=True),
        ]

    def step(self, loss: Tensor, rate: float) -> None:
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(self._all, 1, foreach=True)
        for weight, matrix in self._matrices.items():
            matrix.grad = None if weight.grad is None else weight.grad.movedim(1, -1).flatten(1)
        for optimiser in self._both:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        for weight in self._all:
            weight.grad = None
