"""Peaks and windows followed from trace to trace: the page's curve, and the tables of `alphabc track`."""

from fastapi import APIRouter, Response

from alphabc.batch.applying import Applied
from alphabc.batch.tracking import TrackedFiles, track_files
from alphabc.batch.units import x_unit_of
from alphabc.web import asking
from alphabc.web.answers import answer
from alphabc.web.batch import OpenFile
from alphabc.web.viewing import y_unit_of
from alphabc.web.wording import warnings_of
from alphabc.web.workspace import Current
from alphabc.web.writing import Writer

#: What the page draws of each peak in each trace.
DRAWN = ("area", "position", "height", "start", "end", "start_level", "end_level", "flags")

router = APIRouter(prefix="/api/page", include_in_schema=False)


def _tracked(writer: Writer) -> tuple[TrackedFiles, dict[OpenFile, Applied]]:
    done = dict(writer.parts(lambda _, applied: applied, held_together=True))
    table = track_files(
        [(title, done.get(file)) for file, title in writer.titles.items()], writer.batch.recipe
    )
    writer.warnings += table.tracked.warnings
    return table, done


def tracked_table(writer: Writer) -> Response:
    table, done = _tracked(writer)
    lines = table.long() if writer.what == "details" else table.wide()
    content = writer.table(lines, [applied.document.layout.dialect for applied in done.values()])
    return writer.sent(content, f"alphabc.{writer.what}{writer.suffix}")


def _area_label(applied: Applied) -> str:
    trace = applied.document.traces[0]
    units = y_unit_of(trace, applied.results[0]), x_unit_of(trace, applied.document.layout)
    return "area ({} \u00d7 {})".format(*units) if all(units) else "area"


@router.post("/curve")
def curve(request: asking.AboutSome, workspace: Current) -> Response:
    writer = Writer(request.opened(workspace)[0], "tracked", ".csv")
    table, done = _tracked(writer)
    tracked, labels = table.tracked, {_area_label(applied) for applied in done.values()}
    peaks = [
        {"name": name, **{field: getattr(tracked, field)[:, column].tolist() for field in DRAWN}}
        for column, name in enumerate(tracked.names)
    ]
    label = labels.pop() if len(labels) == 1 else "area"
    return answer(
        {
            "runs": [(file.identity, n) for file, applied in done.items() for n in range(len(applied.fits))],
            "names": tracked.traces,
            "values": tracked.values,
            "values_label": tracked.values_label,
            "area_label": f"area relative to {tracked.relative_to}" if tracked.relative_to else label,
            "standard": tracked.relative_to,
            "peaks": peaks,
            "messages": warnings_of([*writer.failures.values(), *writer.warnings]),
        }
    )
