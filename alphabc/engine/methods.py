"""From a method's name and options to something that fits rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from alphabc.core.kinds import check_humps, check_kind
from alphabc.core.settings import Settings
from alphabc.errors import InputError, unknown
from alphabc.legacy.first_standard import FirstModel
from alphabc.neural.folder import open_model
from alphabc.neural.paper.model import PaperModel
from alphabc.neural.runtime import check_device
from alphabc.neural.standard.model import StandardModel
from alphabc.types import SIGNS, Abilities, Fit, Floats, Ints, Rows

ONE_SIGN = Abilities()
#: Chooses the polarity for the methods that cannot. It never changes, as their stored recipes do not name it.
POLARITY_MODEL = "standard-2"


class Method(Protocol):
    @property
    def abilities(self) -> Abilities: ...

    def lean(self, rows: Rows) -> Floats:
        """For each row, the evidence in logits that its peaks point down. It is turned if that is above 0."""

    def fit(self, rows: Rows, polarity: str, reference: Rows | None = None) -> Fit:
        """`reference` is the mean trace of a series, and is given only to a method that can fit one."""


def signs_of(method: Method, rows: Rows, polarity: str) -> Ints:
    """For each row, a value of `SIGNS`: the one asked for, or else the likelier."""
    if polarity != "auto":
        return np.full(len(rows.y), SIGNS[polarity], np.int8)
    return np.where(method.lean(rows) > 0, -1, 1).astype(np.int8)


@dataclass(frozen=True)
class Upright:
    """Gives every polarity to a method that expects peaks to point up."""

    baselines: Callable[[Floats], Floats]
    abilities: Abilities = ONE_SIGN

    def lean(self, rows: Rows) -> Floats:
        return StandardModel(open_model(POLARITY_MODEL)).lean(rows)

    def fit(self, rows: Rows, polarity: str, reference: Rows | None = None) -> Fit:
        signs = signs_of(self, rows, polarity)
        turn = np.where(signs < 0, -1.0, 1.0)[:, None]
        return Fit(turn * self.baselines(turn * rows.y), signs)


def _neural(settings: Settings, span: float | None) -> Method:
    folder, options = open_model(settings.model), settings.options
    standard = folder.architecture.design != "paper"
    known = ("device",) if standard else ("device", "resample")
    if strange := [option for option in options if option not in known]:
        noun = "standard model option" if standard else "paper model option"
        raise InputError(unknown(noun, strange[0], known))
    if not isinstance(options.get("resample", True), bool):
        raise InputError("resample must be true or false")
    check_device(device := options.get("device", "cpu"))
    if not standard:
        return Upright(PaperModel(folder, **options))
    if folder.architecture.design == "first standard":
        return FirstModel(folder, device)
    return StandardModel(folder, device, settings.kind, settings.humps, span)


def choose(settings: Settings, span: float | None = None) -> Method:
    """Check that the settings go together, before any data is touched. `span` is from `wavenumbers.span_of`."""
    polarity = settings.polarity
    if not isinstance(polarity, str) or polarity not in ("auto", *SIGNS):
        raise InputError(unknown("polarity", polarity, ("auto", *SIGNS)))
    check_kind(settings.kind)
    check_humps(settings.humps)
    if settings.method == "neural":
        method = _neural(settings, span)
    else:
        from alphabc.classical.catalogue import configure

        classical = configure(settings.method, dict(settings.options))
        if settings.model is not None:
            raise InputError(f"a model goes with the neural method, not with {settings.method!r}")
        method = Upright(classical, Abilities(both_signs=classical.entry.two_sided))
    if settings.series and not method.abilities.series:
        raise InputError("series needs the standard model, or one fine-tuned from it")
    if polarity == "both" and not method.abilities.both_signs:
        raise InputError("this method takes peaks of one sign; for polarity 'both' use the standard model")
    return method
