"""The standard model's two U-Nets.

Tensors are (1, channels, rows, length): a batch is one picture whose lines never mix. Torch and
ONNX Runtime both have much faster kernels for that than for batches of 1-D convolutions.
"""

from dataclasses import dataclass
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from alphabc.errors import InputError
from alphabc.neural.architectures import STANDARD, Architecture
from alphabc.neural.standard.channels import BinOutput, KnotOutput
from alphabc.neural.standard.features import CONTEXT, DRAFT_INPUTS, REFINE_INPUTS, ZOOMS

#: Knots over which the uncertainty is averaged. Left to itself it is lumpy, which a spline's error never is.
SMOOTHING = 7
#: The heads give each output once for every bin and knot of a place: 8 and 2 in the draft, 4 and 1 after it.
DRAFT_BIN_CHANNELS, DRAFT_KNOT_CHANNELS = (
    8 * (BinOutput.OFFSET_BY_BELOW + 1),
    2 * (KnotOutput.THIRD_STIFFNESS + 1),
)
REFINE_BIN_CHANNELS = 4 * len(BinOutput)


@dataclass
class Widths:
    """How many channels each level of the two U-Nets has.

    Args:
        draft: Four levels, of lengths 64, 32, 16 and 8.
        refine: Five levels, of lengths 128 to 8.
    """

    draft: tuple[int, int, int, int] = (32, 48, 64, 64)
    refine: tuple[int, int, int, int, int] = (32, 48, 48, 64, 64)

    def __post_init__(self) -> None:
        if min(*self.draft, *self.refine) < 1:
            raise InputError("every width must be at least 1")


