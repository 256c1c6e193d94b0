"""Maps: where on the sample each trace was measured, and an image of one value a trace."""

import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core import prepare
from alphabc.errors import AlphaBCWarning, InputError, ReadError
from alphabc.io.document import Document
from alphabc.results.run_values import numbers_in
from alphabc.types import Floats, Ints, Trace

#: A column that names a stage axis: "X", "#Y", "stage Z", "x_um", "Y position (mm)".
_AXIS = re.compile(
    r"[#\s]*(?:(?:stage|map|pos|position|coord|coordinate|pixel)[\s_.-]*)?(?P<axis>[xyz])"
    r"(?:[\s_.-]*(?:stage|pos|position|coord|coordinate|axis|index))?"
    r"(?:[\s_/]*[(\[]?(?:[nuµμmc]m|microns?|px|pixels?)[)\]]?)?\s*",
    re.IGNORECASE,
)
#: WITec ends each spectrum's name with its column and row: "Scan_000_Spec.Data 1(12/3)".
_PIXEL = re.compile(r"(?P<map>.*)\((?P<x>\d{1,9})/(?P<y>\d{1,9})\)\s*")
_NO_COORDINATES = "it holds no stage coordinates, such as columns X and Y"
#: A stage returns to a row or column to within this share of its step.
JITTER = 0.25
#: Points that fill less than this share of their rows and columns are scattered, not a grid.
LEAST_FILL = 0.25
#: The pixels along the longer side of an image of scattered points.
SCATTERED_PIXELS = 200
#: This share of the places at each end, and one at least, may be left off the colour scale. They are, if they lie
#: beyond all the others by this share of the others' range.
MOST_OUTLIERS, OUTLIER_GAP = 0.01, 0.5
#: Fewer places than this do not show which of them is an outlier.
FEWEST_FOR_OUTLIERS = 16


@dataclass(frozen=True, eq=False)
class Image:
    """One value a trace, laid out as on the sample.

    Attributes
    ----------
    x, y : ndarray
        The ascending stage coordinates of the columns and the rows.
    values : ndarray, shape (rows, columns)
        NaN where nothing was measured.
    trace : ndarray, shape (rows, columns)
        The number of each pixel's trace, from 0; -1 where there is none.
    x_label, y_label : str
    note : str
        What the reader must know of how the pixels were filled; usually "".
    """

    x: Floats
    y: Floats
    values: Floats
    trace: Ints
    x_label: str
    y_label: str
    note: str

    def colour_limits(self) -> tuple[float, float]:
        """The range of the values without a few outliers, such as a cosmic ray's, which would flatten the rest."""
        values = self.values.ravel()[np.unique(self.trace, return_index=True)[1]]
        values = np.sort(values[np.isfinite(values)])
        if len(values) >= FEWEST_FOR_OUTLIERS:
            few = max(1, int(MOST_OUTLIERS * len(values)))
            low, high = values[few], values[-1 - few]
            if margin := OUTLIER_GAP * (high - low):
                values = values[(low - margin <= values) & (values <= high + margin)]
        return (float(values[0]), float(values[-1])) if len(values) else (0.0, 1.0)

    def edges(self) -> tuple[Floats, Floats]:
        """The borders of the columns and of the rows."""
        steps = np.concatenate([np.diff(self.x), np.diff(self.y)])
        lone_step = steps.min() if len(steps) else 1.0

        def around(centres: Floats) -> Floats:
            gaps = np.diff(centres) if len(centres) > 1 else np.array([lone_step])
            between = (centres[1:] + centres[:-1]) / 2
            return np.concatenate([[centres[0] - gaps[0] / 2], between, [centres[-1] + gaps[-1] / 2]])

        return around(self.x), around(self.y)


