"""The routes that write results: the page's own, and the documented one that takes marks with each file."""

import io
from dataclasses import replace

from fastapi import APIRouter, Response

from alphabc.batch.applying import Applied
from alphabc.batch.exceptions import ExceptionRule
from alphabc.batch.paths import result_names
from alphabc.batch.recipe import Recipe
from alphabc.batch.report.page import report_html
from alphabc.errors import AlphaBCError
from alphabc.labels.fixes import rule_of
from alphabc.peaks import Peak
from alphabc.web import asking, schemas
from alphabc.web.answers import BINARY, attachment
from alphabc.web.batch import Batch, OpenFile
from alphabc.web.inputs import marks_of, reading_of
from alphabc.web.limits import rule_for_limits
from alphabc.web.memory import HeldFile
from alphabc.web.tracking import tracked_table
from alphabc.web.workspace import Current
from alphabc.web.writing import Writer, safe_name, summary_of

router = APIRouter(prefix="/api", tags=["traces"])


@router.post("/page/download", include_in_schema=False)
def page_download(request: asking.Download, workspace: Current) -> Response:
    if request.what == "recipe":
        return attachment(request.parsed(workspace).checked().to_json().encode(), "recipe.json")
    batch, _ = request.opened(workspace)
    if request.what == "report":
        html = report_html(summary_of(batch, batch.files, {}, draws=True), batch.recipe)
        return attachment(html.encode(), "report.html")
    if request.what == "summary":
        summary_of(batch, batch.files, {}).write_csv(stream := io.BytesIO())
        return attachment(stream.getvalue(), "summary.csv")
    writer = Writer(batch, request.what, f".{request.format}", request.keep_dialect)
    return (
        tracked_table(writer) if request.what in ("tracked", "details") else writer.download(request.combine)
    )


def _with_rules(file: OpenFile, rules: list[ExceptionRule]) -> OpenFile:
    named = [replace(rule, file=file.name, sha256=file.held.sha256) for rule in rules]
    return replace(file, recipe=replace(file.recipe, exceptions=(*file.recipe.exceptions, *named)))


def _opened(upload: schemas.MarkedUpload, recipe: Recipe) -> OpenFile:
    """Its reading and marks become exceptions. A marked trace is fitted apart from any series."""
    own = replace(recipe, reading=reading_of(upload.reading))
    rules = [
        replace(rule_of(marks), trace=number + 1, series=False if recipe.settings.series else None)
        for number, asked in upload.fixes.items()
        if (marks := marks_of(asked)).verdict == "fixed"
    ]
    if own.reading != recipe.reading:
        rules.insert(0, ExceptionRule("", reading=upload.reading.model_dump()))
    return _with_rules(OpenFile(HeldFile(upload.content), upload.name, own, x_label=upload.x_label), rules)


def _with_limits(batch: Batch, file: OpenFile, upload: schemas.MarkedUpload) -> OpenFile:
    if not upload.limits and not upload.fixes:
        return file
    try:
        applied = batch.applied(file)
    except AlphaBCError:  # reported in its turn
        return file
    for number in (*upload.fixes, *upload.limits):
        batch.trace(file, number)  # refuses a trace that the file lacks
    return _with_rules(file, [rule_for_limits(applied, *each) for each in upload.limits.items()])


def _without_removed(applied: Applied) -> tuple[list[list[Peak]], list[str]]:
    rows, warnings = applied.peaks()
    return [[peak for peak in peaks if not peak.removed] for peaks in rows], warnings


def _names(request: schemas.DownloadRequest) -> list[str]:
    """As the command names them, but a file that repeats an earlier one's name has its number in front."""
    given = [safe_name(upload.name) for upload in request.files]
    distinct = list(dict.fromkeys(given))
    results = dict(zip(distinct, result_names(distinct, request.what, f".{request.format}"), strict=True))
    names: dict[str, str] = {}
    for number, file in enumerate(given, 1):
        name = results[file]
        while name.casefold() in names:
            name = f"{number}-{name}"
        names[name.casefold()] = name
    return list(names.values())


@router.post("/download", response_class=Response, responses={200: {"content": {BINARY: {}}}})
def download(request: schemas.DownloadRequest, workspace: Current) -> Response:
    """Corrected traces, baselines or peaks, with the fixes. Several files give a zip, or one table.

    A file that fails is left out, and named in the header AlphaBC-Cautions. If all fail, the request does.
    """
    recipe = workspace.recipe(request.settings, request.peaks)
    if all(upload.reading == request.files[0].reading for upload in request.files):
        recipe = replace(recipe, reading=reading_of(request.files[0].reading))
    marked = Batch(recipe, [_opened(upload, recipe) for upload in request.files])
    files = [_with_limits(marked, *pair) for pair in zip(marked.files, request.files, strict=True)]
    recipe = replace(recipe, exceptions=tuple(rule for file in files for rule in file.recipe.exceptions))
    batch = Batch(recipe, files, marked.memory)
    writer = Writer(batch, request.what, f".{request.format}", request.keep_dialect, _without_removed)
    return writer.download(request.combine, _names(request))
