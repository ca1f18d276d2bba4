"""Where a password comes from. It stays in this process's memory, and one that was refused is not offered again."""

import getpass
import os
import re
import sys
import threading
from collections.abc import Callable

from plcsafety.connectors.s7_web.https import is_trusted
from plcsafety.errors import DeviceError, InputError
from plcsafety.project.devices import PASSWORD_VARIABLE, Device

Account = tuple[str, str | None]
_typed: dict[Account, str] = {}
_refused: dict[tuple[Account, str], str] = {}
_turns: dict[Account, threading.Lock] = {}


class LoginRefusedError(DeviceError):
    """Trying again could lock the account."""


def _account(device: Device) -> Account:
    return device.endpoint, device.user


def _known(device: Device) -> str | None:
    return os.environ.get(device.password_env or PASSWORD_VARIABLE) or _typed.get(_account(device))


def _lacking(device: Device) -> str:
    variable = device.password_env or PASSWORD_VARIABLE
    if not re.fullmatch(r"[A-Z_]+(_[A-Z\d]+)*|[A-Z]+\d*(_[A-Z\d]+)+", variable):  # it may be the password itself
        variable = "that 'password_env' names"
    return f"no password for the user '{device.user}'. Set the environment variable {variable}, or run at a terminal."


def ask_if_needed(name: str, device: Device) -> None:
    """Before any reading begins. Nobody is asked for the password of a device that would not get it."""
    if not device.user or _known(device) is not None or not is_trusted(device):
        return
    try:
        if not (sys.stdin and sys.stdin.isatty()):
            raise EOFError
        _typed[_account(device)] = getpass.getpass(f"Password of {device.user!a} at {device.endpoint!a}: ")
    except EOFError:
        raise InputError(f"{name}: {_lacking(device)}") from None


def log_in_with_password(device: Device, log_in: Callable[[str], str]) -> str:
    """The token that `log_in` gets for the password. Threads take turns, so that a wrong one is sent once."""
    account, password = _account(device), _known(device)
    if password is None:
        raise DeviceError(_lacking(device))
    with _turns.setdefault(account, threading.Lock()):
        if (account, password) in _refused:
            raise LoginRefusedError(_refused[account, password])
        try:
            return log_in(password)
        except LoginRefusedError as refusal:
            _refused[account, password] = str(refusal)
            raise
