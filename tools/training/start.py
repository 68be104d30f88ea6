"""Starts a net from exported weights of the first version, which lacks the resting head."""

from itertools import pairwise
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from tools.training.network import Network

_FILTER_RMS = 0.08
"""Behind a normalisation a filter's size only sets how fast it learns. Weight decay holds it near this one."""


@torch.no_grad()
def start_from(network: Network, path: Path, signal: Tensor, members: Tensor) -> None:
    """The export folded each normalisation into its convolution. A batch's statistics part them again."""
    graph = onnx.load(path).graph
    stored = {tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor)) for tensor in graph.initializer}
    exported = iter([[stored[name] for name in node.input[1:]] for node in graph.node if node.op_type == "Conv"])
    modules = [module for name, module in network.named_modules() if not name.startswith("resting")]
    following = dict(pairwise(modules))

    def load(convolution: nn.Conv2d, inputs: tuple[Tensor]) -> None:
        weight, bias = next(exported)
        if convolution.bias is not None:
            convolution.load_state_dict({"weight": weight, "bias": bias})
            return
        scale = _FILTER_RMS / weight.square().mean((1, 2, 3)).sqrt().clamp(min=1e-6)
        convolution.weight.copy_(weight * scale.view(-1, 1, 1, 1))
        variance, mean = torch.var_mean(convolution.forward(*inputs), (0, 2, 3))
        state = {"running_mean": mean, "running_var": variance, "bias": bias + mean / scale}
        following[convolution].load_state_dict(state | {"weight": (variance + 1e-5).sqrt() / scale}, strict=False)

    hooks = [module.register_forward_pre_hook(load) for module in modules if isinstance(module, nn.Conv2d)]
    network.eval()(signal, members)
    for hook in hooks:
        hook.remove()
    network.resting_head.load_state_dict(network.fused_head.state_dict())
    for parameter in network.resting_context[-1].parameters():
        parameter.zero_()
    network.train()
