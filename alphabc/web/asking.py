"""What the page's own requests hold. They change with the page, and are no part of the documented API."""

from typing import Annotated, Any, Literal

import orjson
from pydantic import Field, FiniteFloat

from alphabc.batch.recipe import Recipe
from alphabc.errors import InputError
from alphabc.labels.marks import Marks
from alphabc.web import schemas
from alphabc.web.batch import Batch, OpenFile
from alphabc.web.workspace import Workspace

FileId = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
FileIds = Annotated[list[FileId], Field(max_length=schemas.MOST_TRACES)]


class FileName(schemas.Strict):
    id: FileId
    name: Annotated[str, Field(max_length=255)]


class About(schemas.Strict):
    recipe: dict[str, Any]  # as in its file
    files: Annotated[list[FileName], Field(max_length=schemas.MOST_TRACES)]  # in a series, all of it
    about: FileIds  # which of those the question is about

    def parsed(self, workspace: Workspace) -> Recipe:
        return workspace.adopted(Recipe.parse(orjson.dumps(self.recipe), "the recipe"))

    def opened(self, workspace: Workspace) -> tuple[Batch, list[OpenFile]]:
        """All the files, and those that the question is about."""
        recipe = self.parsed(workspace)
        held = workspace.memory.get([file.id for file in self.files])
        files = {
            file.id: OpenFile(content, file.name, recipe.for_file(file.name, content.sha256), file.id)
            for file, content in zip(self.files, held, strict=True)
        }
        if not files.keys() >= set(self.about):
            raise InputError("the question is about a file that is not among its files")
        return Batch(recipe, list(files.values()), workspace.memory), [files[each] for each in self.about]


class AboutSome(About):
    about: Annotated[FileIds, Field(min_length=1)]


class AboutTrace(AboutSome):
    trace: int


class PeakGesture(AboutTrace):
    move: schemas.Pair | None = None  # a limit, from and to
    draw: schemas.Pair | None = None
    remove: FiniteFloat | None = None


class AboutLayout(AboutSome):
    choice: schemas.Choice | None = None


class AboutImage(AboutSome):
    window: schemas.Pair | None  # None for the review score


class AboutSketches(About):
    traces: Annotated[list[tuple[FileId, int]], Field(max_length=256)]
    points: Annotated[int, Field(ge=4, le=2000)]
    layer: Literal["raw", "corrected"] = "raw"
    x_range: schemas.Pair | None = None


class Download(About):
    what: Literal["corrected", "baseline", "peaks", "tracked", "details", "summary", "report", "recipe"]
    format: schemas.Format = "csv"
    combine: bool = False
    keep_dialect: bool = False


class LabelMarks(schemas.Strict):
    wrong: schemas.Pairs = Field(default=[])
    mask: schemas.Pairs = Field(default=[])
    baseline: schemas.Pairs = Field(default=[])
    anchors: schemas.Pairs = Field(default=[])

    def as_stored(self) -> Marks:
        return Marks(*map(tuple, (self.wrong, self.mask, self.baseline, self.anchors)))


class NewLabel(AboutTrace):
    marks: LabelMarks
    replaces: str | None


class ReopenedLabel(schemas.Strict):
    label: dict[str, Any]  # as in its file
    marks: LabelMarks
    replaces: str | None = None
