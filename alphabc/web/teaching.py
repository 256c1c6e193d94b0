"""Routes for labels and fine-tuning: the only ones that touch the disk, and so the ones behind the token."""

import secrets
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from alphabc.core.settings import Settings
from alphabc.errors import AlphaBCError, InputError, require_extra
from alphabc.labels.fixes import marks_in_force, refit, rule_of
from alphabc.labels.label import Label
from alphabc.labels.marks import Marks
from alphabc.labels.store import cautions, to_json
from alphabc.neural.folder import DEFAULT, SHIPPED, open_model
from alphabc.types import Correction, Trace
from alphabc.web import schemas
from alphabc.web.inputs import marks_of, trace_of
from alphabc.web.workspace import Current, Workspace


def authorise(
    workspace: Current,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
) -> None:
    if workspace.token and not (
        given and secrets.compare_digest(given.credentials.encode(), workspace.token.encode())
    ):
        detail = "labels and training need the token; open the address that the server printed"
        raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


router = APIRouter(prefix="/api", tags=["teaching"], dependencies=[Depends(authorise)])


def _summary(label: Label) -> schemas.LabelSummary:
    return schemas.LabelSummary(
        id=label.identity,
        name=label.name,
        verdict=label.verdict,
        points=len(label.y),
        created=label.created,
        trace_key=label.trace_key,
        altered=label.is_altered,
    )


@router.get("/labels")
def list_labels(workspace: Current) -> schemas.LabelList:
    labels, problems = workspace.labels.load_all()
    return schemas.LabelList(labels=[*map(_summary, labels)], problems=[*problems, *cautions(labels)])


def label_of(name: str, trace: Trace, fit: Correction, marks: Marks, settings: Settings) -> Label:
    if settings.blank is not None:
        raise InputError("a baseline that holds a blank cannot be taught, as a model never sees the blank")
    source = {"name": settings.method}
    if settings.method == "neural":
        model = str(settings.model or DEFAULT)
        source = {"name": Path(model).name, "sha256": open_model(model).fingerprint}
    label = Label(name, trace.x, trace.y, fit.baseline, marks.verdict, fit.polarity, marks, source)
    return replace(label, kind=settings.kind, humps=settings.humps, x_label=trace.x_label)


def store(
    workspace: Workspace, label: Label, replaces: str | None, keep_imported: bool = False
) -> schemas.LabelSummary:
    """Save a label, and then delete the earlier one of the same trace that it `replaces`."""
    workspace.labels.save(label)
    if replaces is not None and replaces != label.identity:
        with suppress(AlphaBCError):  # it was deleted meanwhile
            earlier = workspace.labels.load(replaces)
            if earlier.trace_key == label.trace_key and not (keep_imported and earlier.verdict == "imported"):
                workspace.labels.delete(replaces)
    return _summary(label)


@router.post("/labels", status_code=201)
def save_label(request: schemas.LabelRequest, workspace: Current) -> schemas.LabelSummary:
    """Store the trace with the baseline that its marks give. With no marks, the baseline is accepted as it is."""
    trace, own = trace_of(request, request.x, request.y), marks_of(request.marks)
    settings = workspace.settings(request.settings)
    fit = refit(trace, own, settings)
    if request.baseline is not None:
        fit = replace(fit, baseline=np.array(request.baseline, float))
    marks = replace(marks_in_force(trace, [rule_of(own)], settings), wrong=own.wrong)
    return store(workspace, label_of(request.name, trace, fit, marks, settings), request.replaces)


@router.get("/labels/{identity}", responses={200: {"description": "The label, in the format of its file."}})
def read_label(identity: str, workspace: Current) -> Response:
    try:
        return Response(to_json(workspace.labels.load(identity)), media_type="application/json")
    except InputError as problem:
        raise HTTPException(404, str(problem)) from None


@router.delete("/labels/{identity}", status_code=204)
def delete_label(identity: str, workspace: Current) -> None:
    try:
        workspace.labels.delete(identity)
    except InputError as problem:
        raise HTTPException(404, str(problem)) from None


@router.post("/finetune", status_code=202)
def start_training(request: schemas.TrainRequest, workspace: Current) -> schemas.Training:
    """Fine-tune on all labels. If it helps, the model is at once usable by its name."""
    require_extra("train", "torch", "lightning")
    if request.name in (*SHIPPED, request.base):
        raise InputError(f"{request.name!r} is a base model; choose another name")
    if not request.replace and (workspace.models / request.name).exists():
        raise HTTPException(409, f"there is a model named {request.name} already; choose another name")
    paths = {"labels": str(workspace.labels.folder), "output": str(workspace.models / request.name)}
    if not workspace.job.start(
        request.name, {**paths, "base": workspace.model(request.base), "steps": request.steps}
    ):
        raise HTTPException(409, "fine-tuning is already running")
    return workspace.job.status


@router.get("/finetune")
def training_status(workspace: Current) -> schemas.Training:
    return workspace.job.status


@router.delete("/finetune")
def cancel_training(workspace: Current) -> schemas.Training:
    workspace.job.cancel()
    return workspace.job.status
