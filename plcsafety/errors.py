"""The errors a user can meet. Each message names the place and the remedy."""

from collections.abc import Iterable


class PlcSafetyError(Exception):
    """Base of every error that plcsafety raises on purpose."""

    exit_code = 3


class InputError(PlcSafetyError):
    """A file or an argument is wrong. Nothing was done."""

    exit_code = 2


class DeviceError(PlcSafetyError):
    """A device did not answer, or answered something that cannot be trusted."""


class RefusedError(DeviceError):
    """A device understood the request and said no. The connection is still good."""


class StorageError(PlcSafetyError):
    """The log could not be read or written."""


class LogAlteredError(PlcSafetyError):
    """A record is not what was written."""

    exit_code = 1


def suggest(name: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    if not by_folded:
        return "None is defined yet."
    close = get_close_matches(name.casefold()[:80], by_folded, n=1, cutoff=0.5)
    if close:
        return f"Did you mean '{by_folded[close[0]]}'?"
    names = list(by_folded.values())
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
