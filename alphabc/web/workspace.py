"""What the server was started with: its two folders, its token and its training job."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from alphabc.batch.recipe import Recipe
from alphabc.core.settings import Settings
from alphabc.engine.blank import Blank
from alphabc.errors import InputError, unknown
from alphabc.labels.store import LabelStore
from alphabc.neural.folder import CARD, CURRENT, SHIPPED
from alphabc.web import schemas
from alphabc.web.inputs import peaks_recipe
from alphabc.web.jobs import TrainingJob
from alphabc.web.options import parse_options


@dataclass(frozen=True)
class Workspace:
    labels: LabelStore
    models: Path
    token: str | None
    job: TrainingJob = field(default_factory=TrainingJob)

    def model_names(self) -> list[str]:
        """Those to offer. A retired model is not, though a recipe or a label may still ask for it."""
        own = sorted(card.parent.name for card in self.models.glob(f"[!.]*/{CARD}"))
        return [*CURRENT, *(name for name in own if name not in SHIPPED)]

    def model(self, name: str) -> str:
        """What to pass as `model`. Only known names are taken, so a request cannot name a path."""
        if name not in (*SHIPPED, *self.model_names()):
            raise InputError(unknown("model", name, self.model_names()))
        return name if name in SHIPPED else str(self.models / name)

    def settings(self, asked: schemas.Settings) -> Settings:
        return Settings(
            method=asked.method,
            model=asked.model and self.model(asked.model),
            polarity=asked.polarity,
            kind=asked.kind,
            humps=asked.humps,
            blank=asked.blank and Blank.from_plain(asked.blank.model_dump()),
            mask=asked.mask,
            anchors=asked.anchors,
            series=asked.series,
            despike=asked.despike,
            options=parse_options(asked.method, asked.options),
            threads=1,  # the server's own pool runs several requests at once
        )

    def recipe(self, asked: schemas.Settings, peaks: schemas.PeakSettings | None = None) -> Recipe:
        return replace(peaks_recipe(peaks), settings=self.settings(asked), convert=asked.convert).checked()


def _current(request: Request) -> Workspace:
    return request.app.state.workspace


Current = Annotated[Workspace, Depends(_current)]
