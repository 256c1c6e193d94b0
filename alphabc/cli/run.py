"""The loop that `correct` and `peaks` share: read each file, correct it, and carry on past a bad one."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import typer

from alphabc.cli.inputs import STDIO, Inputs, announce, load, name_of
from alphabc.cli.messages import FAILURES, complain, counted, progress_bar, say, warn
from alphabc.cli.options import Keeping
from alphabc.cli.outputs import Outputs, check_record_path
from alphabc.cli.paths import Destination, Plan
from alphabc.errors import InputError
from alphabc.methods import choose
from alphabc.pipeline import warn_of_unused_kind
from alphabc.results.applying import Applied, apply_recipe
from alphabc.results.batch import References, doubt, series_references
from alphabc.results.cautions import cautions
from alphabc.results.recipe import Recipe
from alphabc.results.transmittance import is_transmittance
from alphabc.types import Correction, Trace

#: So many of the least certain traces are named at the end of a run that had more.
WORTH_A_LOOK = 3


def _holds_transmittance(traces: list[Trace], fits: Sequence[Correction]) -> bool:
    """By one trace's word, or by the look of them all."""
    alike = [trace for trace, fit in zip(traces, fits, strict=True) if is_transmittance(trace, fit)]
    return len(alike) == len(traces) or any(trace.polarity == "down" for trace in alike)


class Run:
    """One command's pass over its inputs. It ends with `close`."""

    def __init__(self, plan: Plan, recipe: Recipe, keeping: Keeping) -> None:
        self.plan, self.recipe, self._record_path = plan, recipe, keeping.record
        piped = any(place.main == STDIO for place in plan.places.values())
        inputs = Inputs(plan.places)
        self.outputs = Outputs(inputs, recipe.to_json(), piped, keeping.keep_dialect)
        self._uses_kinds = choose(recipe.settings).abilities.kinds
        self._failures = self._traces = 0
        self._doubtful: list[tuple[float, str]] = []
        if keeping.record:
            check_record_path(keeping.record)
        if plan.combined and inputs.holds(plan.combined.main):
            raise InputError(
                f"{plan.combined.main}: is an input, and would be overwritten; choose another -o, "
                "and move this file away if it is an earlier result"
            )
        self.outputs.say(f"Using {recipe.describe()}")
        warn_of_unused_kind(recipe.settings)

    @contextmanager
    def attempt(self, path: Path) -> Iterator[None]:
        """Report an input's failure in one line, and go on."""
        try:
            yield
        except BrokenPipeError:
            raise
        except FAILURES as problem:
            complain(problem, name_of(path))
            self._failures += 1

    def each(self, paths: Sequence[Path], finish: Callable[[Path, Applied, Destination], None]) -> None:
        """Correct each of `paths`, and hand it to `finish`."""
        references = self._series(paths) if self.recipe.settings.series and len(paths) > 1 else None
        with progress_bar("Correcting", len(paths) > 1) as advance:
            for done, path in enumerate(paths):
                advance(done, len(paths))
                with self.attempt(path):
                    place = self.plan.places[path]
                    self.outputs.inputs.spare(place.main)
                    document = load(path, self.recipe.reading)
                    announce(path, document, self.outputs.piped)
                    applied = apply_recipe(document, self.recipe, references)
                    self._describe(path, applied)
                    finish(path, applied, self.outputs.suited(place, path, document.layout.dialect))
                    self._note_doubts(path, applied)

    def close(self) -> None:
        total = len(self.plan.places)
        if self._record_path and self._failures < total:
            self.recipe.save(self._record_path)
            self.outputs.say(f"  wrote {self._record_path}")
        if self._traces > WORTH_A_LOOK and self._doubtful:
            self.outputs.say("Most worth a look (the band's area as a share of the signal's):")
            for share, name in self._doubtful:
                self.outputs.say(f"  {share:6.1%}  {name}")
        if not self._failures:
            return
        if total > 1:
            partial = self.plan.combined and self._failures < total
            lack = "; the table holds the others" if partial else ""
            say(f"{self._failures} of {total} files failed{lack}", aside=True)
        raise typer.Exit(1)

    def _series(self, paths: Sequence[Path]) -> References:
        settings = self.recipe.settings

        def readable() -> Iterator[list[Trace]]:
            for path in paths:
                with suppress(*FAILURES):  # reported when the file's turn comes
                    traces = load(path, self.recipe.reading).traces
                    series_references([traces[:1]], settings)
                    yield traces

        references = series_references(readable(), settings)
        if len(references) > 1:
            say(
                f"warning: the traces make {len(references)} separate series, as they have different axes, "
                "or declare different kinds or polarities",
                aside=True,
            )
        return references

    def _describe(self, path: Path, applied: Applied) -> None:
        traces, fits = applied.document.traces, applied.fits
        settings, tell = self.recipe.settings, self.outputs.say
        declared = Counter(trace.kind for trace in traces if trace.kind != "auto")
        if declared and settings.kind == "auto" and self._uses_kinds:
            tell(f"  kind {' and '.join(declared)}, as the file declares; --kind overrides it")
        if all(fit.polarity == "down" for fit in fits):
            tell("  peaks point down")
        elif down := sum(fit.polarity == "down" for fit in fits):
            tell(f"  peaks point down in {down:,} of the traces")
        if settings.despike:
            tell(f"  removed {counted(sum(fit.spikes or 0 for fit in fits), 'spike')}")
        if self.recipe.convert:
            tell(f"  as {self.recipe.convert}")
        elif _holds_transmittance(traces, fits):
            tell(
                "  the result is a difference from the baseline; for transmittance, "
                "pass --as absorbance or --as transmittance"
            )
        if empty := sum(not np.isfinite(trace.y).any() for trace in traces):
            warn(path, f"{empty:,} of the traces hold no numbers")
        for caution in (*cautions(traces, fits, settings), *applied.cautions):
            warn(path, caution)

    def _note_doubts(self, path: Path, applied: Applied) -> None:
        traces = applied.document.traces
        self._traces += len(traces)
        for trace, fit in zip(traces, applied.fits, strict=True):
            if share := doubt(fit):
                self._doubtful.append((share, f"{path}, {trace.name}" if len(traces) > 1 else str(path)))
        self._doubtful = heapq.nlargest(WORTH_A_LOOK, self._doubtful)
