"""A CPU's web server: HTTPS around the Web API."""

import json
import socket
import ssl
import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler

from plcsafety_simulators.hardware import NAME_ON_THE_WIRE
from plcsafety_simulators.servers.web_api import LARGEST_REQUEST, WebApi
from plcsafety_simulators.servers.web_certificate import server_context

_IDLE_TIMEOUT = 120.0  # seconds


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    wbufsize = -1  # buffered, so that the headers and the body are sent together

    def __init__(self, connection: ssl.SSLSocket, api: WebApi) -> None:
        self._api = api
        super().__init__(connection, connection.getpeername(), None)  # type: ignore[arg-type]

    def version_string(self) -> str:
        return NAME_ON_THE_WIRE

    def log_message(self, format: str, *arguments: object) -> None:
        """Nothing is printed."""

    def handle_expect_100(self) -> bool:
        super().handle_expect_100()
        self.wfile.flush()
        return True

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if self.path != "/api/jsonrpc":
            self.send_error(HTTPStatus.NOT_FOUND)
        elif self.headers.get_content_type() != "application/json":
            self.send_error(HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
        elif not length.isdecimal():
            self.send_error(HTTPStatus.LENGTH_REQUIRED)
        elif len(length) > 9 or int(length) > LARGEST_REQUEST:
            self.send_error(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        else:
            self._answer(self.rfile.read(int(length)))

    def _answer(self, body: bytes) -> None:
        try:
            request = json.loads(body)
        except (ValueError, RecursionError):
            reply: object = {"jsonrpc": "2.0", "id": None, "error": {"code": -32700, "message": "Parse error"}}
        else:
            reply = self._api.answer(request, self.headers.get("X-Auth-Token"))
        content = json.dumps(reply).encode()
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)


class WebServer:
    """Listens on one port, and serves each connection on a thread of its own."""

    def __init__(self, api: WebApi) -> None:
        self._api = api
        self._context = server_context()
        self._sockets: set[socket.socket] = set()

    def listen(self, host: str, port: int) -> int:
        listener = socket.create_server((host, port))
        self._sockets.add(listener)
        threading.Thread(target=self._accept, args=(listener,), daemon=True).start()
        return int(listener.getsockname()[1])

    def close(self) -> None:
        for open_socket in self._sockets.copy():
            with suppress(OSError):
                socket.socket.shutdown(open_socket, socket.SHUT_RDWR)  # TLS is left to the thread that uses it
            if not isinstance(open_socket, ssl.SSLSocket):
                open_socket.close()

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):
            while True:
                connection, _ = listener.accept()
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, plain: socket.socket) -> None:
        with suppress(OSError), plain:
            plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            plain.settimeout(_IDLE_TIMEOUT)
            with self._context.wrap_socket(plain, server_side=True, do_handshake_on_connect=False) as connection:
                self._sockets.add(connection)
                try:
                    connection.do_handshake()
                    _Handler(connection, self._api)
                finally:
                    self._sockets.discard(connection)
