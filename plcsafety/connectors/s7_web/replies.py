"""What single replies mean. Whatever is absent or of another shape is not known."""

import re
from dataclasses import dataclass
from datetime import datetime

from plcsafety.connectors.s7_web.rpc import Refusal, get_typed, text
from plcsafety.inventory import Diagnostic, State, Status

_STATES: dict[str, State] = {
    **dict.fromkeys(("run", "run_redundant", "run_syncup"), "run"),
    **dict.fromkeys(("stop", "stop_fwupdate", "hold"), "stop"),
}
_STATUSES: dict[str, Status] = {
    "good": "ok",
    **dict.fromkeys(("error", "io_not_available"), "fault"),
    **dict.fromkeys(("not_reachable", "deactivated"), "missing"),
}
_DURATION = re.compile(r"PT(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,9}(?:\.\d{1,9})?)S)?", re.ASCII)


def failure_reason(reply: object) -> str:
    """Why a reply gave nothing."""
    return str(reply) if isinstance(reply, Refusal) else "the reply is not of the documented form"


def state(reply: object) -> State:
    return _STATES.get(text(reply) or "", "unknown")


def status(word: str | None) -> Status:
    return _STATUSES.get(word or "", "unknown")


def messages(reply: object) -> list[str]:
    return [
        " ".join(words.split()) for each in get_typed(reply, list, "messages") or () if (words := text(each, "text"))
    ]


def firmware(identification: object) -> str | None:
    revision = get_typed(identification, dict, "data", "software_revision")
    numbers = [get_typed(revision, int, part) for part in ("major", "minor", "patch")]
    return None if None in numbers else (text(revision, "type") or "V") + ".".join(map(str, numbers))


def seconds(duration: str | None) -> float | None:
    """From ISO 8601, such as PT0.542S."""
    match = _DURATION.fullmatch(duration or "")
    if not match or not any(match.groups()):
        return None
    hours, minutes, rest = (float(part or 0) for part in match.groups())
    return 3600 * hours + 60 * minutes + rest


@dataclass(frozen=True, slots=True)
class FailSafe:
    safety_mode: bool | None
    signature: str | None
    no_program: bool
    parameters: dict[str, str | float]  # a module's, with its monitoring time in seconds


def fail_safe(reply: object) -> FailSafe:
    given = get_typed(reply, dict, "parameters")
    signature = (text(given, "collective_signature") or "").upper()
    parameters: dict[str, str | float | None] = {
        "f_monitoring_time": seconds(text(given, "f_monitoring_time")),
        "f_source_address": get_typed(given, int, "f_source_address"),
        "f_destination_address": get_typed(given, int, "f_destination_address"),
        "f_par_crc": text(given, "f_par_crc"),
    }
    return FailSafe(
        {"enabled": True, "disabled": False}.get(text(reply, "safety_mode") or ""),
        signature.zfill(8) if re.fullmatch(r"[0-9A-F]{1,64}", signature) else None,
        text(reply, "type") != "f_module" and text(reply, "safety_mode") is not None and not given,
        {name: value for name, value in parameters.items() if value is not None},
    )


def runtime_groups(reply: object) -> dict[str, str]:
    groups = {}
    for group in get_typed(reply, list, "groups") or ():
        now, most = (seconds(text(group, f"cycle_time_{which}")) for which in ("current", "max"))
        cycle = f", cycle {1000 * now:g} ms of at most {1000 * most:g} ms" if now is not None and most else ""
        groups[text(group, "name") or "F-runtime group"] = f"signature {text(group, 'signature') or 'unknown'}{cycle}"
    return groups


def _moment(stamp: str | None) -> datetime | None:
    try:
        return datetime.fromisoformat(stamp or "")
    except ValueError:
        return None


def diagnostics(reply: object) -> tuple[Diagnostic, ...]:
    """The code is the event's text list and text, in hex."""
    found = []
    for entry in get_typed(reply, list, "entries") or ():
        text_list, number = get_typed(entry, int, "event", "textlist_id"), get_typed(entry, int, "event", "text_id")
        words = " ".join((text(entry, "short_text") or text(entry, "long_text") or "No text").split())
        found.append(
            Diagnostic(
                _moment(text(entry, "timestamp")),
                "" if text_list is None or number is None else f"{text_list:02X}:{number:04X}",
                words + " (outgoing)" * (text(entry, "status") == "outgoing"),
            )
        )
    return tuple(found)
