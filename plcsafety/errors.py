"""The errors that a user can get. Each message says where the problem is and what to do."""

from collections.abc import Iterable

_MAX_LISTED_CHOICES = 30


class PlcSafetyError(Exception):
    """The base of every error that plcsafety raises on purpose. `exit_code` is the command's."""

    exit_code = 3


class InputError(PlcSafetyError):
    """A file or an argument is wrong. Nothing was done."""

    exit_code = 2


class DeviceError(PlcSafetyError):
    """A device did not answer, or answered something that cannot be trusted."""


class RefusedError(DeviceError):
    """A device understood the request and refused it. The connection can still be used."""


class StorageError(PlcSafetyError):
    """The log could not be read or written."""


class LogAlteredError(PlcSafetyError):
    """The log was changed after its records were written."""

    exit_code = 1


def suggest(name: str, choices: Iterable[str]) -> str:
    """Return a sentence that helps with a name that is not among `choices`."""
    from difflib import get_close_matches

    by_lower_case = {choice.casefold(): choice for choice in choices}
    if not by_lower_case:
        return "None is defined yet."
    close = get_close_matches(name.casefold()[:80], by_lower_case, n=1, cutoff=0.5)
    if close:
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    names = list(by_lower_case.values())
    listed = ", ".join(names[:_MAX_LISTED_CHOICES])
    if len(names) > _MAX_LISTED_CHOICES:
        listed += ", ..."
    return f"Choose from: {listed}."
