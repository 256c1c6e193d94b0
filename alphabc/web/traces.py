"""Routes that read and correct traces. None of them stores anything."""

import numpy as np
from fastapi import APIRouter, Response

from alphabc.batch.applying import Applied, apply_recipe
from alphabc.batch.recipe import Recipe
from alphabc.core.diagnostics import messages
from alphabc.core.numerics.resampling import outline
from alphabc.engine.blank import Blank
from alphabc.engine.job import warn_of_unused
from alphabc.engine.traces import References, series_hint
from alphabc.errors import AlphaBCError, InputError
from alphabc.io.document import Document, ReadOptions, same_axis, traces_of
from alphabc.io.write.arrangement import x_label_of
from alphabc.labels.fixes import refit
from alphabc.results.maps import map_of
from alphabc.results.readings import other_reading
from alphabc.results.transmittance import Converted, from_baseline
from alphabc.types import Correction
from alphabc.web import schemas
from alphabc.web.answers import BINARY, answer, packed
from alphabc.web.correcting import naming, references_of
from alphabc.web.inputs import Allowance, arrays_of, marks_of, reading_of, trace_of
from alphabc.web.notices import file_notes, file_notices, hearing_warnings
from alphabc.web.workspace import Current

#: Points in the sketches of all traces together, and at most and at least in that of one.
SKETCH_POINTS, MOST_SKETCHED, FEWEST_SKETCHED = 80_000, 1200, 12

router = APIRouter(prefix="/api", tags=["traces"])


def doubt(result: Correction) -> float | None:
    """The uncertainty's area over the corrected trace's, which the routes gave before there was a review score."""
    if result.uncertainty is None:
        return None
    signal = np.nansum(np.abs(result.corrected))
    return float(np.nansum(result.uncertainty) / signal) if signal else 0.0


def _fit(applied: Applied, number: int) -> dict[str, object]:
    """As `schemas.Corrected`."""
    fit, result = applied.fits[number], applied.results[number]
    converted = None
    if isinstance(result, Converted):
        converted = {
            "values": from_baseline(result),
            "uncertainty": result.uncertainty,
            "polarity": result.polarity,
            "level": result.level,
            "y_label": result.y_label,
        }
    return {
        "baseline": fit.baseline,
        "corrected": fit.corrected,
        "uncertainty": fit.uncertainty,
        "polarity": fit.polarity,
        "doubt": doubt(fit),
        "doubtful": bool(fit.needs_review),
        "needs_review": fit.needs_review,
        "review_score": fit.review_score,
        "diagnostics": [each.code for each in fit.diagnostics],
        "spikes": None if fit.spikes is None else int(fit.spikes),
        "blank_amount": None if fit.blank_amount is None else float(fit.blank_amount),
        "converted": converted,
        "cautions": messages(fit.diagnostics, "page"),
    }


def _fit_cautions(applied: Applied) -> list[str]:
    return messages(applied.diagnostics, "page")


