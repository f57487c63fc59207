"""The access token of a server that others can reach, checked before any route sees a request."""

from html import escape
from secrets import compare_digest
from urllib.parse import urlencode

from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

PARAMETER = "token"
_NO_TRACE = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}
_FORM = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Pigou</title>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<body style="font: 1rem/1.5 system-ui; max-width: 28rem; margin: 15vh auto; padding: 0 1rem">
<h1>Pigou</h1><p>{words} Ask the colleague who started it: <code>pigou app</code> printed the token.</p>
<form action="/">{link}<label>Access token <input name="token" type="password" required autofocus></label>
<button>Open</button></form></html>"""


class RequireToken:
    """ASGI middleware. The token comes once in the address, and from then on in a cookie, as in Jupyter.

    Browsers share cookies between the ports of a host, so each server needs its own `cookie` name.
    """

    def __init__(self, app: ASGIApp, token: str, cookie: str) -> None:
        self._app, self._token, self._cookie = app, token, cookie

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app if scope["type"] == "lifespan" else self._answer(HTTPConnection(scope))
        await answer(scope, receive, send)

    def _answer(self, request: HTTPConnection) -> ASGIApp:
        admitted = self._is_token(request.cookies.get(self._cookie)) and _same_origin(request)
        if request.scope["type"] == "websocket":
            return self._app if admitted else WebSocketClose(1008)
        offered = request.query_params.get(PARAMETER)
        link = [(name, value) for name, value in request.query_params.multi_items() if name != PARAMETER]
        if self._is_token(offered) or (admitted and offered is not None):
            return self._welcome(link, secure=request.scope["scheme"] == "https")
        return self._app if admitted else _refusal(link, tried=offered is not None)

    def _is_token(self, text: str | None) -> bool:
        return compare_digest((text or "").strip().encode(errors="replace"), self._token.encode())

    def _welcome(self, link: list[tuple[str, str]], secure: bool) -> Response:
        """Take the token out of the address, which gets copied and shared."""
        response = RedirectResponse(f"/?{urlencode(link)}".removesuffix("?"), 303, _NO_TRACE)
        response.set_cookie(self._cookie, self._token, httponly=True, samesite="lax", secure=secure)
        return response


def _same_origin(request: HTTPConnection) -> bool:
    """A page on another port of this host is sent the cookie too, and must not act with it."""
    origin = request.headers.get("origin")
    return origin is None or origin.partition("://")[2] == request.headers.get("host")


def _refusal(link: list[tuple[str, str]], tried: bool) -> Response:
    """A form for the token, which then follows the link that the visitor came with."""
    hidden = (f'<input type="hidden" name="{escape(name)}" value="{escape(value)}">' for name, value in link)
    words = "That is not this server's token." if tried else "This server needs an access token."
    return HTMLResponse(_FORM.format(words=words, link="".join(hidden)), 403, _NO_TRACE)
