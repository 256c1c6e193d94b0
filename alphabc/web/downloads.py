"""The route that writes results, with the user's fixes, as the command would write them."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

from fastapi import APIRouter, Response

from alphabc.batch.applying import Applied
from alphabc.batch.combined import combine, common_dialect, short_names
from alphabc.batch.recipe import Recipe
from alphabc.engine.traces import References
from alphabc.errors import InputError
from alphabc.io.document import Document, TextDialect
from alphabc.io.write.writing import TABLE_SUFFIXES, write_stream, write_table
from alphabc.peaks.table import peak_table, unit_cautions
from alphabc.results.peaks import file_peaks
from alphabc.web import schemas
from alphabc.web.answers import BINARY, attachment
from alphabc.web.correcting import fits_of, naming, references_of
from alphabc.web.inputs import Allowance, marks_of, reading_of
from alphabc.web.listing import Listed, edited_peaks
from alphabc.web.workspace import Current

router = APIRouter(prefix="/api", tags=["traces"])


@dataclass(frozen=True, eq=False)
class Done:
    """One uploaded file, corrected."""

    upload: schemas.MarkedUpload
    applied: Applied

    @classmethod
    def of(
        cls, upload: schemas.MarkedUpload, document: Document, recipe: Recipe, references: References | None
    ) -> "Done":
        recipe = replace(recipe, reading=reading_of(upload.reading))
        with naming(upload.name):
            fits = fits_of(document.traces, upload.fixes, recipe.settings, references)
            return cls(upload, Applied.of(document, recipe, fits))

    @property
    def fixed(self) -> list[int]:
        """The traces whose baselines follow marks of their own."""
        return [number for number, marks in self.upload.fixes.items() if marks_of(marks).verdict == "fixed"]

    @cached_property
    def listed(self) -> Listed:
        with naming(self.upload.name):
            return edited_peaks(self.applied, self.upload.limits, self.fixed)

    def by_hand(self, with_peaks: bool) -> Iterator[str]:
        """What was done to single traces, which no recipe repeats."""
        traces, file = self.applied.document.traces, self.upload.name
        for number in self.fixed:
            marks = {kind: pairs for kind, pairs in self.upload.fixes[number] if pairs and kind != "wrong"}
            yield f"{file}, {traces[number].name}: baseline fitted to the marks {json.dumps(marks)}"
        for number, peaks in self.listed.removed.items() if with_peaks else ():
            places = ", ".join(f"{peak.position:.6g}" for peak in peaks)
            yield f"{file}, {traces[number].name}: peak limits set by hand" + (
                places and f"; removed at {places}"
            )


def _record(files: list[Done], what: str) -> str:
    """Empty where the files were read in different ways, which one recipe cannot say."""
    if any(file.upload.reading != files[0].upload.reading for file in files):
        return ""
    by_hand = [line for file in files for line in file.by_hand(what == "peaks")]
    return files[0].applied.recipe.to_json(by_hand=by_hand)


def _dialect(files: list[Done], request: schemas.DownloadRequest) -> TextDialect | None:
    if not request.keep_dialect:
        return None
    dialects = [file.applied.document.layout.dialect for file in files]
    if any(dialects) and not common_dialect(dialects):
        raise InputError("the files have different dialects, and one table cannot keep them all")
    return common_dialect(dialects)


def _table(files: list[Done], request: schemas.DownloadRequest, cautions: list[str]) -> bytes:
    """It adds to `cautions` what the page cannot have shown of traces that were not looked at."""
    stream, suffix = io.BytesIO(), f".{request.format}"
    record, dialect = _record(files, request.what), _dialect(files, request)
    names = [file.upload.name for file in files]
    if request.what == "peaks":
        peaks = [
            file_peaks(file.applied.corrected(), file.listed.rows, name)
            for file, name in zip(files, short_names(names), strict=True)
        ]
        cautions += unit_cautions(peaks)
        cautions += [f"{file.upload.name}: {line}" for file in files for line in file.listed.cautions]
        write_table(
            stream, peak_table(peaks, file_column=len(files) > 1), suffix, record=record, dialect=dialect
        )
    else:
        made = Applied.corrected if request.what == "corrected" else Applied.baselines
        documents = [made(file.applied) for file in files]
        document = combine(list(zip(names, documents, strict=True))) if len(files) > 1 else documents[0]
        write_stream(stream, document, suffix, record=record, dialect=dialect)
    return stream.getvalue()


def _name(upload: schemas.Upload, request: schemas.DownloadRequest) -> str:
    stem = re.sub(r"[^\w .()-]", "_", PurePosixPath(upload.name).stem).strip(". ") or "traces"
    return f"{stem}.{request.what}.{request.format}"


@router.post("/download", response_class=Response, responses={200: {"content": {BINARY: {}}}})
def download(request: schemas.DownloadRequest, workspace: Current) -> Response:
    """Corrected traces, baselines or peaks, with the fixes. Several files give a zip, or one table."""
    if request.what == "peaks" and f".{request.format}" not in TABLE_SUFFIXES:
        raise InputError(f"a table of peaks cannot be {request.format}; choose csv, tsv or xlsx")
    recipe = workspace.recipe(request.settings, request.peaks)
    if request.combine or recipe.settings.series:
        allowance = Allowance()
        held = [allowance.read(upload) for upload in request.files]
        documents, references = iter(held), references_of(held, recipe.settings)
    else:  # one at a time
        documents, references = (Allowance().read(upload) for upload in request.files), None
    files = (Done.of(upload, next(documents), recipe, references) for upload in request.files)

    cautions: list[str] = []
    if len(request.files) == 1:
        return attachment(_table(list(files), request, cautions), _name(request.files[0], request), cautions)
    if request.combine:
        table = _table(list(files), request, cautions)
        return attachment(table, f"alphabc.{request.what}.{request.format}", cautions)
    taken: set[str] = set()
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for number, file in enumerate(files, 1):
            name = _name(file.upload, request)
            while name.casefold() in taken:
                name = f"{number}-{name}"
            taken.add(name.casefold())
            archive.writestr(name, _table([file], request, cautions))
    return attachment(stream.getvalue(), f"alphabc.{request.what}.zip", cautions)
