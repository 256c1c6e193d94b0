"""What the server was started with: its two folders, its token and its training job."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import orjson
from fastapi import Depends, Request, Response

from alphabc.errors import InputError, unknown
from alphabc.labels.store import LabelStore
from alphabc.neural.folder import CARD, SHIPPED
from alphabc.settings import Settings
from alphabc.web import schemas
from alphabc.web.jobs import TrainingJob


@dataclass(frozen=True)
class Workspace:
    labels: LabelStore
    models: Path
    token: str | None
    job: TrainingJob = field(default_factory=TrainingJob)

    def model_names(self) -> list[str]:
        own = sorted(card.parent.name for card in self.models.glob(f"[!.]*/{CARD}"))
        return [*SHIPPED, *(name for name in own if name not in SHIPPED)]

    def model(self, name: str) -> str:
        """What to pass as `model`. Only listed names are taken, so a request cannot name a path."""
        if name not in self.model_names():
            raise InputError(unknown("model", name, self.model_names()))
        return name if name in SHIPPED else str(self.models / name)

    def settings(self, asked: schemas.Settings) -> Settings:
        # One thread for each request: the server's own pool runs several requests at once.
        model = asked.model and self.model(asked.model)
        return Settings.of(**{**asked.model_dump(), "model": model}, threads=1)


def _current(request: Request) -> Workspace:
    return request.app.state.workspace


Current = Annotated[Workspace, Depends(_current)]


def answer(content: dict[str, Any]) -> Response:
    """JSON straight from arrays, NaN as null. Validating millions of our own numbers would only take time."""
    body = orjson.dumps(content, default=lambda array: array.tolist(), option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, media_type="application/json")
