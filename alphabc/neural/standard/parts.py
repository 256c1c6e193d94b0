"""Take rows apart, by row, by stretch or by resolution, with their gaps and anchors."""

from numpy.lib.stride_tricks import sliding_window_view

from alphabc.core.numerics.resampling import stretch, window_means
from alphabc.types import Anchors, Fit, Ints, Rows

#: The networks learn from traces of up to about this many points. Longer ones are averaged down to it.
LONGEST_VIEW = 2**16


def some(rows: Rows, which: Ints | slice) -> Rows:
    valid = None if rows.valid is None else rows.valid[which]
    anchors = None if rows.anchors is None else Anchors(rows.anchors.at, rows.anchors.values[which])
    return Rows(rows.y[which], valid, anchors)


def one(rows: Rows, row: int) -> Rows:
    return some(rows, slice(row, row + 1))


def between(rows: Rows, start: int, end: int) -> Rows:
    valid, anchors = None if rows.valid is None else rows.valid[:, start:end], None
    if (
        rows.anchors is not None
        and (inside := (rows.anchors.at >= start) & (rows.anchors.at <= end - 1)).any()
    ):
        anchors = Anchors(rows.anchors.at[inside] - start, rows.anchors.values[:, inside])
    return Rows(rows.y[:, start:end], valid, anchors)


def windows(row: Rows, starts: Ints, size: int) -> Rows:
    """Stretches of one row, as rows of their own. Anchors are left behind."""
    valid = None if row.valid is None else sliding_window_view(row.valid[0], size)[starts]
    return Rows(sliding_window_view(row.y[0], size)[starts], valid)


def reduced(rows: Rows) -> Rows:
    return rows if rows.y.shape[1] <= LONGEST_VIEW else averaged_down(rows)


def averaged_down(rows: Rows) -> Rows:
    """For rows of more than `LONGEST_VIEW` points."""
    points = rows.y.shape[1]
    level = rows.y[:, :1]  # running sums would lose a large offset's last digits
    valid = None if rows.valid is None else window_means(rows.valid.astype(float), LONGEST_VIEW) > 0.25
    anchors = rows.anchors and Anchors(
        rows.anchors.at * ((LONGEST_VIEW - 1) / (points - 1)), rows.anchors.values
    )
    return Rows(level + window_means(rows.y - level, LONGEST_VIEW), valid, anchors)


def enlarged(fit: Fit, points: int) -> Fit:
    """The way back from `reduced`."""
    uncertainty = None if fit.uncertainty is None else stretch(fit.uncertainty, points)
    return Fit(stretch(fit.baseline, points), fit.signs, uncertainty)


def place(whole: Fit, part: Fit, which: Ints, where: slice = slice(None)) -> None:
    """Write the fit of some rows, or of a stretch of them, into that of all."""
    whole.baseline[which, where], whole.signs[which] = part.baseline, part.signs
    if whole.uncertainty is not None:
        whole.uncertainty[which, where] = part.uncertainty
