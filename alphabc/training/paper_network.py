"""The 17-layer residual network of Liu (2020), Table 1."""

from torch import Tensor, nn

from alphabc.neural.paper.windows import WINDOW


def _block() -> nn.Sequential:
    return nn.Sequential(
        nn.Conv1d(1, 20, kernel_size=3),  # (batch, 20, 98)
        nn.MaxPool1d(5),  # (batch, 20, 19)
        nn.ReLU(),
        nn.Flatten(),  # (batch, 380)
        nn.Linear(380, WINDOW),
        nn.Tanh(),
    )


class PaperNetwork(nn.Module):
    """Windows scaled to 0-1 in, their baselines out; both (batch, 100)."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks = nn.ModuleList(_block() for _ in range(3))
        self.regression = nn.Sequential(nn.Linear(WINDOW, WINDOW), nn.Tanh())

    def forward(self, windows: Tensor) -> Tensor:
        for block in self.blocks:
            windows = windows + block(windows.unsqueeze(1))
        return self.regression(windows)