def _conv(inputs: int, outputs: int, kernel: int, stride: int = 1, gain: float = 1.0) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, (1, kernel), (1, stride), (0, (kernel - stride) // 2))
    nn.init.normal_(layer.weight, std=gain / (inputs * kernel) ** 0.5)
    assert layer.bias is not None
    nn.init.zeros_(layer.bias)
    return layer


def _doubled(x: Tensor) -> Tensor:
    return functional.interpolate(x, scale_factor=(1.0, 2.0))


def _head(layer: nn.Module, x: Tensor) -> Tensor:
    with torch.autocast(x.device.type, enabled=False):  # bfloat16 is too coarse for the offsets
        return layer(x.float())[0]


def _smoothed(x: Tensor) -> Tensor:
    """(channels, rows, length), by two moving means."""
    for _ in range(2):
        x = functional.avg_pool2d(x[None], (1, SMOOTHING), 1, (0, SMOOTHING // 2), count_include_pad=False)[0]
    return x


def _unfolded(x: Tensor, each: int) -> Tensor:
    """(channels * each, rows, length) -> (channels, rows, length * each)"""
    channels, length = int(x.shape[0]) // each, int(x.shape[2])
    return x.reshape(channels, each, -1, length).permute(0, 2, 3, 1).reshape(channels, -1, length * each)


class Residual(nn.Module):
    def __init__(self, width: int, kernel: int = 3) -> None:
        super().__init__()
        self.conv = _conv(width, width, kernel, gain=0.5)

    def forward(self, x: Tensor) -> Tensor:
        return torch.relu(self.conv(x) + x)


class UNet(nn.Module):
    """Halves the length at each level, down to 8, where a mean gives every place a view of the whole.

    The context joins at the top, where it colours every feature, and at the bottom, where the whole is judged.
    """

    def __init__(self, widths: tuple[int, ...]) -> None:
        super().__init__()
        self.top_context = _conv(CONTEXT, widths[0], 1, gain=0.3)
        self.bottom_context = _conv(CONTEXT, widths[-1], 1, gain=0.3)
        self.encode = nn.ModuleList(Residual(width) for width in widths)
        self.down = nn.ModuleList(_conv(upper, lower, 4, 2, 1.4) for upper, lower in pairwise(widths))
        self.survey = Residual(widths[-1], 5)
        self.overview = _conv(widths[-1], widths[-1], 1)
        self.bottom = Residual(widths[-1])
        self.settle = Residual(widths[-1])
        self.up = nn.ModuleList(_conv(lower, upper, 1, gain=0.7) for upper, lower in pairwise(widths))
        self.decode = nn.ModuleList(Residual(width) for width in widths[:-1])

    def forward(self, x: Tensor, context: Tensor, hint: Tensor | None = None) -> tuple[Tensor, Tensor]:
        """Return the top level's features and the overview. `hint` joins at the second level."""
        x, skips = torch.relu(x + self.top_context(context)), []
        for level, down in enumerate(self.down):
            skips.append(self.encode[level](x))
            x = down(skips[-1])
            x = torch.relu(x + hint if hint is not None and level == 0 else x)
        x = self.survey(self.encode[-1](x + self.bottom_context(context)))
        overview = torch.relu(self.overview(functional.avg_pool2d(x, (1, 8))))
        x = self.settle(self.bottom(x + functional.interpolate(overview, scale_factor=(1.0, 8.0))))
        for level in reversed(range(len(skips))):
            x = self.decode[level](skips[level] + _doubled(self.up[level](x)))
        return x, overview


class Draft(nn.Module):
    """First pass: a coarse fit, which way the peaks point, and whether the trace needs a closer look."""

    def __init__(self, widths: Widths, logit_count: int) -> None:
        super().__init__()
        self.stem = _conv(DRAFT_INPUTS, widths.draft[0], 12, 8, 1.4)
        self.body = UNet(widths.draft)
        self.head = _conv(widths.draft[0], DRAFT_BIN_CHANNELS + DRAFT_KNOT_CHANNELS, 1, gain=0.02)
        self.upright_head = _conv(widths.draft[-1], logit_count, 1, gain=0.1)

    def forward(self, inputs: Tensor, context: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        state, overview = self.body(self.stem(inputs), context)  # (1, 32, rows, 64)
        outputs = _head(self.head, state)
        logits = _head(self.upright_head, overview)  # (logit_count, rows, 1)
        return (
            _unfolded(outputs[:DRAFT_BIN_CHANNELS], 8),
            _unfolded(outputs[DRAFT_BIN_CHANNELS:], 2),
            logits,
            state,
        )


class Refine(nn.Module):
    """Second pass: the final fit and its uncertainty, from the draft's residual and features."""

    def __init__(self, widths: Widths, smooth: bool) -> None:
        super().__init__()
        self.smooth = smooth
        self.stem = _conv(REFINE_INPUTS, widths.refine[0], 8, 4, 1.4)
        self.hint = _conv(widths.draft[0], widths.refine[1], 1, gain=0.3)
        self.body = UNet(widths.refine)
        self.last = Residual(widths.refine[0])
        self.head = _conv(widths.refine[0], REFINE_BIN_CHANNELS + len(KnotOutput), 1, gain=0.02)

    def forward(self, inputs: Tensor, context: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        features, _ = self.body(self.stem(inputs), context, self.hint(state))  # (1, 32, rows, 128)
        outputs = _head(self.head, self.last(features))
        per_knot = outputs[REFINE_BIN_CHANNELS:]
        if self.smooth:
            uncertainty = int(KnotOutput.UNCERTAINTY)
            per_knot = torch.cat([per_knot[:uncertainty], _smoothed(per_knot[uncertainty:])])
        return _unfolded(outputs[:REFINE_BIN_CHANNELS], 4), per_knot


class StandardNetwork(nn.Module):
    def __init__(self, architecture: Architecture = STANDARD, widths: Widths | None = None) -> None:
        super().__init__()
        widths = widths or Widths()
        self.draft = Draft(widths, logit_count=1 + ZOOMS + architecture.detects_both_signs)
        self.refine = Refine(widths, smooth=architecture.smooths_uncertainty)
