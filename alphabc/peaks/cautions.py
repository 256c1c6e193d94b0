"""What a user must be told of the peaks of a file's traces, whose `names` are given. Each is one line, or none."""

from collections.abc import Sequence

from alphabc.peaks import Peak

MOST_NAMED = 3


def _where(names: Sequence[str], positions: Sequence[Sequence[float]]) -> str:
    """The first few positions of the first trace that has any, and how many traces do; "" if none does."""
    affected = [(name, places) for name, places in zip(names, positions, strict=True) if places]
    if not affected:
        return ""
    name, places = affected[0]
    words = "at " + ", ".join(f"{place:.5g}" for place in places[:MOST_NAMED])
    if len(places) > MOST_NAMED:
        words += f" and {len(places) - MOST_NAMED:,} more"
    if len(affected) > 1:
        return f"in {len(affected):,} of {len(names):,} traces, such as {name} {words}"
    return f"in {name} {words}" if len(names) > 1 else words


def saturated_caution(names: Sequence[str], peaks: Sequence[Sequence[Peak]]) -> list[str]:
    where = _where(names, [[peak.position for peak in row if peak.saturated] for row in peaks])
    caution = (
        f"saturated peaks ({where}): their tops are cut off, so their heights and areas are too small, "
        "and the other peaks' percentages too large; they are flagged in the table"
    )
    return [caution] if where else []


def opposed_caution(names: Sequence[str], positions: Sequence[Sequence[float]]) -> list[str]:
    where = _where(names, positions)
    caution = (
        f"clear peaks that point the other way are not listed ({where}); "
        "to measure them, correct with the polarity both (standard model only) or the opposite one"
    )
    return [caution] if where else []
