"""One HTTPS connection to the Web API, built on urllib3. It uses no proxy, no redirect and no retry."""

import json
import logging
from http.client import HTTPException
from time import perf_counter
from typing import NoReturn

from urllib3.connection import HTTPConnection
from urllib3.exceptions import HTTPError, ReadTimeoutError

from plcsafety.connectors.protocol import SIMULATOR_MARK
from plcsafety.connectors.s7_web.tls import trusted_connection
from plcsafety.errors import DeviceError
from plcsafety.project.devices import Device

_PATH = "/api/jsonrpc"
_MAX_REPLY_BYTES = 8 * 1024 * 1024
_NOT_THE_API = "Check 'host' and 'port'. The Web API needs firmware V2.8 on an S7-1500, and V4.5 on an S7-1200."

logging.getLogger("urllib3").addHandler(logging.NullHandler())


class HttpStatusError(DeviceError):
    """The server answered with another HTTP status than 200."""

    def __init__(self, status: int) -> None:
        super().__init__(f"it answered with the HTTP status {status}, not as the Web API does. {_NOT_THE_API}")
        self.status = status


class _TrustedHttpConnection(HTTPConnection):
    """An HTTP connection that checks the certificate every time that the library connects."""

    def __init__(self, device: Device) -> None:
        super().__init__(device.host or "", device.tcp_port, timeout=device.timeout)
        self._device = device
        self.deadline = 0.0

    def connect(self) -> None:
        self.sock = trusted_connection(self._device, self.deadline)


class Https:
    """Posts JSON-RPC requests. `simulated` becomes true when the server says that it is our simulator."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._connection = _TrustedHttpConnection(device)
        self.simulated = False

    def close(self) -> None:
        self._connection.close()

    def post(self, body: bytes, token: str | None, deadline: float) -> object:
        """Send the body once, and return the parsed reply. Any failure closes the connection."""
        try:
            return _parse_json(self._exchange(body, token, deadline))
        except BaseException as cause:
            self.close()
            if isinstance(cause, TimeoutError | ReadTimeoutError):
                raise timed_out(self._device) from None
            if isinstance(cause, OSError | HTTPError | HTTPException):
                # Only the exception's type is shown, because its text can quote what the server sent.
                raise DeviceError(
                    f"the connection broke, or the reply was cut short ({type(cause).__name__}). Check the network."
                ) from None
            raise

    def _exchange(self, body: bytes, token: str | None, deadline: float) -> bytes:
        connection = self._connection
        connection.deadline = deadline
        if not connection.is_connected:  # also when the CPU has closed an idle one
            connection.close()
            connection.connect()
        connection.sock.deadline = deadline  # type: ignore[union-attr]
        headers = {"Content-Type": "application/json"}
        if token:
            headers["X-Auth-Token"] = token
        connection.request("POST", _PATH, body, headers, preload_content=False, decode_content=False)
        with connection.getresponse() as response:
            self.simulated |= SIMULATOR_MARK in response.headers.get("Server", "")
            if response.status != 200:
                raise HttpStatusError(response.status)
            data = bytearray()
            while len(data) <= _MAX_REPLY_BYTES:
                piece = response.read(65536)
                if not piece:
                    break
                data += piece
        if len(data) > _MAX_REPLY_BYTES:
            raise DeviceError(
                f"its reply is larger than {_MAX_REPLY_BYTES >> 20} MB, which no CPU sends. {_NOT_THE_API}"
            )
        return bytes(data)


def timed_out(device: Device) -> DeviceError:
    return DeviceError(f"it timed out: no reply within {device.timeout:g} s. Check the network, or raise 'timeout'.")


def is_trusted(device: Device) -> bool:
    """Return whether the device can be reached and has a trusted certificate."""
    try:
        trusted_connection(device, perf_counter() + device.timeout).close()
    except (DeviceError, OSError):
        return False
    return True


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(name)


def _refuse_repeated_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("a repeated key")
    return members


def _parse_json(data: bytes) -> object:
    """Parse strictly: NaN, Infinity and a repeated key are errors."""
    try:
        text = data.decode("utf-8-sig", "replace")
        return json.loads(text, parse_constant=_refuse_constant, object_pairs_hook=_refuse_repeated_keys)
    except (ValueError, RecursionError):
        what = "a web page" if data.lstrip()[:1] == b"<" else "something other than whole JSON"
        raise DeviceError(f"it answered with {what}, not as the Web API does. {_NOT_THE_API}") from None
