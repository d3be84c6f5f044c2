"""Putting our scripts in each page, and receiving the keys that one of them offers.

`state/tab_keys` says what the keys are for.
"""

import re
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from smsim.ui.server import history
from smsim.ui.state import tab_keys

PROTOCOLS = "sec-websocket-protocol"
#: what KEYS_SCRIPT adds to the protocols: "smsim.", "link" or "same", and up to eight keys
OFFER = re.compile(r",\s*smsim\.((?:link|same)(?:\.[0-9a-f]{32}){1,8})$")

KEYS_SCRIPT = b"""<script>
try {
  const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
  const key = bytes.map(byte => byte.toString(16).padStart(2, "0")).join("");
  const earlier = sessionStorage.getItem("smsim keys")?.match(/[0-9a-f]{32}/g) ?? [];
  const keys = [key, ...earlier].slice(0, 8).join(".");
  sessionStorage.setItem("smsim keys", keys);
  const followed = performance.getEntriesByType("navigation")[0]?.type === "navigate";
  const offer = `smsim.${followed && location.search ? "link" : "same"}.${keys}`;
  window.WebSocket = class extends WebSocket {
    constructor(address, protocols) {
      super(address, protocols?.[0] === "streamlit" ? [...protocols, offer] : protocols);
    }
  };
} catch {}  // with storage switched off, a reload starts afresh
</script>"""
SCRIPTS = KEYS_SCRIPT + history.SCRIPT


def _move_offer(scope: Scope) -> None:
    """Move the keys from the list of protocols to a header of their own.

    A WebSocket can send nothing but protocols, and Streamlit would take ours for one of its own.
    """
    headers = MutableHeaders(scope=scope)
    protocols = headers.get(PROTOCOLS, "")
    if offer := OFFER.search(protocols):
        headers[PROTOCOLS] = protocols[: offer.start()]
        headers[tab_keys.HEADER] = offer[1]


def _adding_script(send: Send) -> Send:
    """A `send` that holds back an HTML response until it is whole, and adds our scripts."""
    start: Message = {}
    parts: list[bytes] = []

    async def adding(message: Message) -> None:
        if Headers(raw=message.get("headers", [])).get("content-type", "").startswith("text/html"):
            start.update(message)
        if not start:
            await send(message)
        elif message["type"] == "http.response.body":
            parts.append(message.get("body", b""))
            if not message.get("more_body"):
                body = b"".join(parts).replace(b"</head>", SCRIPTS + b"</head>", 1)
                MutableHeaders(scope=start)["content-length"] = str(len(body))
                await send(start)
                await send({"type": "http.response.body", "body": body})

    return adding


def _asks_for_page(scope: Scope) -> bool:
    """Our pages' addresses have no full stop in them, and downloads' do."""
    if scope["type"] != "http" or scope["method"] != "GET":
        return False
    name = scope["path"].rpartition("/")[2]
    return "." not in name and "text/html" in Headers(scope=scope).get("accept", "")


@dataclass
class PageScripts:
    """Middleware that puts our scripts in each page, and passes on the keys that it offers."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            _move_offer(scope)
        elif _asks_for_page(scope):
            headers = MutableHeaders(scope=scope)
            for name in ("accept-encoding", "if-none-match", "if-modified-since", "range"):
                del headers[name]  # so that the page comes whole and plain
            send = _adding_script(send)
        await self.app(scope, receive, send)
