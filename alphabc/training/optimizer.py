"""Muon for hidden layers and Adam for the rest, as one optimiser.

torch.optim.Muon takes only 2-D parameters and leaves the others to a second optimiser, which would
cost Lightning's automatic optimisation.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn


def _orthogonalised(matrices: Tensor) -> Tensor:
    """Bring the singular values of each (out, in) matrix near 1, by Jordan's Newton-Schulz iteration."""
    x = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x


class MuonAdam(torch.optim.AdamW):
    """Updates of both kinds have about the same size, so one learning rate serves."""

    def __init__(self, network: nn.Module, lr: float, weight_decay: float, bfloat16: bool = False) -> None:
        self.precision = torch.bfloat16 if bfloat16 else torch.float32
        hidden, rest = list[Tensor](), list[Tensor]()
        for name, parameter in network.named_parameters():
            (hidden if parameter.ndim > 1 and "head" not in name else rest).append(parameter)
        groups = [{"params": rest, "weight_decay": 0.0}, {"params": hidden, "weight_decay": weight_decay}]
        super().__init__(groups, lr=lr, betas=(0.9, 0.98), foreach=True)

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        loss = closure() if closure else None
        group = self.param_groups[1]
        by_shape = defaultdict(list)
        with torch.no_grad():
            for parameter in group["params"]:
                state = self.state[parameter]
                if not state:
                    state.update(step=torch.zeros(()), momentum=torch.zeros_like(parameter))
                nesterov = parameter.grad.lerp(state["momentum"].lerp_(parameter.grad, 0.05), 0.95).flatten(1)
                by_shape[nesterov.shape].append((parameter, nesterov))
                parameter.grad = None  # so that AdamW passes over it
            for shape, members in by_shape.items():
                updates = _orthogonalised(torch.stack([update for _, update in members]).to(self.precision))
                for (parameter, _), update in zip(members, updates, strict=True):
                    parameter.mul_(1 - group["lr"] * group["weight_decay"])
                    parameter.add_(update.view(parameter.shape), alpha=-0.2 * group["lr"] * max(shape) ** 0.5)
        super().step()
        return loss
