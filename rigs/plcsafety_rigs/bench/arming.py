"""Arming and safe shutdown: lock a rig's devices for one process, and write their safe values."""

import hashlib
import logging
import os
import socket
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from plcsafety.connectors.connection import Connection
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Value
from plcsafety.project.devices import Device, Signal

log = logging.getLogger("plcsafety")
Connect = Callable[[str], AbstractContextManager[Connection]]


def _shared_folder() -> Path:
    """Return a folder that all users share. On Windows and macOS, each user has a temporary folder."""
    common = os.environ.get("PUBLIC", "") if os.name == "nt" else "/tmp"
    return Path(common if os.access(common, os.W_OK) else tempfile.gettempdir())


def _lock_file(device: Device) -> Path:
    endpoint = device.endpoint
    if device.host and not device.serial:
        # A host name and its address must give the same lock.
        with suppress(OSError, UnicodeError):
            endpoint = f"{socket.gethostbyname(device.host)}:{device.tcp_port}"
    return _shared_folder() / f"plcsafety-{hashlib.sha256(endpoint.encode()).hexdigest()[:16]}.lock"


@contextmanager
def sole_driver(devices: Iterable[Device]) -> Iterator[None]:
    """Lock these devices. Wait while another process on this computer drives one of them.

    The operating system releases the lock if its process dies.
    """
    devices_by_lock = {_lock_file(device): device for device in devices}
    with ExitStack() as stack:
        # All processes lock in the same order, so that two cannot wait for each other.
        for path, device in sorted(devices_by_lock.items()):
            lock = FileLock(path, mode=0o666)
            try:
                try:
                    lock.acquire(timeout=0)
                except Timeout:
                    log.warning("Another process is driving %s. Waiting for it to finish.", device.endpoint)
                    lock.acquire()
            except OSError as cause:
                raise DeviceError(f"cannot lock {path} ({cause.strerror}). Remove it if no test is running.") from None
            stack.callback(lock.release)
        yield


def make_safe(
    connection: Connect,
    signals: Mapping[str, Signal],
    resets: Collection[str],
    held: Collection[str],
    settle: Callable[[], None],
) -> list[str]:
    """Write each safe value once, the resets last. Return a message for each signal that failed.

    Releasing a reset can start the machine. So if any reset is `held`, `settle` first gives the
    controller time to see the demands. If a demand could not be written, a held reset stays held.
    """
    writer = _SafeValueWriter(connection)
    for name, signal in signals.items():
        if name not in resets:
            writer.write_safe_value(name, signal)
    demands_failed = bool(writer.failures)
    if held and not demands_failed:
        settle()
    for name, signal in signals.items():
        if name in held and demands_failed:
            writer.failures.append(f"'{name}' is left held, because letting go of it could start the machine")
        elif name in resets:
            writer.write_safe_value(name, signal)
    if not writer.failures:
        for device in {signal.device for signal in signals.values()}:
            with suppress(DeviceError), connection(device) as connected:
                connected.stop_watchdog()
    else:
        # The watchdogs are left running, because they can still switch the outputs off.
        log.critical(
            "DANGER: THE RIG IS NOT KNOWN TO BE SAFE. Stop the machine by hand before anyone goes near it.\n%s",
            "\n".join(f"  {failure}" for failure in writer.failures),
        )
    return writer.failures


class _SafeValueWriter:
    """Writes safe values and collects the failures. A device that is unreachable is not tried again."""

    def __init__(self, connection: Connect) -> None:
        self._connection = connection
        self._unreachable: dict[str, DeviceError] = {}
        self._probed: set[str] = set()
        self.failures: list[str] = []

    def write_safe_value(self, name: str, signal: Signal) -> None:
        assert signal.safe is not None
        with self._connection(signal.device) as connection:
            failure = self._unreachable.get(signal.device) or self._write(connection, name, signal, signal.safe)
        if failure:
            self.failures.append(f"'{name}' could not be set to its safe value {signal.safe}: {failure}")

    def _write(self, connection: Connection, name: str, signal: Signal, safe: Value) -> DeviceError | None:
        if signal.device not in self._probed:
            # A read may be repeated and a write may not, so let a read find a dead connection first.
            self._probed.add(signal.device)
            with suppress(DeviceError):
                connection.reader({name: signal})()
        try:
            connection.write(signal, safe)
        except DeviceError as failure:
            try:  # a write whose confirmation was lost may have acted all the same
                return None if connection.reader({name: signal})()[name] == safe else failure
            except RefusedError:
                return failure
            except DeviceError:
                self._unreachable[signal.device] = failure
                return failure
        return None
