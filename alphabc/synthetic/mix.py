"""How often training draws each sort of trace."""

from dataclasses import dataclass, field

from alphabc.errors import InputError, unknown
from alphabc.synthetic.families import FAMILIES
from alphabc.synthetic.framing import FRAMINGS


def _framing_shares() -> dict[str, float]:
    return {name: framing.share for name, framing in FRAMINGS.items()}


def _family_shares() -> dict[str, float]:
    return {name: family.share for name, family in FAMILIES.items() if family.share}


def _completed(noun: str, given: dict[str, float], usual: dict[str, float]) -> dict[str, float]:
    for name in given.keys() - usual.keys():
        raise InputError(unknown(noun, name, usual).partition("; `")[0])
    shares = usual | given
    if not (min(shares.values()) >= 0 and sum(shares.values()) > 0):
        raise InputError(f"no {noun}'s share may be negative, and one must be above 0")
    return shares


@dataclass
class Mix:
    """The generator's mix. Shares need not add up to 1, and a name that is left out keeps its usual share.

    Args:
        framings: The share of each framing: whole spectra, close-ups, long runs and so on.
        families: The share of each family among the whole spectra, from which close-ups and long runs are made too.
        humps_kept: The chance that a trace is drawn for `humps="keep"`.
        humps_removed: The chance that it is drawn for `humps="remove"`.
        both_signs: The chance that a trace is given peaks of the other sign too.
    """

    framings: dict[str, float] = field(default_factory=_framing_shares)
    families: dict[str, float] = field(default_factory=_family_shares)
    humps_kept: float = 0.06
    humps_removed: float = 0.10
    both_signs: float = 0.075

    def __post_init__(self) -> None:
        self.framings = _completed("framing", self.framings, _framing_shares())
        self.families = _completed("family", self.families, _family_shares())
        chances = (self.humps_kept, self.humps_removed, self.humps_kept + self.humps_removed, self.both_signs)
        if not all(0 <= value <= 1 for value in chances):
            raise InputError(
                "both_signs, humps_kept, humps_removed and the last two together lie from 0 to 1"
            )
