"""The page's routes for labels: making one of what is shown, and changing one that was reopened."""

from dataclasses import replace

from fastapi import APIRouter, Depends, Response

from alphabc.core.settings import Settings
from alphabc.errors import InputError
from alphabc.labels.fixes import marks_in_force, remarked
from alphabc.labels.label import Label, now
from alphabc.labels.store import from_record
from alphabc.neural.folder import shipped_with_hash
from alphabc.types import Correction
from alphabc.web import asking, schemas
from alphabc.web.answers import packed
from alphabc.web.teaching import authorise, label_of, store
from alphabc.web.viewing import drawn_fit
from alphabc.web.workspace import Current, Workspace

router = APIRouter(prefix="/api/page/label", include_in_schema=False, dependencies=[Depends(authorise)])


@router.post("/make")
def make(request: asking.NewLabel, workspace: Current) -> schemas.LabelSummary:
    """The label holds the very baseline that the page shows."""
    batch, (file, *_) = request.opened(workspace)
    trace, number = batch.trace(file, request.trace), request.trace
    marks = marks_in_force(trace, batch.rules(file, number), batch.recipe.settings)
    marks = replace(marks, wrong=tuple(request.marks.wrong))
    fit, settings = batch.applied(file).fits[number], batch.settings(file, number)
    if settings.kind == "auto":
        settings = replace(settings, kind=trace.kind)
    name = f"{file.name}: {trace.name}"[-500:]
    return store(workspace, label_of(name, trace, fit, marks, settings), request.replaces, keep_imported=True)


def _settings_of(label: Label, workspace: Workspace) -> Settings | None:
    """None if it was imported, or its model is gone."""
    if not isinstance(label.model, dict):
        return None
    name, settings = (
        str(label.model.get("name")),
        Settings(polarity=label.polarity, kind=label.kind, humps=label.humps),
    )
    if "sha256" not in label.model:
        return replace(settings, method=name)
    try:
        return replace(settings, model=shipped_with_hash(str(label.model["sha256"])) or workspace.model(name))
    except InputError:
        return None


def _changed(request: asking.ReopenedLabel, workspace: Workspace) -> Label:
    label, marks = from_record(request.label, "the label"), request.marks.as_stored()
    if len(label.y) > schemas.MOST_TRACE_POINTS:
        raise InputError(f"the page takes {schemas.MOST_TRACE_POINTS:,} points in a trace")
    baseline = remarked(label, marks, _settings_of(label, workspace))
    verdict = "imported" if label.verdict == "imported" and marks.verdict != "fixed" else marks.verdict
    return replace(label, baseline=baseline, marks=marks, verdict=verdict, created=now(), stored_as="")


@router.post("/fit")
def fit(request: asking.ReopenedLabel, workspace: Current) -> Response:
    label = _changed(request, workspace)
    shown: Correction = Correction(label.baseline, label.y - label.baseline, None, label.polarity)
    labels = {"x_label": label.x_label, "declared_x_label": label.x_label, "y_label": ""}
    return packed(
        {
            "x": label.x,
            "y": label.y,
            **labels,
            "kind": label.kind,
            "fit": drawn_fit(shown, shown, label.humps),
        }
    )


@router.post("/save")
def save(request: asking.ReopenedLabel, workspace: Current) -> schemas.LabelSummary:
    return store(workspace, _changed(request, workspace), request.replaces, keep_imported=True)
