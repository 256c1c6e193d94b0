"""Checks that every request passes before it is parsed."""

import ipaddress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from alphabc.web.schemas import MOST_REQUEST_BYTES

TOO_LARGE = (
    f"the request is larger than {MOST_REQUEST_BYTES >> 20} MB; use the command line for files of this size"
)
_HEADERS = {
    # Plotly's WebGL code needs eval and inline styles. Nothing may come from, or go to, another origin.
    "Content-Security-Policy": "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _refusal(method: str, headers: Headers, local_only: bool) -> tuple[int, str] | None:
    host = headers.get("host", "")
    try:
        name, origin = (
            urlsplit(f"//{host}").hostname or "",
            urlsplit(headers.get("origin", f"//{host}")).netloc,
        )
    except ValueError:
        return 400, "the Host or Origin header is malformed"
    if local_only and not is_loopback(name):  # another site's name, pointed at this machine
        return 403, "this server answers only to localhost"
    if origin != host or (method != "GET" and headers.get("sec-fetch-site") in ("cross-site", "same-site")):
        return 403, "requests from other sites are refused"
    length = headers.get("content-length", "0")
    return (
        (413, TOO_LARGE)
        if not length.isdecimal() or len(length) > 18 or int(length) > MOST_REQUEST_BYTES
        else None
    )


class Guard:
    def __init__(self, app: ASGIApp, local_only: bool) -> None:
        self.app, self.local_only = app, local_only

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MOST_REQUEST_BYTES:  # a chunked body declares no length
                raise HTTPException(413, TOO_LARGE)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if refusal := _refusal(scope["method"], Headers(scope=scope), self.local_only):
            return await JSONResponse({"detail": refusal[1]}, refusal[0])(scope, receive, with_headers)
        await self.app(scope, counted, with_headers)
