"""The paper model, with the resampling that Liu (2020) leaves to the user."""

from dataclasses import dataclass

import numpy as np

from alphabc.core.numerics.resampling import shrink, stretch
from alphabc.neural.folder import ModelFolder
from alphabc.neural.paper.widths import peak_widths
from alphabc.neural.paper.windows import WINDOW, slide
from alphabc.neural.runtime import run
from alphabc.types import Floats

#: Full width at half height, in points, that resampling gives a trace's wide peaks.
TARGET_WIDTH = 2.0
#: No trace is shrunk further: a whole baseline bends more than the network expects of one window.
SHORTEST = 2 * WINDOW


def seen_lengths(y: Floats) -> Floats:
    """The length at which the network should see each row."""
    wanted = y.shape[1] * TARGET_WIDTH / peak_widths(y)
    # Half-octave steps, so that the rows of a batch share a few lengths.
    stepped = np.round(WINDOW * 2 ** (np.round(2 * np.log2(wanted / WINDOW)) / 2))
    return np.maximum(np.minimum(np.maximum(stepped, SHORTEST), y.shape[1]), WINDOW)


@dataclass(frozen=True)
class PaperModel:
    model: ModelFolder
    device: str = "cpu"
    resample: bool = True

    def _predict(self, windows: Floats) -> Floats:
        return run(self.model, "model.onnx", self.device, {"windows": windows})[0]

    def __call__(self, y: Floats) -> Floats:
        baseline = np.empty(y.shape)
        lengths = seen_lengths(y) if self.resample else np.full(len(y), max(y.shape[1], WINDOW))
        for length in np.unique(lengths):
            rows = lengths == length
            level = y[rows, :1]
            baseline[rows] = level + stretch(
                slide(shrink(y[rows] - level, int(length)), self._predict), y.shape[1]
            )
        return baseline
