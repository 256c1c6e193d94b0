"""From a method's name and options to something that fits rows."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from alphabc.errors import InputError, unknown
from alphabc.neural.folder import ModelFolder, open_model
from alphabc.neural.paper.model import PaperModel
from alphabc.neural.runtime import check_device
from alphabc.neural.standard.model import StandardModel
from alphabc.types import SIGNS, Fit, Floats, Ints, Rows

ModelName = str | os.PathLike[str] | ModelFolder | None


class Method(Protocol):
    def fit(self, rows: Rows, polarity: str) -> Fit: ...


@dataclass(frozen=True)
class Upright:
    """Gives every polarity to a method that expects peaks to point up."""

    baselines: Callable[[Floats], Floats]

    def signs(self, rows: Rows, polarity: str) -> Ints:
        if polarity == "auto":
            return StandardModel(open_model("standard")).find_signs(rows)
        return np.full(len(rows.y), SIGNS[polarity], np.int8)

    def fit(self, rows: Rows, polarity: str) -> Fit:
        signs = self.signs(rows, polarity)
        turn = np.where(signs < 0, -1.0, 1.0)[:, None]
        return Fit(turn * self.baselines(turn * rows.y), signs)


def _neural(model: ModelName, options: dict[str, Any]) -> Method:
    folder = open_model(model)
    standard = folder.architecture == "standard"
    known = ("device",) if standard else ("device", "resample")
    for option in options.keys() - set(known):
        raise InputError(unknown(f"{folder.architecture} model option", option, known))
    if not isinstance(options.get("resample", True), bool):
        raise InputError("resample must be true or false")
    check_device(options.get("device", "cpu"))
    return StandardModel(folder, **options) if standard else Upright(PaperModel(folder, **options))


def choose(name: str, model: ModelName, polarity: str, series: bool, options: dict[str, Any]) -> Method:
    """Check that the settings go together, before any data is touched."""
    if not isinstance(polarity, str) or polarity not in ("auto", *SIGNS):
        raise InputError(unknown("polarity", polarity, ("auto", *SIGNS)))
    two_sided = False
    if name == "neural":
        method = _neural(model, options)
    else:
        from alphabc.classical.catalogue import configure

        classical = configure(name, options)
        if model is not None:
            raise InputError(f"a model goes with the neural method, not with {name!r}")
        method, two_sided = Upright(classical), classical.entry.two_sided
    if not isinstance(method, StandardModel):
        if series:
            raise InputError("series needs the standard model, or one fine-tuned from it")
        if polarity == "both" and not two_sided:
            raise InputError(
                "this method takes peaks of one sign; for polarity 'both' use the standard model"
            )
    return method