def _lines(values: Floats) -> tuple[Floats, Ints]:
    """The rows or columns that one coordinate falls into, and each trace's."""
    order = np.argsort(values, kind="stable")
    gaps = np.diff(values[order])
    # The step is the smallest gap that is far above all the smaller ones, if those add up to little.
    sizes = np.unique(gaps[gaps > 0])
    line = np.zeros(len(values), int)
    clear = sizes[1:][sizes[:-1] < JITTER * sizes[1:]]
    # Among the jitter's own gaps one may stand clear by chance, but it is not typical of those above it.
    typical = [step for step in clear if step > np.median(gaps[gaps >= step]) / 2]
    for step in [*typical, *sizes[:1]]:
        starts = np.flatnonzero(np.append(True, gaps >= step))
        spreads = np.maximum.reduceat(values[order], starts) - values[order][starts]
        if spreads.max() <= 2 * JITTER * step:
            line[order] = np.cumsum(np.append(False, gaps >= step))
            break
    return np.bincount(line, values) / np.bincount(line), line


def _nearest_points(places: Floats) -> tuple[Floats, Floats, Ints]:
    """Even columns and rows over scattered points, and for each pixel the point that is near it, or -1."""
    from scipy.spatial import KDTree

    tree = KDTree(places)
    pixel = np.ptp(places, axis=0).max() / SCATTERED_PIXELS
    reach = max(0.75 * float(np.median(tree.query(places, 2)[0][:, 1])), 2 * pixel)
    x, y = (np.arange(along.min() - reach, along.max() + reach + pixel, pixel) for along in places.T)
    nearest = tree.query(np.stack(np.meshgrid(x, y), axis=-1), distance_upper_bound=reach)[1]
    return x, y, np.where(nearest < len(places), nearest, -1)


@dataclass(frozen=True, eq=False)
class Map:
    """Traces with the places at which they were measured.

    Attributes
    ----------
    traces : list of Trace
    names : tuple of str
        The stage's axes, as the file names them.
    coordinates : ndarray, shape (traces, axes)
    unit : str
        Of the coordinates, where the file declares it apart from their names; else "".
    note : str
        What was assumed about the coordinates; usually "".

    Examples
    --------
    >>> import alphabc
    >>> stage = alphabc.read_map("examples/maps/grain.csv")
    >>> stage.image([trace.y.max() for trace in stage.traces]).values.shape
    (9, 12)
    """

    traces: list[Trace]
    names: tuple[str, ...]
    coordinates: Floats
    unit: str = ""
    note: str = ""

    def image(self, values: ArrayLike) -> Image:
        """Lay out one value a trace, over the first two axes along which the stage moved.

        Parameters
        ----------
        values : array_like, shape (traces,)

        Returns
        -------
        Image
            With `values` by rows and columns, their coordinates `y` and `x`, and `colour_limits()` to draw them with.
        """
        given = prepare.numbers(values, "values").astype(float)
        if given.shape != (len(self.traces),):
            raise InputError(
                f"values must hold one number for each of {len(self.traces):,} traces, not {given.shape}"
            )
        still = np.ptp(self.coordinates, axis=0) == 0
        across, up = sorted(np.argsort(still, kind="stable")[:2])
        x_label, y_label = (
            f"{self.names[n]} ({self.unit})" if self.unit else self.names[n] for n in (across, up)
        )
        (x, column), (y, row) = _lines(self.coordinates[:, across]), _lines(self.coordinates[:, up])
        if len(given) < LEAST_FILL * len(x) * len(y):
            x, y, trace = _nearest_points(self.coordinates[:, [across, up]])
            note = "not a grid: each pixel shows the nearest point"
            return Image(
                x,
                y,
                np.where(trace >= 0, given[trace], np.nan),
                trace,
                x_label,
                y_label,
                "; ".join(filter(None, [self.note, note])),
            )
        pixel, size, known = row * len(x) + column, len(x) * len(y), np.isfinite(given)
        counts = np.bincount(pixel[known], minlength=size)
        means = np.bincount(pixel[known], given[known], size) / np.where(counts > 0, counts, np.nan)
        trace = np.full(size, -1)
        filled, first = np.unique(pixel, return_index=True)
        trace[filled] = first
        note = f"the mean of up to {counts.max():,} traces at each place" if counts.max() > 1 else ""
        return Image(
            x,
            y,
            means.reshape(len(y), -1),
            trace.reshape(len(y), -1),
            x_label,
            y_label,
            "; ".join(filter(None, [self.note, note])),
        )


