"""The Web API connector: it reads and writes tags by their names."""

from collections.abc import Mapping

from plcsafety.connectors.protocol import Reader
from plcsafety.connectors.s7_web import passwords
from plcsafety.connectors.s7_web.inventory import permission_remedy, read_inventory
from plcsafety.connectors.s7_web.rpc import DENIED, Call, Refusal
from plcsafety.connectors.s7_web.session import WebSession
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Export, Inventory, Value
from plcsafety.project.devices import Device, Signal
from plcsafety.project.profiles import Profile

_ACCESS = {"read": "Accessible", "write": "Writable"}


def create(device: Device, profile: Profile | None, export: Export | None) -> "S7WebConnector":
    """Create the connector for the registry."""
    return S7WebConnector(device)


def ask_password(name: str, device: Device) -> None:
    """Ask at the terminal for the password, unless it is already known."""
    passwords.ask_if_needed(name, device)


class S7WebConnector:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._session = WebSession(device)

    def close(self) -> None:
        self._session.close()

    def inventory(self) -> Inventory:
        return read_inventory(self._session, self._device)

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        calls = [Call("PlcProgram.Read", {"var": signal.address}) for signal in signals.values()]

        def read() -> dict[str, Value]:
            results = zip(signals.items(), self._session.read(calls, max_calls=len(calls)), strict=True)
            return {name: self._value(name, signal, result) for (name, signal), result in results}

        return read

    def write(self, signal: Signal, value: Value) -> None:
        result = self._session.write(Call("PlcProgram.Write", {"var": signal.address, "value": value}))
        if isinstance(result, Refusal):
            raise self._refused("write", signal, result)
        if result is not True:
            raise DeviceError(f"it did not confirm the write of {signal.address}.")

    def _value(self, name: str, signal: Signal, result: object) -> Value:
        if isinstance(result, Refusal):
            raise self._refused("read", signal, result)
        if not isinstance(result, int | float):
            raise RefusedError(f"{signal.address} is neither a Bool nor a number. Give '{name}' another tag.")
        if isinstance(result, bool) != signal.is_bool:
            found = "a number" if signal.is_bool else "a Bool"
            raise RefusedError(
                f"{signal.address} is {found}, and '{name}' is a {signal.type}. Give it the tag's 'type'."
            )
        return result

    def _refused(self, action: str, signal: Signal, refusal: Refusal) -> RefusedError:
        remedy = f"Check the name, and tick '{_ACCESS[action]} from HMI/OPC UA/Web API' for the tag."
        if refusal.code == DENIED:
            remedy = permission_remedy(self._device, f"{action}_value")
        elif not 200 <= refusal.code < 300:  # only these codes are about the tag
            remedy = "Try again."
        return RefusedError(f"cannot {action} {signal.address}: {refusal}. {remedy}")
