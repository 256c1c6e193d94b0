"""Weights of an older standard architecture, as those of a newer, so that old models can be trained further.

Every new layer and input starts at zero, so the network begins by computing what it did.
"""

import torch
from torch import Tensor, nn

from alphabc.neural.standard.features import HAS_SPAN

#: A logit that keeps a new output off, a decision or the gate, until training turns it on.
OFF = -6.0


def upgraded(old: dict[str, Tensor], network: nn.Module) -> dict[str, Tensor]:
    """The weights for `network`: the same ones, if they fit it."""
    new = {name: torch.zeros_like(value) for name, value in network.state_dict().items()}
    if len(old["draft.upright_head.bias"]) == len(new["draft.upright_head.bias"]):
        return old
    new["draft.upright_head.bias"][2:] = OFF
    new["refine.head.bias"][16:20] = OFF
    for name, value in old.items():
        if name.startswith("refine.head.") and len(value) < len(new[name]):
            new[name][:16], new[name][20:] = value[:16], value[16:]  # the gate's outputs come between these
        else:
            new[name][tuple(slice(size) for size in value.shape)] = value
        if name.endswith("_context.weight"):
            new[name][:, HAS_SPAN:] = 0  # these places were never used, and still hold their random start
    return new
