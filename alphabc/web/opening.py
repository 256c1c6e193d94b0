"""The page's routes for its files: holding them, listing their traces, and showing how they are read."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Annotated

import numpy as np
import orjson
from fastapi import APIRouter, Body, Path, Response

from alphabc.batch.applying import Applied
from alphabc.batch.recipe import Recipe
from alphabc.batch.units import mixed_units_warning, x_unit_of, x_units_of
from alphabc.core.diagnostics import Diagnostic, advice_on
from alphabc.core.wording import some
from alphabc.engine.results import diagnose
from alphabc.engine.series import consistency
from alphabc.errors import AlphaBCError, ReadError
from alphabc.io.document import Document, ReadOptions, TooLargeError
from alphabc.io.preview import Preview, preview, with_role
from alphabc.labels.label import trace_key
from alphabc.peaks.table import unit_of
from alphabc.results.maps import map_of
from alphabc.web import asking, schemas
from alphabc.web.answers import BINARY, answer
from alphabc.web.batch import Batch, OpenFile
from alphabc.web.inputs import Allowance, too_large
from alphabc.web.notices import file_notices
from alphabc.web.wording import Message, file_messages, message_of, reason_of, warnings_of, without_flags
from alphabc.web.workspace import Current

#: Traces that are compared to judge whether they would make a series.
SAMPLE = 64

router = APIRouter(prefix="/api/page", include_in_schema=False)


@router.put("/files/{identity}")
def hold(
    identity: Annotated[asking.FileId, Path()],
    workspace: Current,
    content: Annotated[bytes, Body(media_type=BINARY)] = b"",
) -> Response:
    return answer({"sha256": workspace.memory.put(identity, content).sha256})


@router.post("/close", status_code=204)
def close(ids: Annotated[asking.FileIds, Body()], workspace: Current) -> None:
    workspace.memory.forget(ids)


@router.post("/recipe")
def load_recipe(file: schemas.File, workspace: Current) -> Response:
    """A recipe of any version in today's form, with its model by the name that this server knows it by."""
    stored = Recipe.parse(file.content, file.name)
    try:
        content = orjson.loads(workspace.adopted(stored).checked().to_json())
    except AlphaBCError as problem:
        raise ReadError(f"{file.name}: {problem}") from None
    del content["alphabc"]
    content.setdefault("exceptions", [])
    if "model" in content:
        content["model"] = {"name": stored.settings.model or content["model"]["name"]}
    return answer({"recipe": content, "warnings": [f"{file.name}: {text}" for text in stored.warnings()]})


def _as_read(document: Document) -> list[dict[str, object]]:
    return [
        {
            "name": trace.name,
            "trace_key": trace_key(trace.x, trace.y),
            "units": f"{x_unit_of(trace, document.layout)} {unit_of(trace.y_label)}".casefold(),
            "span": [trace.x.min(), trace.x.max()],
            "needs_review": None,
        }
        for trace in document.traces
    ]


def _as_corrected(applied: Applied) -> Iterator[dict[str, object]]:
    edited = {rule.trace for rule in applied.recipe.exceptions if not rule.is_pattern} - {None}
    for number, (trace, fit) in enumerate(zip(applied.document.traces, applied.fits, strict=True), 1):
        yield {
            "needs_review": fit.needs_review,
            "review_score": fit.review_score,
            "reason": reason_of(fit.diagnostics),
            "is_edited": trace.name in edited or number in edited,
        }


def _overview(batch: Batch, file: OpenFile) -> dict[str, object]:
    """A file that these settings cannot correct still has its traces."""
    try:
        document = batch.document(file)
    except AlphaBCError as refusal:
        return {"problem": without_flags(str(refusal)), "is_read": False, "check_reading": True, "traces": []}
    traces, is_map = file.held.latest(
        "listed", file.reading_key, lambda: (_as_read(document), map_of(document) is not None)
    )
    problem, warnings = None, warnings_of(document.cautions)
    try:
        applied = batch.applied(file)
        traces = [read | corrected for read, corrected in zip(traces, _as_corrected(applied), strict=True)]
        warnings += warnings_of([*batch.heard(file), *file_notices(applied)]) + file_messages(
            applied.diagnostics
        )
    except AlphaBCError as failure:
        problem = without_flags(str(failure))
        traces = [read | {"failed": True, "reason": problem} for read in traces]
    return {
        "problem": problem,
        "is_read": True,
        "is_map": is_map,
        "check_reading": " ".join(document.cautions),
        "summary": document.summary(),
        "warnings": [each | {"text": f"{file.name}: {each['text']}"} for each in warnings],
        "traces": traces,
    }


