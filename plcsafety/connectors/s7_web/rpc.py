"""JSON-RPC calls, and replies matched to them. No I/O."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from plcsafety.errors import DeviceError

T = TypeVar("T")
DENIED, BUSY, NO_RESOURCES, NO_METHOD = 2, 3, 4, -32601
NO_IDENTIFICATION = 1103
_WORDS = {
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
    method: str
    params: Mapping[str, object] = field(default_factory=dict, repr=False)

    def encoded(self, number: int) -> bytes:
        call = {"jsonrpc": "2.0", "id": number, "method": self.method}
        return json.dumps({**call, "params": self.params} if self.params else call, separators=(",", ":")).encode()


@dataclass(frozen=True, slots=True)
class Refusal:
    """A call's error. The peer's own words are left out, as they could quote a password."""

    code: int

    def __str__(self) -> str:
        return f"{_WORDS[self.code]} (error {self.code})" if self.code in _WORDS else f"error {self.code}"


def get_typed(value: object, kind: type[T], *keys: str) -> T | None:
    """What stands under these keys, if it is of exactly this kind."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if type(value) is kind else None


def text(value: object, *keys: str) -> str | None:
    """Without its padding, and without the half characters that JSON can spell."""
    return (get_typed(value, str, *keys) or "").strip("\0 \t\r\n").encode(errors="replace").decode() or None


def batches(calls: Sequence[Call], largest: int, most: int) -> Iterator[Sequence[Call]]:
    """Runs of up to `most` calls that fit a request body of `largest` bytes, whatever their ids."""
    first, size = 0, 1
    for index, call in enumerate(calls):
        length = len(call.encoded(10**9)) + 1
        if length + 1 > largest:
            raise DeviceError(f"it takes requests of {largest} bytes, which is too few for {call.method}.")
        if size + length > largest or index - first == most:
            yield calls[first:index]
            first, size = index, 1
        size += length
    if calls:
        yield calls[first:]


def _mismatch() -> DeviceError:
    return DeviceError("its reply does not answer the calls that were sent. Check for a proxy or gateway on the way.")


def _outcome(reply: object) -> object:
    if (code := get_typed(reply, int, "error", "code")) is not None:
        return Refusal(code)
    if not isinstance(reply, dict) or "result" not in reply or reply.get("error") is not None:
        raise _mismatch()
    return reply["result"]


def match_replies(reply: object, numbers: Sequence[int]) -> list[object] | Refusal:
    """Each call's result or Refusal, in the order of `numbers`. One error for them all refuses the request whole."""
    replies = reply if isinstance(reply, list) else [reply]
    by_number = {get_typed(each, int, "id"): _outcome(each) for each in replies}
    if len(replies) == len(numbers) and by_number.keys() == set(numbers):
        return [by_number[number] for number in numbers]
    if len(replies) == 1 and isinstance(only := _outcome(replies[0]), Refusal):
        return only
    raise _mismatch()
