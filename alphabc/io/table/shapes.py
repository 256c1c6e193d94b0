"""What the values alone show of a column: a trace, its errors, a setting, or part of a wrapped trace."""

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.types import Floats

#: Enough values to judge by, so that no test grows with the file.
_SAMPLE = 20_000
#: No program wraps more values to a line; longer rows are spectra, which can end where the next begins too.
WIDEST_WRAP = 32
#: Neighbours in a trace are alike. In a list of results, or in pure noise, their correlation is near 0.
_LEAST_CORRELATION = 0.3
#: A value this many times the range of the rest away from it is no part of the same trace.
_OUT_OF_SCALE = 20


def _finite(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def is_constant(values: Floats) -> bool:
    values = _finite(values)
    return len(values) > 1 and bool((values == values[0]).all())


def is_factor(values: Floats) -> bool:
    """Mostly exactly 1, with a few larger levels: a diffractometer's attenuator."""
    values = _finite(values)
    return (
        len(values) > 1 and values.min() == 1 and (values == 1).mean() > 0.5 and len(np.unique(values)) <= 6
    )


def is_flag(values: Floats) -> bool:
    """A constant, only 0 and 1, or whole numbers that each hold for a while."""
    values = _finite(values)
    if not len(values) or (values % 1).any():
        return is_constant(values)
    return bool(np.isin(values, (0, 1)).all() or np.count_nonzero(np.diff(values)) < len(values) / 10)


def smoother_way(values: Floats) -> str | None:
    """The way along which neighbours are clearly more alike, as they are along a spectrum."""
    corner = np.nan_to_num(values[:300, -2000:], posinf=0, neginf=0)
    corner = corner / max(np.abs(corner).max(), 1e-300)
    across, down = (np.abs(np.diff(corner, 2, axis=axis)).mean() for axis in (1, 0))
    if 2 * across < down:
        return "rows"
    return "columns" if 2 * down < across else None


def is_like_trace(values: Floats) -> bool:
    values = _finite(values)[:_SAMPLE]
    if len(values) < 3 or is_constant(values):
        return False
    scaled = values / np.abs(values).max()
    # A few one-point lines swamp the correlation of the values, but not that of their ranks.
    ranks = np.unique(values, return_inverse=True)[1]
    return any(np.corrcoef(run[1:], run[:-1])[0, 1] > _LEAST_CORRELATION for run in (scaled, ranks))


def _noise(values: Floats) -> float:
    return float(np.median(np.abs(np.diff(values, 2)))) / 1.65  # the median of |N(0, 6)|


def are_errors_of(errors: Floats, values: Floats) -> bool:
    """Whether they go as the root of the values, as counting errors do, or have the size of their noise."""
    usable = np.isfinite(errors) & np.isfinite(values) & (values > 0)
    errors, values = errors[usable][:_SAMPLE], values[usable][:_SAMPLE]
    if len(values) < MIN_POINTS or errors.min() < 0 or (errors > 0).mean() < 0.9:
        return False
    errors, values = errors[errors > 0], values[errors > 0]
    logs, error_logs = np.log(values), np.log(errors)
    if np.std(error_logs - logs / 2) < 0.1 * np.std(logs / 2):
        return True
    noise, size = _noise(values), float(np.median(errors))
    small = size < 0.3 * np.median(values)
    # A weak trace at the level of another's noise is rough itself; errors are smoother than their data.
    smooth = _noise(errors) / size < noise / np.median(values)
    rising = np.corrcoef(logs, error_logs)[0, 1] > 0.7
    return bool(small and smooth and rising and noise / 3 < size < 3 * noise)


def continue_each_other(table: Floats) -> bool:
    """Whether each row runs on into the next, so that all are one trace, wrapped."""
    table = table[:_SAMPLE]
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < MIN_POINTS or not 2 <= table.shape[1] <= WIDEST_WRAP:
        return False
    along = np.abs(np.diff(table, axis=1)).mean()
    down = np.abs(np.diff(table, axis=0)).mean()
    round_the_end = np.abs(table[1:, 0] - table[:-1, -1]).mean()
    # Like traces side by side are close along a row too, but from a row's end it is a whole step down.
    margin = 0.8 - 1 / np.sqrt(len(table))  # few rows can look so by chance
    return bool(along < margin * down and round_the_end < (along + down) / 2 and round_the_end < 4 * along)


def interleaved_count(values: Floats) -> int:
    """How many different quantities take turns in a column; 1 for a trace."""
    values = values[len(values) // 4 :][:_SAMPLE]  # past any header
    if len(values) < MIN_POINTS or not np.isfinite(values).all():
        return 1
    neighbours = np.quantile(np.abs(np.diff(values)), 0.75)
    # A detector's odd and even pixels differ too, but by little beside the height of the values.
    if neighbours < 0.5 * np.quantile(np.abs(values), 0.75):
        return 1
    apart = {turns: np.quantile(np.abs(values[turns:] - values[:-turns]), 0.75) for turns in (2, 3, 4)}
    return next((turns for turns, step in apart.items() if step < neighbours / 5), 1)


def starts_abruptly(values: Floats) -> bool:
    """Whether a few unlike values, all outside the range of the rest, end in one leap onto the trace."""
    head, rest = values[:MIN_POINTS], _finite(values[MIN_POINTS:])
    if len(rest) < MIN_POINTS:
        return False
    beyond = np.maximum(rest.min() - head, head - rest.max())
    outside = np.flatnonzero(beyond > 5 * np.median(np.abs(np.diff(rest))))
    if len(set(head[outside])) < 2 or outside[0] > 1 or outside[-1] + 1 == len(head):
        return False
    return bool(beyond[outside[-1] + 1] <= 0)


def leading_outliers(values: Floats) -> int:
    """How many values at the start lie far outside the scale of the rest, as a header's numbers do."""
    head, rest = np.split(values, [min(MIN_POINTS, len(values) // 3)])
    if len(rest := _finite(rest)) < 2 or is_constant(rest):
        return 0
    distance = np.abs(head - np.median(rest)) / np.ptp(rest)
    far = distance > _OUT_OF_SCALE
    # The flank of a laser line or of a beam stop is far out too, but comes down gradually.
    gradual = (np.diff(distance) < 0).all() and (distance[1:] > distance[:-1] / 10).all()
    return int(far.sum()) if far[:3].any() and not gradual else 0
