"""The JSON-RPC side of a simulated CPU: sessions, rights and tags."""

import os
import secrets
import time
from collections.abc import Mapping
from typing import Any

from plcsafety.project.addresses import symbol_key
from plcsafety.project.devices import PASSWORD_VARIABLE, Device, Signal
from plcsafety_simulators.hardware import Hardware
from plcsafety_simulators.plant import Plant
from plcsafety_simulators.servers.web_cpu import Json, Params, RpcError, WebCpu

LARGEST_REQUEST = 131_072  # bytes
_MAX_SESSIONS = 100
_SESSION_TIMEOUT = 120.0  # seconds without a request
_RIGHTS = ("read_diagnostics", "read_value", "write_value")
_TAG_METHODS = ("PlcProgram.Read", "PlcProgram.Write")
_OPEN_METHODS = ("Api.Login", "Api.Logout", "Api.Browse", "Api.GetPermissions", "Api.GetQuantityStructures")
_INTEGER_RANGES = {
    "int": range(-(2**15), 2**15),
    "uint": range(2**16),
    "dint": range(-(2**31), 2**31),
    "udint": range(2**32),
    "lint": range(-(2**63), 2**63),
    "ulint": range(2**64),
}
_LARGEST_REAL = 3.4e38


class WebApi:
    """Answers the JSON-RPC requests of one simulated CPU.

    If the device has no `user`, no login is needed. If it has one, any password is accepted,
    unless the password's environment variable is set.
    """

    def __init__(
        self, name: str, device: Device, signals: Mapping[str, Signal], hardware: Hardware, plant: Plant
    ) -> None:
        self._name = name
        self._user = device.user
        self._plant = plant
        self._password = os.environ.get(device.password_env or PASSWORD_VARIABLE)
        self._cpu = WebCpu(hardware, device.slot)
        self._tags = {symbol_key(s.address): (key, s) for key, s in signals.items() if s.device == name and s.tag}
        self._sessions: dict[str, float] = {}  # when each token was last used

    def answer(self, request: object, token: str | None) -> object:
        """Answer one call or a batch. All calls of a batch see the plant at the same moment."""
        calls = request if isinstance(request, list) and request else [request]
        writing = any(isinstance(call, dict) and call.get("method") == "PlcProgram.Write" for call in calls)
        with self._plant.access(writing=writing):
            if not writing and self._plant.is_cut_off(self._name):
                raise ConnectionAbortedError
            now = time.perf_counter()
            self._sessions = {key: used for key, used in self._sessions.items() if now - used < _SESSION_TIMEOUT}
            if token in self._sessions:
                self._sessions[token] = now
            replies = [self._reply(call, token) for call in calls]
        return replies if calls is request else replies[0]

    def _reply(self, call: Any, token: str | None) -> Json:
        reply = {"jsonrpc": "2.0", "id": call.get("id") if isinstance(call, dict) else None}
        try:
            if not isinstance(call, dict) or call.get("jsonrpc") != "2.0" or not isinstance(call.get("method"), str):
                raise RpcError(-32600, "Invalid request")
            params = call.get("params", {})
            if not isinstance(params, dict):
                raise RpcError(-32602, "Invalid params")
            return {**reply, "result": self._result(call["method"], params, token)}
        except RpcError as refusal:
            return {**reply, "error": {"code": refusal.code, "message": str(refusal)}}

    def _result(self, method: str, params: Params, token: str | None) -> object:
        permitted = token in self._sessions or not self._user
        match method:
            case "Api.Login":
                return self._log_in(params, token)
            case "Api.Logout":
                return self._sessions.pop(token or "", None) is not None
            case "Api.Browse":
                return [{"name": name} for name in (*_OPEN_METHODS, *self._cpu.methods, *_TAG_METHODS)]
            case "Api.GetPermissions":
                return [{"name": right} for right in _RIGHTS if permitted]
            case "Api.GetQuantityStructures":
                return {
                    "webapi_max_http_request_body_size": LARGEST_REQUEST,
                    "webapi_max_parallel_requests": 4,
                    "webapi_max_parallel_user_sessions": _MAX_SESSIONS,
                }
        if method not in (*self._cpu.methods, *_TAG_METHODS):
            raise RpcError(-32601, "Method not found")
        if not permitted:
            raise RpcError(2, "Permission denied")
        return self._access_tag(method, params) if method in _TAG_METHODS else self._cpu.methods[method](params)

    def _accepts(self, user: object, password: object) -> bool:
        if not self._user:
            return True
        if user != self._user or not password:
            return False
        return not self._password or password == self._password

    def _log_in(self, params: Params, token: str | None) -> Json:
        if token in self._sessions:
            raise RpcError(101, "Already authenticated")
        if not self._accepts(params.get("user"), params.get("password")):
            raise RpcError(100, "Login failed")
        if len(self._sessions) >= _MAX_SESSIONS:
            raise RpcError(4, "No resources")
        token = secrets.token_urlsafe(21)
        self._sessions[token] = time.perf_counter()
        return {"token": token}

    def _access_tag(self, method: str, params: Params) -> object:
        """Read or write a tag. A point holds the logical value; the tag has no `invert` or `scale`."""
        key = symbol_key(str(params.get("var")))
        if key not in self._tags:
            raise RpcError(200, "Address does not exist")
        name, signal = self._tags[key]
        point = self._plant.points[name]
        if method == "PlcProgram.Read":
            if signal.is_bool:
                return bool(point.get()) != signal.invert
            raw = point.get() / signal.scale
            return raw if signal.type in ("real", "lreal") else round(raw)
        value: Any = params.get("value")
        if not _fits(value, signal.type or "bool"):
            raise RpcError(-32602, "Invalid params")
        point.set(value != signal.invert if signal.is_bool else value * signal.scale)
        return True


def _fits(value: Any, kind: str) -> bool:
    """Return whether a JSON value is valid for a tag of this type."""
    if kind == "bool":
        return type(value) is bool
    if kind in _INTEGER_RANGES:
        return type(value) is int and value in _INTEGER_RANGES[kind]
    return type(value) in (int, float) and (kind == "lreal" or abs(value) < _LARGEST_REAL)
