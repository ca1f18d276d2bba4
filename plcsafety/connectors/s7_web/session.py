"""A session of the Web API: logged in when needed, and out at the end."""

import re
from collections.abc import Sequence
from contextlib import suppress
from time import perf_counter

from plcsafety.connectors.s7_web import passwords, rpc
from plcsafety.connectors.s7_web.https import Https, HttpStatusError
from plcsafety.connectors.s7_web.rpc import Call, Refusal
from plcsafety.errors import DeviceError
from plcsafety.project.devices import Device

_MODEST_REQUEST = 32 * 1024  # for firmware that does not state its limit, which is recalled as 64 KB
_FRESH_FOR = 60.0  # a token lapses after 120 s without a call (Siemens, "Web server", A5E03484625-AG, p. 169)
_LAST_WORDS = 1.0  # seconds for logging out of a CPU that has just failed to answer
_MOST_CALLS = 250  # in one request, so that a CPU can answer within the timeout
_SMALLEST_HALF = 8
_REFUSALS = {401: rpc.DENIED, 403: rpc.DENIED, 413: rpc.NO_RESOURCES}
_OVERLOADED = (Refusal(rpc.BUSY), Refusal(rpc.NO_RESOURCES))
_DENIED = Refusal(rpc.DENIED)


class WebSession:
    """Each request has the device's timeout."""

    def __init__(self, device: Device) -> None:
        self._device, self._https = device, Https(device)
        self._token: str | None = None
        self._largest: int | None = None
        self._forbidden: set[str] = set()  # methods that were denied to a fresh token as well
        self._sent, self._last_answer, self._answering = 0, 0.0, True

    @property
    def simulated(self) -> bool:
        return self._https.simulated

    def close(self) -> None:
        try:
            self._log_out()
        finally:
            self._https.close()

    def read(self, calls: Sequence[Call], most: int = _MOST_CALLS) -> list[object]:
        """Each call's result or Refusal. Only for calls that change nothing, as they may be repeated."""
        if not calls:
            return []
        if self._largest is None:
            (limits,) = self._read_batch([Call("Api.GetQuantityStructures")], logs_in_again=False)
            self._largest = rpc.get_typed(limits, int, "webapi_max_http_request_body_size") or _MODEST_REQUEST
        return [result for batch in rpc.batches(calls, self._largest, most) for result in self._read_batch(batch)]

    def write(self, call: Call) -> object:
        """Sent once. It is not repeated after a lapsed token either, so the token is made fresh before."""
        if perf_counter() - self._last_answer > _FRESH_FOR:
            self._log_out()
        self._log_in()
        if (result := self._ask(call)) == _DENIED:
            self._log_out()  # the safe values that follow must not meet the same token
        return result

    def _read_batch(self, calls: Sequence[Call], *, logs_in_again: bool = True) -> list[object]:
        was_fresh = self._log_in()
        results = self._request(calls)
        if results in _OVERLOADED and len(calls) >= 2 * _SMALLEST_HALF:
            half = len(calls) // 2
            return [*self._read_batch(calls[:half]), *self._read_batch(calls[half:])]
        if isinstance(results, Refusal):
            if results != _DENIED and len(calls) > 1:
                raise DeviceError(f"it refused the request: {results}. Close other web sessions, and try again.")
            results = [results] * len(calls)
        denied = {call.method for call, result in zip(calls, results, strict=True) if result == _DENIED}
        # A CPU takes a lapsed token for none, so only a new one tells a lapse from a missing right.
        if self._token and not was_fresh and denied - self._forbidden and logs_in_again:
            self._log_out()
            return self._read_batch(calls)
        self._forbidden -= {call.method for call in calls}
        self._forbidden |= denied
        return results

    def _log_in(self) -> bool:
        """Whether a token had to be fetched."""
        if self._token or not self._device.user:
            return False
        self._token = passwords.log_in_with_password(self._device, self._token_for)
        return True

    def _token_for(self, password: str) -> str:
        result = self._ask(Call("Api.Login", {"user": self._device.user, "password": password}))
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
            with suppress(DeviceError):  # then the token lapses by itself
                self._request([Call("Api.Logout")], alone=True, hurried=not self._answering)
            self._token = None

    def _ask(self, call: Call) -> object:
        results = self._request([call], alone=True)
        return results if isinstance(results, Refusal) else results[0]

    def _request(self, calls: Sequence[Call], *, alone: bool = False, hurried: bool = False) -> list[object] | Refusal:
        numbers = range(self._sent + 1, self._sent + 1 + len(calls))
        self._sent = numbers[-1] % 10**9
        body = b",".join(call.encoded(number) for call, number in zip(calls, numbers, strict=True))
        timeout = min(self._device.timeout, _LAST_WORDS) if hurried else self._device.timeout
        self._answering = False
        try:
            reply = self._https.post(body if alone else b"[%b]" % body, self._token, perf_counter() + timeout)
            results = rpc.match_replies(reply, numbers)
        except HttpStatusError as failure:
            if failure.status not in _REFUSALS:
                raise
            results = Refusal(_REFUSALS[failure.status])
        except DeviceError:
            self._https.close()  # whatever else it holds could be out of step
            raise
        self._answering, self._last_answer = True, perf_counter()
        return results
