"""Weights of the first standard architecture, as those of today's, so that old models can be taught further.

Every new layer and input starts at zero, so the network begins by computing what it did.
"""

import torch
from torch import Tensor

from alphabc.training.standard_network import StandardNetwork

#: A logit that keeps a new output off, the zoom or the gate, until training turns it on.
OFF = -6.0


def upgraded(old: dict[str, Tensor]) -> dict[str, Tensor]:
    new = {name: torch.zeros_like(value) for name, value in StandardNetwork().state_dict().items()}
    new["draft.upright_head.bias"][2:] = OFF
    new["refine.head.bias"][16:20] = OFF
    for name, value in old.items():
        if name.startswith("refine.head."):  # the gate's outputs come between those for bins and for knots
            new[name][:16], new[name][20:] = value[:16], value[16:]
        else:
            new[name][tuple(slice(size) for size in value.shape)] = value
    return new
