"""Refuses any request without the token, or with a Host or Origin that is not this server's."""

import hmac
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_SECURITY_HEADERS = [
    (b"content-security-policy", _CONTENT_SECURITY_POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]


class AccessControl:
    """ASGI middleware that checks each request, and adds security headers to each response.

    `host_names` are the accepted names in the Host header, beside the address that was connected to.
    """

    def __init__(self, app: ASGIApp, token: str, host_names: Collection[str]) -> None:
        self._app = app
        self._token = token.encode()
        self._host_names = {name.lower() for name in host_names}

    def _is_own_host(self, host: str, scope: Scope) -> bool:
        """Check the Host header. This stops a foreign site that points its own name at this server."""
        address, port = scope["server"]
        default_port = 443 if scope["scheme"] == "https" else 80
        try:
            parts = urlsplit(f"//{host}")
            is_own_port = (parts.port or default_port) == port
        except ValueError:
            return False
        is_only_host_and_port = parts.netloc == host and "@" not in host
        is_own_name = parts.hostname in (*self._host_names, address.removeprefix("::ffff:"))
        return is_only_host_and_port and is_own_port and is_own_name

    def _reason_to_refuse(self, request: HTTPConnection) -> str | None:
        hosts = request.headers.getlist("host")
        if len(hosts) != 1 or not self._is_own_host(hosts[0], request.scope):
            return "This is not the address that plcsafety serves."
        own_origin = f"{request.scope['scheme']}://{hosts[0].lower()}"
        if any(origin.lower() != own_origin for origin in request.headers.getlist("origin")):
            return "Another site may not use this page."
        token = request.query_params.get("token", "").encode(errors="replace")
        if not hmac.compare_digest(token, self._token):
            return "Open the whole address that 'plcsafety serve' printed. It is a new one at each start."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_SECURITY_HEADERS]
            await send(message)

        reason = self._reason_to_refuse(HTTPConnection(scope))
        app = PlainTextResponse(reason, 403) if reason else self._app
        await app(scope, receive, send_with_headers)