@router.post("/open", response_model=schemas.Opened)
def open_file(request: schemas.OpenRequest, workspace: Current) -> Response:
    """Read a file of any supported format, and give an overview of its baselines."""
    recipe, document = workspace.recipe(request.settings), Allowance().read(request.file)
    with naming(request.file.name), hearing_warnings() as heard:
        warn_of_unused(recipe.settings)
        applied = apply_recipe(document, recipe)
    each = max(FEWEST_SKETCHED, min(MOST_SKETCHED, SKETCH_POINTS // len(document.traces)))
    axes, traces = [], []
    for axis, members in enumerate(same_axis(document.traces)):
        axes.append(document.traces[members[0]].x)
        order = np.argsort(axes[-1], kind="stable")
        for number in members:
            trace, fit = document.traces[number], applied.fits[number]
            sketch = order[outline(trace.y[order], each)]
            drawn = {"sketch": sketch, "sketch_baseline": fit.baseline[sketch], "doubt": doubt(fit)}
            stated = {"declared": trace.polarity, "kind": trace.kind}
            traces.append({"name": trace.name, "axis": axis, "y": trace.y, **stated, **drawn})
    said = [*document.cautions, *heard, *file_notices(applied), *_fit_cautions(applied)]
    return answer({"summary": document.summary(), "cautions": said, "axes": axes, "traces": traces})


def _surveyed(document: Document, recipe: Recipe, references: References | None) -> dict[str, object]:
    """As `schemas.SurveyedFile`. Traces that these settings cannot correct are still shown."""
    fits: list[dict[str, object] | None] = [None] * len(document.traces)
    problem, said, notes = None, list(document.cautions), []
    try:
        with hearing_warnings() as heard:
            warn_of_unused(recipe.settings)
            applied = apply_recipe(document, recipe, references)
        fits = [_fit(applied, number) for number in range(len(fits))]
        said += [*heard, *file_notices(applied)]
        notes = file_notes(applied)
        if len(fits) > 1:  # a lone trace's are with its fit
            said += _fit_cautions(applied)
    except InputError as failure:
        problem = str(failure)
    if references and len(references) > 1:
        said.append(
            f"the files make {len(references)} separate series: their axes, kinds or polarities differ"
        )
    runs = same_axis(document.traces)
    axis_of = [axis for axis, members in enumerate(runs) for _ in members]
    traces = [
        {
            "name": trace.name,
            "axis": axis,
            "y": trace.y,
            "kind": trace.kind,
            "x_label": x_label_of(trace, document.layout),
            "declared_x_label": trace.x_label,
            "y_label": trace.y_label,
            "fit": fit,
        }
        for trace, axis, fit in zip(document.traces, axis_of, fits, strict=True)
    ]
    stage = map_of(document)
    return {
        "problem": problem,
        "summary": document.summary(),
        "doubts": document.cautions,
        "cautions": said,
        "notes": notes,
        "axes": [document.traces[members[0]].x for members in runs],
        "traces": traces,
        "stage": stage and {"names": stage.names, "coordinates": stage.coordinates.tolist()},
    }


@router.post(
    "/survey",
    response_class=Response,
    responses={200: {"model": schemas.Surveyed, "content": {BINARY: {}}}},
)
def survey(request: schemas.SurveyRequest, workspace: Current) -> Response:
    """Read files and correct them whole, as one series if the settings say so.

    The answer is binary and little-endian: a uint64 length, that many bytes of JSON, and float64 numbers.
    In the JSON each list of a trace's points is {"span": [start, end]}, its place among those numbers.
    """
    recipe, allowance = workspace.recipe(request.settings), Allowance()
    documents, unread = {}, {}
    for number, upload in enumerate(request.files):
        try:
            documents[number] = allowance.read(upload)
        except AlphaBCError as problem:
            unread[number] = {"problem": str(problem), "traces": []}
    references = references_of(list(documents.values()), recipe.settings)
    surveyed = {number: _surveyed(document, recipe, references) for number, document in documents.items()}
    return packed({"files": [surveyed.get(number) or unread[number] for number in range(len(request.files))]})


@router.post("/correct", response_model=schemas.Corrected)
def correct(request: schemas.CorrectRequest, workspace: Current) -> Response:
    """Correct one trace, fitting to any marks."""
    recipe, trace = workspace.recipe(request.settings), trace_of(request, request.x, request.y)
    marks = marks_of(request.marks)
    fit = refit(trace, marks, recipe.settings)
    return answer(_fit(Applied.of(Document([trace], ""), recipe, [fit]), 0))


@router.post("/blank", response_model=schemas.ReadBlank)
def read_blank(file: schemas.Upload) -> Response:
    """A file as the `blank` of the settings. Several traces are averaged."""

    def read(options: ReadOptions) -> Document:
        return Allowance().read(file.model_copy(update={"reading": schemas.Reading.of(options)}))

    blank, doubts = Blank.read_with(read, file.name, reading_of(file.reading))
    return answer({"blank": blank.plain(), "cautions": [f"{file.name}: {doubt}" for doubt in doubts]})


@router.post("/series-hint")
def hint_at_series(request: schemas.SeriesRequest, workspace: Current) -> schemas.Hint:
    """Whether traces from several files would gain from being one series. /api/survey says so for one file."""
    if any(len(y) != len(request.x) for y in request.rows):
        raise InputError("x and each of the rows must be lists of the same length")
    traces = traces_of(np.array(request.x), np.array(request.rows, float))
    return schemas.Hint(hint=series_hint(traces, workspace.recipe(request.settings).settings, "page"))


@router.post("/other-reading", response_model=schemas.OtherReading | None)
def other(request: schemas.OtherRequest, workspace: Current) -> Response:
    """A doubtful trace's baseline with its wide hump taken the other way; null if `humps` would change little."""
    settings = workspace.recipe(request.settings).settings
    if settings.polarity == "auto":
        raise InputError("the settings must have the polarity that the fit got")
    y, baseline, corrected, uncertainty = arrays_of(request, "y", "baseline", "corrected", "uncertainty")
    fit: Correction = Correction(baseline, corrected, uncertainty, settings.polarity)
    found = other_reading(trace_of(request, request.x, y), fit, settings)
    return answer(found and found._asdict())
