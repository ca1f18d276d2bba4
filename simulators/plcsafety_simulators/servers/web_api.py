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
from plcsafety_simulators.servers.web_cpu import Json, Params, Refused, WebCpu

LARGEST_REQUEST = 131_072
_MOST_SESSIONS, _LAPSES_AFTER = 100, 120.0
_RIGHTS = ("read_diagnostics", "read_value", "write_value")
_TAG_METHODS = ("PlcProgram.Read", "PlcProgram.Write")
_OPEN_METHODS = ("Api.Login", "Api.Logout", "Api.Browse", "Api.GetPermissions", "Api.GetQuantityStructures")
_RANGES = {"int": (-(2**15), 2**15), "uint": (0, 2**16), "dint": (-(2**31), 2**31), "udint": (0, 2**32)}
_RANGES |= {"lint": (-(2**63), 2**63), "ulint": (0, 2**64)}


class WebApi:
    """With no `user` anyone may do anything. With one, any password does, unless its variable is set."""

    def __init__(
        self, name: str, device: Device, signals: Mapping[str, Signal], hardware: Hardware, plant: Plant
    ) -> None:
        self._name, self._user, self._plant = name, device.user, plant
        self._password = os.environ.get(device.password_env or PASSWORD_VARIABLE)
        self._cpu = WebCpu(hardware, device.slot)
        self._tags = {symbol_key(s.address): (key, s) for key, s in signals.items() if s.device == name and s.tag}
        self._sessions: dict[str, float] = {}

    def answer(self, request: object, token: str | None) -> object:
        """A batch sees the plant at one moment."""
        calls = request if isinstance(request, list) and request else [request]
        writing = any(isinstance(call, dict) and call.get("method") == "PlcProgram.Write" for call in calls)
        with self._plant.access(writing=writing):
            if not writing and self._plant.is_cut_off(self._name):
                raise ConnectionAbortedError
            now = time.perf_counter()
            self._sessions = {key: used for key, used in self._sessions.items() if now - used < _LAPSES_AFTER}
            if token in self._sessions:
                self._sessions[token] = now
            replies = [self._reply(call, token) for call in calls]
        return replies if calls is request else replies[0]

    def _reply(self, call: Any, token: str | None) -> Json:
        reply = {"jsonrpc": "2.0", "id": call.get("id") if isinstance(call, dict) else None}
        try:
            if not isinstance(call, dict) or call.get("jsonrpc") != "2.0" or not isinstance(call.get("method"), str):
                raise Refused(-32600, "Invalid request")
            if not isinstance(params := call.get("params", {}), dict):
                raise Refused(-32602, "Invalid params")
            return {**reply, "result": self._result(call["method"], params, token)}
        except Refused as refusal:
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
                    "webapi_max_parallel_user_sessions": _MOST_SESSIONS,
                }
        if method not in (*self._cpu.methods, *_TAG_METHODS):
            raise Refused(-32601, "Method not found")
        if not permitted:
            raise Refused(2, "Permission denied")
        return self._tag(method, params) if method in _TAG_METHODS else self._cpu.methods[method](params)

    def _log_in(self, params: Params, token: str | None) -> Json:
        if token in self._sessions:
            raise Refused(101, "Already authenticated")
        password = params.get("password")
        if self._user and (
            params.get("user") != self._user or not password or password != (self._password or password)
        ):
            raise Refused(100, "Login failed")
        if len(self._sessions) >= _MOST_SESSIONS:
            raise Refused(4, "No resources")
        token = secrets.token_urlsafe(21)
        self._sessions[token] = time.perf_counter()
        return {"token": token}

    def _tag(self, method: str, params: Params) -> object:
        """A point holds the logical value, and the wire has it before `invert` and `scale`."""
        if (found := self._tags.get(symbol_key(str(params.get("var"))))) is None:
            raise Refused(200, "Address does not exist")
        point, signal = self._plant.points[found[0]], found[1]
        if method == "PlcProgram.Read":
            if signal.is_bool:
                return bool(point.get()) != signal.invert
            return point.get() / signal.scale if signal.type in ("real", "lreal") else round(point.get() / signal.scale)
        value: Any = params.get("value")
        if not _fits(value, signal.type or "bool"):
            raise Refused(-32602, "Invalid params")
        point.set(value != signal.invert if signal.is_bool else value * signal.scale)
        return True


def _fits(value: Any, kind: str) -> bool:
    if kind in _RANGES:
        return type(value) is int and value in range(*_RANGES[kind])
    return (
        type(value) is bool
        if kind == "bool"
        else type(value) in (int, float) and (kind == "lreal" or abs(value) < 3.4e38)
    )
