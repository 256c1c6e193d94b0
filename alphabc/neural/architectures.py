"""What each architecture of a model folder can do. A stored model must give the numbers that it always gave,
so whatever a newer architecture does differently is named here, and nowhere else is a version tested."""

from dataclasses import dataclass, replace
from typing import Literal

from alphabc.types import Abilities


@dataclass(frozen=True)
class Architecture:
    name: str
    design: Literal["standard", "first standard", "paper"]  # the code that runs it
    trained_as: str  # the architecture that further training makes of it
    abilities: Abilities
    graphs: tuple[str, ...] = ("draft.onnx", "model.onnx")  # in the order in which they run
    hashed: tuple[str, ...] = graphs  # the files that its fingerprint covers
    reads_span: bool = True  # the span of x, in cm-1, is among its inputs
    detects_both_signs: bool = True
    detects_blanks: bool = True  # a trace with no peaks has no vote on its file's polarity
    allows_for_rounding: bool = True  # a run of equal whole counts is not taken for padding
    detects_zero_filling: bool = True
    smooths_uncertainty: bool = True


STANDARD = Architecture(
    "standard-3",
    "standard",
    trained_as="standard-3",
    abilities=Abilities(band=True, series=True, both_signs=True, kinds=True, humps=True),
)
SECOND_STANDARD = Architecture(
    "standard-2",
    "standard",
    trained_as="standard-2",  # a few hundred steps could not train it for `humps` or both signs
    abilities=Abilities(band=True, series=True, both_signs=True, kinds=True),
    reads_span=False,
    detects_both_signs=False,
    detects_blanks=False,
    allows_for_rounding=False,
    detects_zero_filling=False,
    smooths_uncertainty=False,
)
FIRST_STANDARD = replace(
    SECOND_STANDARD,
    name="standard",
    design="first standard",
    abilities=Abilities(band=True, series=True, both_signs=True),
    hashed=("model.onnx",),
)
PAPER = replace(
    FIRST_STANDARD,
    name="paper",
    design="paper",
    trained_as="paper",
    abilities=Abilities(),
    graphs=("model.onnx",),
)
ARCHITECTURES = {each.name: each for each in (STANDARD, SECOND_STANDARD, FIRST_STANDARD, PAPER)}
