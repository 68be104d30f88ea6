"""Muon for the weight matrices and AdamW for the rest, which reaches a given loss in far fewer steps than AdamW."""

import torch
from torch import Tensor, nn

_FEWEST_ROWS = 8
_MOMENTUM = 0.95


def mixed_precision() -> torch.autocast:
    """bfloat16 where the processor has it. Elsewhere it is emulated, and eight times slower than floats."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.ops.mkldnn._is_mkldnn_bf16_supported())


def _orthogonalised(matrix: Tensor) -> Tensor:
    """By five Newton-Schulz steps (Jordan et al. 2024). torch's own Muon takes them in bfloat16 on any processor."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix


class Optimiser:
    def __init__(self, network: nn.Module, weight_decay: float) -> None:
        self._all, self._weight_decay = list(network.parameters()), weight_decay
        self._momenta = {p: torch.zeros_like(p) for p in self._all if p.ndim > 1 and len(p) >= _FEWEST_ROWS}
        self._adam = torch.optim.AdamW([p for p in self._all if p not in self._momenta], weight_decay=0, fused=True)

    def step(self, loss: Tensor, rate: float) -> None:
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(self._all, 1, foreach=True)
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        for weight, momentum in self._momenta.items():
            if (gradient := weight.grad) is not None:
                update = _orthogonalised(gradient.lerp(momentum.lerp_(gradient, 1 - _MOMENTUM), _MOMENTUM).flatten(1))
                # Scaled to the size of AdamW's steps, so that one rate serves both.
                update *= 0.2 * max(update.shape) ** 0.5
                weight.detach().mul_(1 - rate * self._weight_decay).sub_(update.reshape(weight.shape), alpha=rate)
        for weight in self._all:
            weight.grad = None
