"""Routes that read, correct and return traces. None of them stores anything."""

import io
import re
import zipfile
from pathlib import PurePosixPath
from urllib.parse import quote

import numpy as np
from fastapi import APIRouter, Response

from alphabc.errors import InputError
from alphabc.io.document import Document, ReadOptions, same_axis
from alphabc.io.reading import parse
from alphabc.io.write.writing import write_stream, write_table
from alphabc.labels.fixes import refit
from alphabc.labels.marks import Marks
from alphabc.numerics.resampling import outline
from alphabc.prepare import grid_for
from alphabc.results.batch import correct_traces, doubt, peak_table
from alphabc.results.peaks import find_peaks
from alphabc.settings import Settings
from alphabc.types import Correction, Trace
from alphabc.web import schemas
from alphabc.web.workspace import Current, answer

#: Points that the 3-D view draws of all traces together, and at most of one.
SKETCH_POINTS, SKETCH_TRACE_POINTS = 80_000, 1200

router = APIRouter(prefix="/api", tags=["traces"])


def marks_of(marks: schemas.Marks) -> Marks:
    return Marks(**{kind: tuple(pairs) for kind, pairs in marks.model_dump().items()})


def trace_of(request: schemas.CorrectRequest) -> Trace:
    y = np.array(request.y, float)
    return Trace(grid_for(request.x, len(y)).x, y)


def _read(upload: schemas.Upload) -> Document:
    document = parse(upload.content, upload.name, ReadOptions(**upload.reading.model_dump()))
    lengths = [len(trace.y) for trace in document.traces]
    if (
        sum(lengths) > schemas.MOST_POINTS
        or max(lengths) > schemas.MOST_TRACE_POINTS
        or len(lengths) > schemas.MOST_TRACES
    ):
        raise InputError(
            f"{upload.name}: the page takes {schemas.MOST_TRACES:,} traces, "
            f"{schemas.MOST_TRACE_POINTS:,} points in one and {schemas.MOST_POINTS:,} in all; "
            "use the command line for more"
        )
    return document


def _corrected(name: str, document: Document, settings: Settings) -> list[Correction]:
    try:
        return correct_traces(document.traces, settings)
    except InputError as problem:
        raise InputError(f"{name}: {problem}") from None


@router.post("/open", response_model=schemas.Opened)
def open_file(request: schemas.OpenRequest, workspace: Current) -> Response:
    """Read a file of any supported format, and give an overview of its baselines."""
    document = _read(request.file)
    results, runs = (
        _corrected(request.file.name, document, workspace.settings(request.settings)),
        same_axis(document.traces),
    )
    each, traces = max(12, min(SKETCH_TRACE_POINTS, SKETCH_POINTS // len(results))), []
    for axis, members in enumerate(runs):
        order = np.argsort(document.traces[members[0]].x, kind="stable")
        for trace, result in ((document.traces[number], results[number]) for number in members):
            sketch = order[outline(trace.y[order], each)]
            drawn = {"sketch": sketch, "sketch_baseline": result.baseline[sketch], "doubt": doubt(result)}
            traces.append(
                {"name": trace.name, "axis": axis, "y": trace.y, "declared": trace.polarity, **drawn}
            )
    axes = [document.traces[members[0]].x for members in runs]
    return answer(
        {"summary": document.summary(), "cautions": document.cautions, "axes": axes, "traces": traces}
    )


@router.post("/correct", response_model=schemas.Corrected)
def correct(request: schemas.CorrectRequest, workspace: Current) -> Response:
    """Correct one trace, fitting to any marks."""
    result = refit(trace_of(request), marks_of(request.marks), workspace.settings(request.settings))
    return answer({**vars(result), "doubt": doubt(result)})


def _table(upload: schemas.MarkedUpload, request: schemas.DownloadRequest, settings: Settings) -> bytes:
    document, stream = _read(upload), io.BytesIO()
    traces, results = document.traces, _corrected(upload.name, document, settings)
    for number, marks in upload.fixes.items():
        if not 0 <= number < len(traces):
            raise InputError(f"{upload.name}: has no trace {number}")
        results[number] = refit(traces[number], marks_of(marks), settings)
    if request.what == "peaks":
        found = [
            find_peaks(r.corrected, trace.x, polarity=r.polarity)
            for trace, r in zip(traces, results, strict=True)
        ]
        write_table(stream, peak_table(traces, found), f".{request.format}")
    else:
        write_stream(
            stream, document.with_values([getattr(r, request.what) for r in results]), f".{request.format}"
        )
    return stream.getvalue()


@router.post(
    "/download", response_class=Response, responses={200: {"content": {"application/octet-stream": {}}}}
)
def download(request: schemas.DownloadRequest, workspace: Current) -> Response:
    """Corrected traces, baselines or peaks, with the fixes. Several files give a zip."""
    settings, tables = workspace.settings(request.settings), dict[str, bytes]()
    for number, upload in enumerate(request.files, 1):
        stem = re.sub(r"[^\w .()-]", "_", PurePosixPath(upload.name).stem).strip(". ") or "traces"
        name = f"{stem}.{request.what}.{request.format}"
        taken = name.casefold() in map(str.casefold, tables)
        tables[f"{number}-{name}" if taken else name] = _table(upload, request, settings)
    name, content = next(iter(tables.items()))
    if len(tables) > 1:
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            for name, content in tables.items():
                archive.writestr(name, content)
        name, content = f"alphabc.{request.what}.zip", stream.getvalue()
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(content, media_type="application/octet-stream", headers=headers)
