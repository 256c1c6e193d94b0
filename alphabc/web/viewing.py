"""The page's routes for what it draws: a trace, its peaks, sketches of many traces, and a map's image."""

from contextlib import suppress
from dataclasses import asdict

import numpy as np
from fastapi import APIRouter, Response

from alphabc.batch.applying import Applied
from alphabc.batch.units import x_unit_of
from alphabc.core.numerics.resampling import outline
from alphabc.engine.traces import stays_in_series
from alphabc.errors import AlphaBCError, InputError
from alphabc.io.write.arrangement import x_label_of
from alphabc.peaks.edits import PeakEdits
from alphabc.peaks.table import flags_of, unit_of
from alphabc.results.areas import window_peaks
from alphabc.results.maps import Map, map_of
from alphabc.results.peaks import peak_editor
from alphabc.results.readings import other_reading
from alphabc.results.transmittance import Converted, from_baseline
from alphabc.types import Correction, Trace
from alphabc.web import asking
from alphabc.web.answers import answer, packed
from alphabc.web.batch import Batch, OpenFile
from alphabc.web.wording import trace_messages, warnings_of
from alphabc.web.workspace import Current

router = APIRouter(prefix="/api/page", include_in_schema=False)


def drawn_fit(fit: Correction, result: Correction, humps: str) -> dict[str, object]:
    """`result` is `fit`, or its conversion. Its `signal` has the baseline at zero, and is drawn `level` higher."""
    return {
        **{
            name: getattr(fit, name)
            for name in ("baseline", "uncertainty", "polarity", "spikes", "blank_amount")
        },
        "humps": humps,
        "signal": from_baseline(result),
        "level": result.level if isinstance(result, Converted) else 0,
        "y_label": result.y_label if isinstance(result, Converted) else "",
    }


def _corrected_trace(batch: Batch, file: OpenFile, number: int) -> dict[str, object]:
    applied, trace, settings = batch.applied(file), batch.trace(file, number), batch.settings(file, number)
    fit = applied.fits[number]
    is_marked = any(rule.has_marks and rule.trace is not None for rule in batch.rules(file, number))
    other = None if is_marked else other_reading(trace, fit, settings)  # marks have settled the matter
    shared = batch.recipe.settings
    return {
        "fit": drawn_fit(fit, applied.results[number], settings.humps),
        "kind": trace.kind if settings.kind == "auto" else settings.kind,
        "is_apart": shared.series and not stays_in_series(settings, shared),
        "alternative": other and {"humps": other.word, "baseline": other.baseline},
        "messages": trace_messages(fit.diagnostics),
    }


@router.post("/trace")
def show_trace(request: asking.AboutTrace, workspace: Current) -> Response:
    """With no `fit` if its file cannot be corrected, which the overview explains."""
    batch, (file, *_) = request.opened(workspace)
    document, trace = batch.document(file), batch.trace(file, request.trace)
    stage = file.held.latest("stage", file.reading_key, lambda: map_of(document))
    shown: dict[str, object] = {
        "x": trace.x,
        "y": trace.y,
        "x_label": x_label_of(trace, document.layout),
        "declared_x_label": trace.x_label,
        "y_label": trace.y_label,
        "kind": trace.kind,
        "place": stage and dict(zip(stage.names, stage.coordinates[request.trace].tolist(), strict=True)),
    }
    with suppress(AlphaBCError):
        shown |= _corrected_trace(batch, file, request.trace)
    return packed(shown)


def y_unit_of(trace: Trace, result: Correction) -> str:
    return unit_of(result.y_label if isinstance(result, Converted) else trace.y_label)


@router.post("/peaks")
def show_peaks(request: asking.AboutTrace, workspace: Current) -> Response:
    batch, (file, *_) = request.opened(workspace)
    trace, applied = batch.trace(file, request.trace), batch.applied(file)
    (rows,), warnings = applied.peaks([request.trace])
    units = {
        "x": x_unit_of(trace, applied.document.layout),
        "y": y_unit_of(trace, applied.results[request.trace]),
    }
    listed = [asdict(peak) | {"flags": flags_of(peak)} for peak in rows]
    return answer({"rows": listed, "units": units, "messages": warnings_of(warnings)})


@router.post("/edit-peaks")
def edit_peaks(request: asking.PeakGesture, workspace: Current) -> Response:
    """The entries of the trace's own exception, after the gesture."""
    batch, (file, *_) = request.opened(workspace)
    trace, applied = batch.trace(file, request.trace), batch.applied(file)
    rules = batch.rules(file, request.trace)
    edits = PeakEdits([x for rule in rules for x in rule.limits], [x for rule in rules for x in rule.removed])
    editor = peak_editor(trace, applied.results[request.trace], edits, batch.recipe.threshold)
    if request.move:
        edits = editor.move_limit(*request.move)
    elif request.draw:
        edits = editor.draw(*request.draw)
    elif request.remove is not None:
        edits = editor.remove(request.remove)
    return answer(asdict(edits))


def _sketch(
    trace: Trace, applied: Applied | None, number: int, request: asking.AboutSketches
) -> dict[str, object]:
    """A few of the points, in ascending x, that draw like all."""
    y = trace.y
    if request.layer == "corrected":
        y = applied.results[number].corrected if applied else np.full(len(y), np.nan)
    order = np.argsort(trace.x, kind="stable")
    if request.x_range:
        order = order[(trace.x[order] >= request.x_range[0]) & (trace.x[order] <= request.x_range[1])]
    if len(order) > request.points:
        order = order[outline(y[order], request.points)]
    baseline = applied and applied.fits[number].baseline[order]
    return {"x": trace.x[order], "y": y[order], "baseline": baseline, "is_reversed": trace.x[0] > trace.x[-1]}


@router.post("/sketches")
def sketches(request: asking.AboutSketches, workspace: Current) -> Response:
    batch, files = request.opened(workspace)
    drawn = {}
    for file in files:
        applied = dict(batch.each([file], {})).get(file)
        for number in {number for identity, number in request.traces if identity == file.identity}:
            drawn[file.identity, number] = _sketch(batch.trace(file, number), applied, number, request)
    return packed([drawn.get(each) for each in request.traces])


def _axis_name(stage: Map, label: str) -> str:
    """A label is the name of one of the stage's axes, perhaps with its unit."""
    return max((name for name in stage.names if label.startswith(name)), key=len)


@router.post("/image")
def show_image(request: asking.AboutImage, workspace: Current) -> Response:
    batch, (file, *_) = request.opened(workspace)
    applied = batch.applied(file)
    if (stage := map_of(applied.document)) is None:
        raise InputError(f"{file.name}: is no map")
    if request.window:
        rows = window_peaks(applied.document.traces, applied.results, [request.window])
        values = np.array([row.area for (row,) in rows])
    else:
        values = np.array([fit.review_score for fit in applied.fits], float)
    if not np.isfinite(values).any():
        cause = "No trace has data in this window" if request.window else "This method gives no review score"
        raise InputError(f"{cause}. Drag across a band.")
    image = stage.image(values)
    x_edges, y_edges = image.edges()
    return answer(
        {
            **vars(image),
            "x_name": _axis_name(stage, image.x_label),
            "y_name": _axis_name(stage, image.y_label),
            "x_range": x_edges[[0, -1]],
            "y_range": y_edges[[0, -1]],
            "quantity": "area" if request.window else "review score",
            "colour_range": image.colour_limits(),
        }
    )