def _from_names(traces: list[Trace]) -> Map | None:
    found = [_PIXEL.fullmatch(trace.name) for trace in traces]
    places = [match for match in found if match]
    if len(places) < len(traces) or len({match["map"] for match in places}) > 1:
        return None
    coordinates = np.array([(match["x"], match["y"]) for match in places], float)
    if coordinates.min(axis=0).any() or len(np.unique(coordinates, axis=0)) < len(traces):
        return None  # such as "scan (1/5)", or a date: pixels count from 0
    return Map(traces, ("X (pixel)", "Y (pixel)"), coordinates)


def _map_or_reason(document: Document) -> Map | str:
    names, labels = document.layout.label_names, document.layout.labels
    if len(document.traces) < 2:
        return "it holds one trace"
    if len(labels) != len(document.traces):
        return _from_names(document.traces) or _NO_COORDINATES
    unnamed = len(names) in (2, 3) and not any(names)
    if unnamed:
        names = ("stage X", "stage Y", "stage Z")[: len(names)]
    axes: dict[str, tuple[str, Floats]] = {}
    reason = ""
    for column, name in enumerate(names):
        if not (match := _AXIS.fullmatch(name)):
            continue
        if (values := numbers_in([cells[column] for cells in labels])) is None:
            reason = _NO_COORDINATES if unnamed else f"its column {name!r} lacks a number for some trace"
        else:
            axes.setdefault(match["axis"].lower(), (name.lstrip("# "), values))
    if len(axes) < (len(names) if unnamed else 2):
        lone = [f"it has the stage coordinate {name!r}, but no second one" for name, _ in axes.values()]
        return _from_names(document.traces) or reason or (lone[0] if lone else _NO_COORDINATES)
    found_names, columns = zip(*(axes[axis] for axis in sorted(axes)), strict=True)
    coordinates = np.column_stack(columns)
    # Unnamed numbers are a map only if they look like one: no place twice, and rows or columns that recur.
    if unnamed:
        distinct = len(np.unique(coordinates, axis=0)) == len(coordinates)
        if not distinct or all(len(_lines(values)[0]) == len(values) for values in columns):
            return "its unnamed columns form no grid; if they are stage coordinates, head them X and Y"
    order = ", then ".join("XYZ"[: len(names)])
    note = f"the unnamed columns are assumed to be {order}" if unnamed else ""
    return Map(document.traces, found_names, coordinates, document.layout.stage_unit, note)


def map_of(document: Document) -> Map | None:
    """The document as a map, if its traces' labels or names hold stage coordinates."""
    found = _map_or_reason(document)
    return found if isinstance(found, Map) else None


def why_no_map(document: Document) -> str:
    """The reason that `map_of` gives None; else ""."""
    found = _map_or_reason(document)
    return found if isinstance(found, str) else ""


def read_map(path: str | os.PathLike[str]) -> Map:
    """Read a file of spectra with stage coordinates.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Map

    Raises
    ------
    ReadError
        If the file cannot be read, or holds no coordinates.

    Examples
    --------
    >>> import alphabc
    >>> alphabc.read_map("examples/maps/grain.csv").names
    ('X (um)', 'Y (um)')
    """
    from alphabc.io.reading import read_document

    document = read_document(Path(path))
    for caution in document.cautions:
        warnings.warn(f"{path}: {caution}", AlphaBCWarning, stacklevel=2)
    if (found := map_of(document)) is None:
        raise ReadError(f"{path}: is no map: {why_no_map(document)}")
    return found
