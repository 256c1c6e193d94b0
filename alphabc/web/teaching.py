"""Routes for labels and fine-tuning: the only ones that touch the disk, and so the ones behind the token."""

import secrets
from contextlib import suppress
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from alphabc.errors import AlphaBCError, InputError, require_extra
from alphabc.labels.fixes import refit, with_shared_marks
from alphabc.labels.label import Label
from alphabc.labels.store import cautions, to_json
from alphabc.neural.folder import DEFAULT, SHIPPED, open_model
from alphabc.web import schemas
from alphabc.web.inputs import marks_of, trace_of
from alphabc.web.workspace import Current


def _authorise(
    workspace: Current,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
) -> None:
    if workspace.token and not (
        given and secrets.compare_digest(given.credentials.encode(), workspace.token.encode())
    ):
        detail = "labels and training need the token; open the address that the server printed"
        raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


router = APIRouter(prefix="/api", tags=["teaching"], dependencies=[Depends(_authorise)])


def _summary(label: Label) -> schemas.LabelSummary:
    return schemas.LabelSummary(
        id=label.identity,
        name=label.name,
        verdict=label.verdict,
        points=len(label.y),
        created=label.created,
        altered=label.is_altered,
    )


@router.get("/labels")
def list_labels(workspace: Current) -> schemas.LabelList:
    labels, problems = workspace.labels.load_all()
    return schemas.LabelList(labels=[*map(_summary, labels)], problems=[*problems, *cautions(labels)])


@router.post("/labels", status_code=201)
def save_label(request: schemas.LabelRequest, workspace: Current) -> schemas.LabelSummary:
    """Store the trace with the baseline that its marks give. With no marks, the baseline is accepted as it is."""
    if request.settings.blank:
        raise InputError("a baseline that holds a blank cannot be taught, as a model never sees the blank")
    trace, own, settings = (
        trace_of(request, request.x, request.y),
        marks_of(request.marks),
        workspace.settings(request.settings),
    )
    result, marks = refit(trace, own, settings), with_shared_marks(trace, own, settings)
    source = {"name": settings.method}
    if settings.method == "neural":
        source = {"name": request.settings.model or DEFAULT, "sha256": open_model(settings.model).fingerprint}
    label = Label(
        name=request.name,
        x=trace.x,
        y=trace.y,
        baseline=result.baseline if request.baseline is None else np.array(request.baseline, float),
        verdict=marks.verdict,
        polarity=result.polarity,
        marks=marks,
        model=source,
        kind=settings.kind,
        humps=settings.humps,
        x_label=trace.x_label,
    )
    workspace.labels.save(label)
    if request.replaces not in (None, label.identity):
        with suppress(AlphaBCError):  # it was deleted meanwhile
            if workspace.labels.load(str(request.replaces)).trace_key == label.trace_key:
                workspace.labels.delete(str(request.replaces))
    return _summary(label)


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
