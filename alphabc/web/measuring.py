"""Routes that measure corrected traces: peaks, areas in a window, and a map's image."""

from dataclasses import asdict, replace
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Body, Query, Response
from pydantic import FiniteFloat

from alphabc.batch.applying import Applied
from alphabc.errors import InputError
from alphabc.io.document import Document
from alphabc.peaks import areas
from alphabc.results.maps import Map
from alphabc.types import Correction, Trace
from alphabc.web import schemas
from alphabc.web.answers import BINARY, answer
from alphabc.web.inputs import arrays_of, peaks_recipe, trace_of
from alphabc.web.limits import rule_for_limits

router = APIRouter(prefix="/api", tags=["measuring"])


@router.post("/peaks", response_model=schemas.Peaks)
def peaks(request: schemas.PeaksRequest) -> Response:
    """The peaks of one corrected trace, or its windows. With `y` and `baseline` they are the command's."""
    recipe = replace(peaks_recipe(request.peaks), convert=request.convert).checked()
    y, baseline, uncertainty, corrected = arrays_of(request, "y", "baseline", "uncertainty", "corrected")
    if baseline is None:
        baseline = np.zeros(len(corrected)) if y is None else y - corrected
    trace = trace_of(request, request.x, corrected + baseline if y is None else y)
    fit: Correction = Correction(baseline, corrected, uncertainty, request.polarity)
    applied = Applied.of(Document([trace], ""), recipe, [fit])
    if request.limits is not None and not recipe.windows:
        recipe = replace(recipe, exceptions=(rule_for_limits(applied, 0, request.limits),))
    (every,), cautions = replace(applied, recipe=replace(recipe, min_area=0)).peaks()
    every = [replace(peak, edited=peak.edited or request.fixed) for peak in every if not peak.removed]
    rows = [peak for peak in every if recipe.windows or not peak.area_percent < recipe.min_area]
    limits = [(peak.start, peak.end) for peak in every]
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
