"""Routes that turn a request's settings into the command's recipe, and back."""

import json
from dataclasses import replace

import pydantic
from fastapi import APIRouter, Response

from alphabc.batch.recipe import Recipe
from alphabc.errors import AlphaBCError, ReadError
from alphabc.web import schemas
from alphabc.web.answers import BINARY, answer, attachment
from alphabc.web.inputs import reading_of
from alphabc.web.workspace import Current

router = APIRouter(prefix="/api/recipe", tags=["recipes"])


@router.post("/write", response_class=Response, responses={200: {"content": {BINARY: {}}}})
def write_recipe(request: schemas.Recipe, workspace: Current) -> Response:
    """The file that `alphabc correct --recipe` takes."""
    recipe = replace(workspace.recipe(request.settings, request.peaks), reading=reading_of(request.reading))
    return attachment(recipe.to_json().encode(), "recipe.json")


def _option_text(name: str, value: object) -> str:
    return f"{name}={value if isinstance(value, str) else json.dumps(value, separators=(',', ':'))}"


def _as_request(stored: Recipe) -> schemas.Recipe:
    settings, reading = stored.settings, stored.reading
    fitting = {
        name: getattr(settings, name)
        for name in ("method", "model", "polarity", "kind", "humps", "series", "despike")
    }
    options = [_option_text(name, value) for name, value in settings.options.items()]
    blank = settings.blank and settings.blank.plain()
    marks = {"mask": settings.mask or (), "anchors": settings.anchors or ()}
    return schemas.Recipe.model_validate(
        {
            "settings": {**fitting, **marks, "options": options, "blank": blank, "convert": stored.convert},
            "reading": {name: getattr(reading, name) for name in schemas.Reading.model_fields},
            "peaks": {"threshold": stored.threshold, "min_area": stored.min_area, "windows": stored.windows},
        }
    )


@router.post("/read", response_model=schemas.ReadRecipe)
def read_recipe(file: schemas.File, workspace: Current) -> Response:
    """A recipe as settings. Its model is sought by name among this server's, never in the folder that it names."""
    stored = Recipe.parse(file.content, file.name)
    try:
        asked = _as_request(stored)
        settings = workspace.recipe(asked.settings, asked.peaks).settings
        if settings.method == "neural":
            stored.check_model(settings.model)
    except pydantic.ValidationError as problem:
        first = problem.errors()[0]
        raise ReadError(f"{file.name}: the page cannot take its {first['loc'][1]}: {first['msg']}") from None
    except AlphaBCError as problem:
        raise ReadError(f"{file.name}: {problem}") from None
    cautions = [f"{file.name}: {text}" for text in stored.warnings()]
    if stored.exceptions:
        cautions.append(f"{file.name}: has exceptions for single files or traces, which these settings lack")
    content = asked.model_dump()
    content["settings"]["blank"] = settings.blank and settings.blank.plain()  # as /api/blank gives it
    return answer({**content, "cautions": cautions})
