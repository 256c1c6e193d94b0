"""Put the application together, and run it."""

import importlib.util
import mimetypes
import secrets
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import uvicorn
from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from alphabc._version import __version__
from alphabc.classical.catalogue import CATALOGUE, entry_for, other_pybaselines
from alphabc.core.kinds import KINDS
from alphabc.errors import AlphaBCError, InputError, install_advice
from alphabc.labels.store import LabelStore
from alphabc.neural.folder import SHIPPED
from alphabc.synthetic.examples import EXAMPLES, example_csv
from alphabc.web import (
    downloads,
    labelling,
    measuring,
    opening,
    previews,
    recipes,
    schemas,
    teaching,
    traces,
    tracking,
    viewing,
)
from alphabc.web.guard import Guard, is_loopback
from alphabc.web.memory import MissingFilesError
from alphabc.web.notices import relaying_warnings
from alphabc.web.options import offered_options
from alphabc.web.wording import without_flags
from alphabc.web.workspace import Current, Workspace

STATIC = Path(__file__).with_name("static")
router = APIRouter(tags=["page"])


@router.get("/", include_in_schema=False)
def page() -> FileResponse:
    return FileResponse(STATIC / "index.html")


@router.get("/plotly.min.js", include_in_schema=False)
def plotly_script() -> FileResponse:
    spec: Any = importlib.util.find_spec("plotly")
    return FileResponse(
        Path(spec.origin).with_name("package_data") / "plotly.min.js", media_type="text/javascript"
    )


@router.get("/api/info")
def info(workspace: Current) -> schemas.Info:
    """What this server offers, and its limits."""
    can_train = all(map(importlib.util.find_spec, ("torch", "lightning")))
    return schemas.Info(
        version=__version__,
        models=workspace.model_names(),
        own_models=[name for name in workspace.model_names() if name not in SHIPPED],
        methods=list(CATALOGUE),
        kinds=[schemas.Kind(name=kind.name, covers=kind.covers) for kind in KINDS],
        examples=list(EXAMPLES),
        can_train=can_train,
        install_advice="" if can_train else install_advice("train"),
        needs_token=bool(workspace.token),
        most_request_bytes=schemas.MOST_REQUEST_BYTES,
        most_open_bytes=schemas.MOST_OPEN_BYTES,
        most_points=schemas.MOST_POINTS,
        most_traces=schemas.MOST_TRACES,
    )


@router.get("/api/methods")
def methods() -> list[schemas.Method]:
    """Every classical method, with the options that a request may set."""
    return [
        schemas.Method(name=name, about=entry_for(name).about, options=offered_options(name))
        for name in (*CATALOGUE, *other_pybaselines())
    ]


@router.get("/api/examples/{name}", response_class=Response)
def example(name: str) -> Response:
    """A synthetic example, as CSV."""
    if name not in EXAMPLES:
        raise HTTPException(404, "there is no such example")
    return Response(example_csv(name), media_type="text/csv")


def _one_line(request: Request, problem: Exception) -> JSONResponse:
    if isinstance(problem, RequestValidationError):  # the default answer would echo the whole input
        first = problem.errors()[0]
        return JSONResponse({"detail": f"{'.'.join(map(str, first['loc']))}: {first['msg']}"[:300]}, 422)
    if isinstance(problem, OSError):
        return JSONResponse({"detail": f"the server could not use its disk: {problem.strerror}"}, 507)
    if isinstance(problem, MemoryError):
        return JSONResponse({"detail": "the server has too little memory for this"}, 422)
    if isinstance(problem, MissingFilesError):
        return JSONResponse({"detail": str(problem), "missing": problem.ids}, 410)
    return JSONResponse({"detail": without_flags(str(problem))}, 422)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    with relaying_warnings():
        yield
    app.state.workspace.job.cancel()


def create_app(labels: Path, models: Path, token: str | None = None, local_only: bool = True) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet, so only /openapi.json is served.
    app = FastAPI(title="AlphaBC", version=__version__, docs_url=None, redoc_url=None, lifespan=_lifespan)
    app.state.workspace = Workspace(LabelStore(labels), models, token)
    app.add_middleware(Guard, local_only=local_only)
    for kind in (AlphaBCError, OSError, MemoryError, RequestValidationError):
        app.add_exception_handler(kind, _one_line)
    for routes in (
        router,
        traces.router,
        previews.router,
        measuring.router,
        downloads.router,
        recipes.router,
        teaching.router,
        opening.router,
        viewing.router,
        tracking.router,
        labelling.router,
    ):
        app.include_router(routes)
    app.mount("/static", StaticFiles(directory=STATIC))
    return app


def run(
    host: str, port: int, labels: Path, models: Path, token: str | None, say: Callable[[str], None]
) -> None:
    mimetypes.add_type("text/javascript", ".js")  # the Windows registry may call it text/plain
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as problem:
        raise InputError(f"cannot listen on {host}:{port}: {problem.strerror}; try another --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    token = token or (None if is_loopback(host) else secrets.token_urlsafe(24))
    shown = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    say(
        f"AlphaBC is at http://{shown}:{listener.getsockname()[1]}/"
        + (f"#token={quote(token)}" if token else "")
    )
    say(f"Labels that you save go to {labels}, and models to {models}. Ctrl+C stops the server.")
    app = create_app(labels, models, token, is_loopback(host))
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
