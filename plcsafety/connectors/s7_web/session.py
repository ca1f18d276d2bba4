"""A session of the Web API. It logs in when that is needed, and logs out when it is closed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from time import perf_counter

from plcsafety.connectors.s7_web import passwords, rpc
from plcsafety.connectors.s7_web.https import Https, HttpStatusError
from plcsafety.connectors.s7_web.rpc import Call, Refusal
from plcsafety.errors import DeviceError
from plcsafety.project.devices import Device

_DEFAULT_REQUEST_BYTES = 32 * 1024  # for firmware that does not state its limit, which is recalled as 64 KB
# A token expires after 120 s without a call (Siemens, "Web server", A5E03484625-AG, p. 169).
_MAX_TOKEN_IDLE_TIME = 60.0
_SHORT_LOGOUT_TIMEOUT = 1.0  # seconds for logging out of a CPU that has just failed to answer
_MAX_CALLS = 250  # in one request, so that a CPU can answer within the timeout
_MIN_SPLIT_BATCH = 8  # a batch that overloads the CPU is halved, but not below this many calls
_CODE_BY_HTTP_STATUS = {401: rpc.DENIED, 403: rpc.DENIED, 413: rpc.NO_RESOURCES}
_OVERLOADED = (Refusal(rpc.BUSY), Refusal(rpc.NO_RESOURCES))
_DENIED = Refusal(rpc.DENIED)


class WebSession:
    """Sends calls to one CPU. The device's timeout applies to each HTTP request."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._https = Https(device)
        self._token: str | None = None
        self._max_request_bytes: int | None = None
        self._denied_methods: set[str] = set()  # denied even with a new token
        self._last_id = 0
        self._last_answer = 0.0
        self._is_answering = True

    @property
    def simulated(self) -> bool:
        return self._https.simulated

    def close(self) -> None:
        try:
            self._log_out()
        finally:
            self._https.close()

    def read(self, calls: Sequence[Call], max_calls: int = _MAX_CALLS) -> list[object]:
        """Return each call's result or Refusal. The calls may be repeated, so they must change nothing."""
        if not calls:
            return []
        if self._max_request_bytes is None:
            (limits,) = self._read_batch([Call("Api.GetQuantityStructures")], may_renew_token=False)
            self._max_request_bytes = (
                rpc.get_typed(limits, int, "webapi_max_http_request_body_size") or _DEFAULT_REQUEST_BYTES
            )
        return [
            result
            for batch in rpc.batches(calls, self._max_request_bytes, max_calls)
            for result in self._read_batch(batch)
        ]

    def write(self, call: Call) -> object:
        """Send a call once. It is not repeated even if the token has expired, so an old token is renewed first."""
        if perf_counter() - self._last_answer > _MAX_TOKEN_IDLE_TIME:
            self._log_out()
        self._log_in()
        result = self._call(call)
        if result == _DENIED:
            self._log_out()  # the token may have expired, and the safe values that follow need a valid one
        return result

    def _read_batch(self, calls: Sequence[Call], *, may_renew_token: bool = True) -> list[object]:
        has_new_token = self._log_in()
        results = self._request(calls)
        if results in _OVERLOADED and len(calls) >= 2 * _MIN_SPLIT_BATCH:
            half = len(calls) // 2
            return [*self._read_batch(calls[:half]), *self._read_batch(calls[half:])]
        if isinstance(results, Refusal):
            if results != _DENIED and len(calls) > 1:
                raise DeviceError(f"it refused the request: {results}. Close other web sessions, and try again.")
            results = [results] * len(calls)
        denied = {call.method for call, result in zip(calls, results, strict=True) if result == _DENIED}
        # A CPU gives the same error for an expired token as for a missing right. Only a new token shows which it is.
        if self._token and not has_new_token and denied - self._denied_methods and may_renew_token:
            self._log_out()
            return self._read_batch(calls)
        self._denied_methods -= {call.method for call in calls}
        self._denied_methods |= denied
        return results

    def _log_in(self) -> bool:
        """Log in if that is needed. Return whether it was."""
        if self._token or not self._device.user:
            return False
        self._token = passwords.log_in_with_password(self._device, self._token_for)
        return True

    def _token_for(self, password: str) -> str:
        result = self._call(Call("Api.Login", {"user": self._device.user, "password": password}))
        if result in _OVERLOADED:
            raise DeviceError(f"it cannot take a login now: {result}. Close other web sessions, or wait 3 minutes.")
        if isinstance(result, Refusal):
            raise passwords.LoginRefusedError(
                f"it refused the user '{self._device.user}': {result}. Check 'user' and the password against the "
                "CPU's user management. The password is not tried again."
            )
        token = rpc.get_typed(result, str, "token") or ""
        if not re.fullmatch(r"[!-~]{1,512}", token):
            raise DeviceError("it answered the login without a token. Check 'host' and 'port'.")
        return token

    def _log_out(self) -> None:
        if self._token:
            with suppress(DeviceError):  # then the token expires by itself
                self._request([Call("Api.Logout")], alone=True, short_timeout=not self._is_answering)
            self._token = None

    def _call(self, call: Call) -> object:
        results = self._request([call], alone=True)
        return results if isinstance(results, Refusal) else results[0]

    def _request(
        self, calls: Sequence[Call], *, alone: bool = False, short_timeout: bool = False
    ) -> list[object] | Refusal:
        """Send one HTTP request. With `alone`, its one call is sent as a JSON object, and not in a list."""
        numbers = range(self._last_id + 1, self._last_id + 1 + len(calls))
        self._last_id = numbers[-1] % 10**9
        body = b",".join(call.encoded(number) for call, number in zip(calls, numbers, strict=True))
        timeout = min(self._device.timeout, _SHORT_LOGOUT_TIMEOUT) if short_timeout else self._device.timeout
        self._is_answering = False
        try:
            reply = self._https.post(body if alone else b"[%b]" % body, self._token, perf_counter() + timeout)
            results = rpc.match_replies(reply, numbers)
        except HttpStatusError as failure:
            if failure.status not in _CODE_BY_HTTP_STATUS:
                raise
            results = Refusal(_CODE_BY_HTTP_STATUS[failure.status])
        except DeviceError:
            self._https.close()  # further replies on it could belong to other requests
            raise
        self._is_answering = True
        self._last_answer = perf_counter()
        return results
