"""What a caller asks of a correction, as one record that passes between the layers."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, TypeAlias

from numpy.typing import ArrayLike

from alphabc.core.kinds import POINTING_UP

if TYPE_CHECKING:
    from alphabc.neural.folder import ModelFolder

ModelName: TypeAlias = "str | os.PathLike[str] | ModelFolder | None"


@dataclass(frozen=True, eq=False)
class Settings:
    """The keyword arguments of `alphabc.correct`, unchecked. `Job.of` checks them."""

    method: str = "neural"
    model: ModelName = None
    polarity: str = "auto"
    kind: str = "auto"
    mask: ArrayLike | None = None
    anchors: ArrayLike | None = None
    series: bool = False
    despike: bool = False
    threads: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # the method's own
    humps: str = "auto"
    blank: Any = None  # whatever `Blank.of` takes
    x_label: str = ""  # as the data declare it; no keyword sets it, and nothing stores it but a pickle
    quantity: str = ""  # of y, likewise declared: see `engine.blank.quantity_in`. Only a blank needs it
    kind_sets_polarity: bool = True  # false in what was stored before it did, and for a difference of spectra
    smooth_anchors: bool = True  # false in what was stored while every anchor acted locally

    @property
    def fitted_polarity(self) -> str:
        """The one that was asked for, or else the one that the kind implies."""
        if self.polarity == "auto" and self.kind_sets_polarity and self.kind in POINTING_UP:
            return "up"
        return self.polarity

    @classmethod
    def of(cls, **keywords: Any) -> "Settings":
        """From keywords among which the method's options are mixed, as `alphabc.correct` takes them."""
        named = {name: keywords.pop(name) for name in KEYWORDS & keywords.keys()}
        return cls(**named, options=keywords)


KEYWORDS = {entry.name for entry in fields(Settings)} - {
    "options",
    "x_label",
    "quantity",
    "kind_sets_polarity",
    "smooth_anchors",
}
