"""A run's summary and report as files: where they go, and what a resumed run adds to them."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from alphabc.batch.inputs import name_of
from alphabc.batch.paths import STDIO, Plan, is_folder
from alphabc.batch.recipe import Recipe
from alphabc.batch.report.kept import KeptParts
from alphabc.batch.report.page import report_html
from alphabc.batch.report.rows import Part, encodable
from alphabc.batch.report.summary import Summary
from alphabc.errors import InputError
from alphabc.io.files import atomic_file
from alphabc.io.summaries import REPORT_NAME, SUMMARY_NAME, is_our_report


def report_folder(plan: Plan, output: str | None) -> Path:
    """The output's folder. Results that lie beside inputs in several folders are reported on in the current one."""
    if output and is_folder(output):
        return Path(output)
    folders = {place.main.parent for place in plan.places.values()}
    return folders.pop() if len(folders) == 1 else Path()


def output_name(target: Path) -> str:
    return "standard output" if target == STDIO else str(target)


class Reporter:
    """With no `folder`, it only gathers the rows, for a workbook's summary sheet."""

    def __init__(self, plan: Plan, folder: Path | None) -> None:
        self.summary = Summary(draws=folder is not None)
        self._plan, self._kept = plan, KeptParts()
        self._targets = [] if folder is None else [folder / SUMMARY_NAME, folder / REPORT_NAME]
        for target in self._targets:
            if any(_is_same(target, place.main) for place in plan.places.values() if place.named):
                raise InputError(f"{target}: is the name of the report's table; choose another -o")
            if target.exists() and (not is_our_report(target) or target in plan.places):
                raise InputError(
                    f"{target}: exists and is not an earlier report; move it, or give -o another folder"
                )

    def add(self, path: Path, origin: str, parts: Iterable[Part]) -> None:
        """They are kept for a resumed run if there is an `origin`, the journal's digest of what decides them."""
        if origin and self._targets:
            parts = self._kept.keeping(self._plan.places[path].main, origin, parts)
        for part in parts:
            self.summary.add_part(part)

    def can_repeat(self, path: Path, origin: str) -> bool:
        return self._kept.holds(self._plan.places[path].main, origin)

    def repeat(self, path: Path) -> None:
        """Add the parts of an earlier run, which may have spelt the paths in another way."""
        result = self._plan.places[path].main
        for part in self._kept.read(result):
            output = result.with_name(Path(part.source.output).name)
            source = replace(part.source, file=encodable(name_of(path)), output=encodable(str(output)))
            self.summary.add_part(replace(part, source=source))

    def write(self, recipe: Recipe) -> list[Path]:
        if self._targets:
            table, page = self._targets
            html = report_html(self.summary, recipe).encode()
            with atomic_file(table) as stream:
                self.summary.write_csv(stream)
            with atomic_file(page) as stream:
                stream.write(html)
        return self._targets


def _is_same(one: Path, other: Path) -> bool:
    return os.path.abspath(one).casefold() == os.path.abspath(other).casefold()  # noqa: PTH100
