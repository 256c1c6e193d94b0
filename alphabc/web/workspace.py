"""What a server has: its two folders, its token, its training job and the page's open files."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from alphabc.batch.recipe import Recipe, parse_option
from alphabc.core.settings import Settings
from alphabc.engine.blank import Blank
from alphabc.errors import InputError, unknown
from alphabc.labels.store import LabelStore
from alphabc.neural.folder import CARD, CURRENT, SHIPPED
from alphabc.web import schemas
from alphabc.web.inputs import peaks_recipe
from alphabc.web.jobs import TrainingJob
from alphabc.web.memory import Memory
from alphabc.web.options import checked_options


@dataclass(frozen=True)
class Workspace:
    labels: LabelStore
    models: Path
    token: str | None
    job: TrainingJob = field(default_factory=TrainingJob)
    memory: Memory = field(default_factory=Memory)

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
            options=checked_options(asked.method, dict(map(parse_option, asked.options))),
            threads=1,  # the server's own pool runs several requests at once
        )

    def recipe(self, asked: schemas.Settings, peaks: schemas.PeakSettings | None = None) -> Recipe:
        return replace(peaks_recipe(peaks), settings=self.settings(asked), convert=asked.convert).checked()

    def adopted(self, stored: Recipe) -> Recipe:
        """A parsed recipe, safe to run here. Its model is sought by name, never in a folder that it names.

        Settings that do not go together are left for each file to refuse, so that its traces can still be shown.
        """
        settings = stored.settings
        checked_options(settings.method, settings.options)
        model = self.model(str(settings.model)) if settings.model and settings.method == "neural" else None
        if settings.method == "neural":
            stored.check_model(model)
        return replace(stored, settings=replace(settings, model=model, threads=1))


def _current(request: Request) -> Workspace:
    return request.app.state.workspace


Current = Annotated[Workspace, Depends(_current)]
