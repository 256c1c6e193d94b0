"""A trace before it is measured."""

from typing import NamedTuple

from alphabc.types import Floats

#: As a scene's `counting`: it is measured as a few whole counts a point.
ALWAYS_COUNTED = 3.0


class Scene(NamedTuple):
    """The tallest peak is about 1."""

    signal: Floats
    baseline: Floats
    noise: float  # standard deviation
    counting: float = 0.2  # the chance that noise grows with intensity
    span: float | None = None  # in cm-1, where the bands stand at true wavenumbers

    def part(self, where: slice) -> "Scene":
        return self._replace(signal=self.signal[where], baseline=self.baseline[where])


def tallest_is_one(signal: Floats) -> Floats:
    return signal / max(signal.max(), 1e-3)
