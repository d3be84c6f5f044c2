"""Turning away requests that another website has made a visitor's browser send.

Streamlit checks the Host of a WebSocket only. And before it refuses a foreign Origin, it asks a
website for this computer's public address. So both are judged here, before Streamlit sees them.
"""

from dataclasses import dataclass
from fnmatch import fnmatch
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.status import HTTP_403_FORBIDDEN, WS_1008_POLICY_VIOLATION
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOOPBACK = ["localhost", "127.0.0.1", "::1"]
REFUSAL = (
    "smsim does not answer to this name. Use the address that it printed when it started, or list "
    "this name in the environment variable STREAMLIT_SERVER_ALLOWED_HOSTS and start it again."
)


def _is_welcome(scope: Scope) -> bool:
    headers = Headers(scope=scope)
    host, origin = headers.get("host", ""), headers.get("origin")
    try:
        name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
        same_site = origin is None or urlsplit(origin).netloc == host
    except ValueError:
        return False
    allowed = st.get_option("server.allowedHosts") or LOOPBACK
    if not any(fnmatch(name, pattern.lower()) for pattern in allowed):
        return False
    return same_site or origin in st.get_option("server.corsAllowedOrigins")


@dataclass
class Gate:
    """Middleware round the whole server."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or _is_welcome(scope):
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose(WS_1008_POLICY_VIOLATION)(scope, receive, send)
        else:
            await PlainTextResponse(REFUSAL, HTTP_403_FORBIDDEN)(scope, receive, send)