@router.post("/overview")
def overview(request: asking.About, workspace: Current) -> Response:
    batch, files = request.opened(workspace)
    return answer([_overview(batch, file) for file in files])


def _suggested_series(batch: Batch, files: list[OpenFile]) -> list[Message]:
    """Whether like traces of different files got unlike baselines. One file's are told of with that file."""
    if len(files) < 2 or batch.recipe.settings.series:
        return []
    chosen, sample = files[:: math.ceil(len(files) / SAMPLE)], []
    for _, applied in batch.each(chosen, {}):
        sample += applied.fits[:: math.ceil(len(applied.fits) * len(chosen) / SAMPLE)]
    if not sample or all(each.code != consistency.CODE for each in diagnose(sample)):
        return []
    advice = advice_on(Diagnostic(consistency.CODE, ()))
    return [message_of(advice._replace(finding=f"among the open files, {advice.finding}"), "remark")]


def _x_units(batch: Batch, file: OpenFile) -> str:
    return file.held.latest("units", file.reading_key, lambda: x_units_of(batch.document(file)))


@router.post("/notes")
def notes(request: asking.About, workspace: Current) -> Response:
    """What there is to say of all the files together."""
    batch, files = request.opened(workspace)
    units, texts = {}, []
    for file in files:
        with suppress(AlphaBCError):
            units[file.name] = _x_units(batch, file)
    unused = batch.recipe.unused_exceptions((file.name, file.held.sha256) for file in files)
    if changed := sorted({each.file for each in unused if each.cause == "changed"}):
        texts.append(f"edits were made on other content of {some(changed, 'file')}, and are not applied")
    if len(files) > 1 and batch.references and (separate := batch.references.warning()):
        texts.append(separate)
    messages = warnings_of(texts) + _suggested_series(batch, files)
    if mixed := mixed_units_warning(units, batch.recipe):
        # It bears on a single trace only where some setting is a place on x.
        is_general = mixed == mixed_units_warning(units, Recipe())
        messages.append({"level": "warning", "text": mixed, "in_gallery_only": is_general})
    if absent := sorted({each.rule.file for each in unused if each.cause == "no file"}):
        text = f"the recipe also has edits for {some(absent, 'file')}, not open here; More lists them"
        messages.append({"level": "remark", "text": text, "in_gallery_only": True})
    return answer({"messages": messages})


def _preview(file: OpenFile, reading: ReadOptions) -> Preview:
    try:
        return preview(file.held.content, file.name, Allowance().limited(reading))
    except TooLargeError:
        raise too_large(file.name) from None


@router.post("/preview")
def layout(request: asking.AboutLayout, workspace: Current) -> Response:
    """How the file is read; or with a `choice`, the options by which a column gets that role."""
    _, (file, *_) = request.opened(workspace)
    reading = file.recipe.reading
    shown = file.held.latest("preview", file.reading_key, lambda: _preview(file, reading))
    if request.choice is None:
        return answer({"preview": asdict(shown)})
    chosen = with_role(shown, reading, request.choice.column, request.choice.role)
    return answer({"reading": schemas.Reading.of(chosen).model_dump()})


def _layout_key(file: OpenFile, reading: ReadOptions) -> object:
    """Equal for files that can be read in the same way. The traces' names may differ, but not that of x."""
    usual, shown = _preview(file, ReadOptions()), _preview(file, reading)
    x = Allowance().read_content(file.held.content, file.name, reading).traces[0].x
    is_axis = bool((np.diff(x) >= 0).all() or (np.diff(x) <= 0).all())
    x_names = [column.name for column in shown.columns if column.role == "x"]
    return usual.format, shown.arrangement, reading.picks_columns and shown.width, x_names, is_axis


@router.post("/alike")
def alike(request: asking.AboutSome, workspace: Current) -> Response:
    """Which of the other files are laid out like the first."""
    _, (first, *others) = request.opened(workspace)
    reading = replace(first.recipe.reading, x_range=None)
    wanted, found = _layout_key(first, reading), []
    for file in others:
        with suppress(AlphaBCError):
            if _layout_key(file, reading) == wanted:
                found.append(file.identity)
    return answer(found)
