"""From a method's name and options to something that fits rows."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from alphabc.errors import InputError, unknown
from alphabc.neural.folder import ModelFolder, open_model
from alphabc.neural.paper import PaperModel
from alphabc.neural.standard import StandardModel
from alphabc.types import SIGNS, Fit, Floats, Rows

ModelName = str | os.PathLike[str] | ModelFolder | None


class Method(Protocol):
    def fit(self, rows: Rows, polarity: str) -> Fit: ...


@dataclass(frozen=True)
class Upright:
    """Gives every polarity to a method that expects peaks to point up."""

    baselines: Callable[[Floats], Floats]

    def fit(self, rows: Rows, polarity: str) -> Fit:
        if polarity == "auto":
            signs = StandardModel(open_model("standard")).find_signs(rows)
        else:
            signs = np.full(len(rows.y), SIGNS[polarity], np.int8)
        turn = np.where(signs < 0, -1.0, 1.0)[:, None]
        return Fit(turn * self.baselines(turn * rows.y), signs)


def _neural(model: ModelName, options: dict[str, Any]) -> Method:
    folder = open_model(model)
    standard = folder.architecture == "standard"
    known = ("device",) if standard else ("device", "resample")
    for option in options.keys() - set(known):
        raise InputError(unknown(f"{folder.architecture} model option", option, known))
    return StandardModel(folder, **options) if standard else Upright(PaperModel(folder, **options))


def choose(name: str, model: ModelName, polarity: str, series: bool, options: dict[str, Any]) -> Method:
    """Check that the settings go together, before any data is touched."""
    if not isinstance(polarity, str) or polarity not in ("auto", *SIGNS):
        raise InputError(unknown("polarity", polarity, ("auto", *SIGNS)))
    two_sided = False
    if name == "neural":
        method = _neural(model, options)
    else:
        raise InputError(unknown("method", name, ["neural"]))
    if not isinstance(method, StandardModel):
        if series:
            raise InputError("series needs the standard model, or one fine-tuned from it")
        if polarity == "both" and not two_sided:
            raise InputError("this method takes peaks of one sign; for polarity 'both' use the standard model")
    return method
