"""Encodes JSON-RPC calls, and matches replies to them. This module does no I/O."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from plcsafety.errors import DeviceError

T = TypeVar("T")
# The error codes that change what the connector does.
DENIED = 2
BUSY = 3
NO_RESOURCES = 4
NO_METHOD = -32601
NO_IDENTIFICATION = 1103
_ERROR_TEXTS = {
    1: "internal error",
    DENIED: "permission denied",
    BUSY: "the CPU is busy",
    NO_RESOURCES: "the CPU has no resources left",
    100: "login failed",
    101: "already logged in",
    102: "the password has expired",
    200: "no such tag, or the web server may not access it",
    201: "the name is malformed",
    203: "wrong array index",
    204: "its data type cannot be read or written",
    1100: "invalid hardware identifier",
    1102: "its identification cannot be read",
    NO_IDENTIFICATION: "it has no identification data",
    NO_METHOD: "this firmware lacks the method",
    -32602: "invalid parameters",
}


@dataclass(frozen=True, slots=True)
class Call:
    """One call of a method. Its `repr` leaves out the parameters, which can hold a password."""

    method: str
    params: Mapping[str, object] = field(default_factory=dict, repr=False)

    def encoded(self, number: int) -> bytes:
        call = {"jsonrpc": "2.0", "id": number, "method": self.method}
        return json.dumps({**call, "params": self.params} if self.params else call, separators=(",", ":")).encode()


@dataclass(frozen=True, slots=True)
class Refusal:
    """The error of a call. The server's own text is left out, because it could quote a password."""

    code: int

    def __str__(self) -> str:
        return f"{_ERROR_TEXTS[self.code]} (error {self.code})" if self.code in _ERROR_TEXTS else f"error {self.code}"


def get_typed(value: object, kind: type[T], *keys: str) -> T | None:
    """Return the value under these nested keys if it has exactly this type, and otherwise None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if type(value) is kind else None


def text(value: object, *keys: str) -> str | None:
    """Return the string under these keys without its padding, or None if it is absent or empty."""
    stripped = (get_typed(value, str, *keys) or "").strip("\0 \t\r\n")
    # JSON can hold half of a surrogate pair, which cannot be printed or saved.
    return stripped.encode(errors="replace").decode() or None


def batches(calls: Sequence[Call], max_bytes: int, max_calls: int) -> Iterator[Sequence[Call]]:
    """Split the calls into batches of at most `max_calls`, each of which fits a body of `max_bytes`."""
    first = 0
    size = 1  # the opening bracket
    for index, call in enumerate(calls):
        length = len(call.encoded(10**9)) + 1  # with the longest id, and a comma or the closing bracket
        if length + 1 > max_bytes:
            raise DeviceError(f"it takes requests of {max_bytes} bytes, which is too few for {call.method}.")
        if size + length > max_bytes or index - first == max_calls:
            yield calls[first:index]
            first = index
            size = 1
        size += length
    if calls:
        yield calls[first:]


def _mismatch() -> DeviceError:
    return DeviceError("its reply does not answer the calls that were sent. Check for a proxy or gateway on the way.")


def _outcome(reply: object) -> object:
    code = get_typed(reply, int, "error", "code")
    if code is not None:
        return Refusal(code)
    if not isinstance(reply, dict) or "result" not in reply or reply.get("error") is not None:
        raise _mismatch()
    return reply["result"]


def match_replies(reply: object, numbers: Sequence[int]) -> list[object] | Refusal:
    """Return each call's result or Refusal, in the order of their ids in `numbers`.

    If the CPU answers with one error for the whole request, that Refusal is returned alone.
    """
    replies = reply if isinstance(reply, list) else [reply]
    by_number = {get_typed(each, int, "id"): _outcome(each) for each in replies}
    if len(replies) == len(numbers) and by_number.keys() == set(numbers):
        return [by_number[number] for number in numbers]
    if len(replies) == 1:
        outcome = _outcome(replies[0])
        if isinstance(outcome, Refusal):
            return outcome
    raise _mismatch()
