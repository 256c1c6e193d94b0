"""Routes that measure corrected traces: peaks, areas in a window, and a map's image."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Body, Query, Response
from pydantic import FiniteFloat

from alphabc.errors import InputError
from alphabc.peaks import areas
from alphabc.peaks.finding import Peak
from alphabc.peaks.table import trace_peaks
from alphabc.peaks.windows import window_cautions, window_peaks
from alphabc.prepare import grid_for
from alphabc.results.maps import Map
from alphabc.types import Correction, Trace
from alphabc.web import schemas
from alphabc.web.answers import BINARY, answer
from alphabc.web.inputs import peaks_recipe
from alphabc.web.limits import peaks_within

router = APIRouter(prefix="/api", tags=["measuring"])


def all_peaks(
    trace: Trace, result: Correction, limits: schemas.Limits | None, threshold: float
) -> list[Peak]:
    """Those that are found, or else those between the limits that the user set."""
    found = trace_peaks(trace, result, threshold)
    return found if limits is None else peaks_within(trace, result, limits, found)


def listed(peaks: list[Peak], min_area: float) -> list[Peak]:
    return [peak for peak in peaks if not peak.area_percent < min_area]  # an area of NaN stays in sight


@router.post("/peaks", response_model=schemas.Peaks)
def peaks(request: schemas.PeaksRequest) -> Response:
    """The peaks of one corrected trace, or its windows."""
    recipe, corrected = peaks_recipe(request.peaks).checked(), np.array(request.corrected, float)
    band = None if request.uncertainty is None else np.array(request.uncertainty, float)
    if band is not None and band.shape != corrected.shape:
        raise InputError("uncertainty and corrected must be lists of the same length")
    trace = Trace(grid_for(request.x, len(corrected)).x, corrected)
    result: Correction = Correction(np.zeros(len(corrected)), corrected, band, request.polarity)
    if recipe.windows:
        rows = found = window_peaks([trace], [result], recipe.windows)[0]
        cautions = window_cautions([trace], recipe.windows)
    else:
        found = all_peaks(trace, result, request.limits, recipe.threshold)
        rows, cautions = listed(found, recipe.min_area), []
    limits = [(peak.start, peak.end) for peak in found]
    return answer({"rows": list(map(asdict, rows)), "limits": limits, "cautions": cautions})


@router.post("/areas", response_model=schemas.Areas)
def window_areas(
    start: FiniteFloat,
    end: FiniteFloat,
    points: Annotated[int, Query(ge=1, le=schemas.MOST_TRACE_POINTS)],
    numbers: Annotated[bytes, Body(media_type=BINARY)],
) -> Response:
    """The area of many corrected traces in one window. They may be cut to the points around it.

    The body is little-endian float64: x, and then each trace, all of `points` numbers.
    """
    count, rest = divmod(len(numbers), 8 * points)
    if rest or not 0 < count - 1 <= schemas.MOST_TRACES:
        raise InputError(f"the body must hold x and 1 to {schemas.MOST_TRACES:,} traces of {points:,} points")
    rows = np.frombuffer(numbers, "<f8").reshape(count, points)
    traces = areas.Ascending.of(rows[1:], rows[0], None)
    return answer({"areas": areas.window_areas(traces, areas.checked_windows([(start, end)])).area[:, 0]})


@router.post("/image", response_model=schemas.Image)
def image(request: schemas.ImageRequest) -> Response:
    """Lay out one value for each trace of a map, as on the sample."""
    names, places = tuple(request.stage.names), request.stage.coordinates
    if any(len(place) != len(names) for place in places):
        raise InputError("each trace must have one coordinate for each of the names")
    unsent = Trace(np.empty(0), np.empty(0))  # the layout needs only the traces' places
    made = Map([unsent] * len(places), names, np.array(places)).image(np.array(request.values, float))
    x_edges, y_edges = made.edges()
    return answer({**vars(made), "x_range": x_edges[[0, -1]], "y_range": y_edges[[0, -1]]})
