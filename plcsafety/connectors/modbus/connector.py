"""The Modbus connector."""

import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from plcsafety.connectors.modbus.profile import read_profile
from plcsafety.connectors.modbus.spans import Planner
from plcsafety.connectors.modbus.transport import IllegalRange, ModbusTransport
from plcsafety.connectors.planning import Span
from plcsafety.connectors.protocol import SIMULATOR_MARK, Reader
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Inventory, Module, Value
from plcsafety.project.addresses import Table, modbus_address
from plcsafety.project.devices import Device, Signal
from plcsafety.project.profiles import Profile

_CODECS = {
    name: struct.Struct(">" + code)
    for name, code in {"bool": "H", "int": "h", "uint": "H", "dint": "i", "udint": "I", "real": "f"}.items()
}
_OBJECTS = ("vendor", "product code", "revision", "URL", "product", "model", "application")
_BASIC, _REGULAR = 1, 2
Decoder = Callable[[bytes, int], Value]


@dataclass(frozen=True, slots=True)
class _Request:
    table: Table
    span: Span[str]
    bits: list[tuple[str, int, int]]  # name, byte and mask
    numbers: list[tuple[str, int, Decoder]]


class ModbusConnector:
    def __init__(self, device: Device, profile: Profile | None = None) -> None:
        self._profile = profile
        self._word_order = device.word_order or (profile.word_order if profile else "big")
        self._transport = ModbusTransport(device)
        self._planner = Planner(self._transport)
        self._watchdog = profile.watchdog if profile else None
        self.watchdog_timeout = self._watchdog.timeout if self._watchdog else None

    def close(self) -> None:
        self._transport.close()

    def _decoder(self, signal: Signal) -> Decoder:
        codec = _CODECS[signal.type or "uint"]
        if signal.is_bool:
            return lambda data, at: data[at : at + 2] != b"\0\0"
        if codec.size == 4 and self._word_order == "little":
            return lambda data, at: codec.unpack(data[at + 2 : at + 4] + data[at : at + 2])[0]
        return lambda data, at: codec.unpack_from(data, at)[0]

    def _request(self, table: Table, span: Span[str], signals: Mapping[str, Signal]) -> _Request:
        request = _Request(table, span, [], [])
        for item in span.items:
            offset, bit = item.start - span.start, modbus_address(signals[item.key].address).bit
            if table in ("coil", "discrete"):
                request.bits.append((item.key, offset // 8, 1 << offset % 8))
            elif bit is not None:
                request.bits.append((item.key, 2 * offset + (bit < 8), 1 << bit % 8))
            else:
                request.numbers.append((item.key, 2 * offset, self._decoder(signals[item.key])))
        return request

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        wanted = [(modbus_address(s.address), _CODECS[s.type or "uint"].size // 2, name) for name, s in signals.items()]
        requests = [self._request(table, span, signals) for table, span in self._planner.spans(wanted)]

        def read() -> dict[str, Value]:
            values: dict[str, Value] = {}
            for index, request in enumerate(requests):
                try:
                    data = self._transport.read(request.table, request.span.start, request.span.size)
                except IllegalRange:
                    halves = self._planner.split(request.table, request.span)
                    if not halves:
                        raise
                    requests[index : index + 1] = (self._request(table, half, signals) for table, half in halves)
                    return read()
                for name, at, mask in request.bits:
                    values[name] = data[at] & mask != 0
                for name, at, decode in request.numbers:
                    values[name] = decode(data, at)
            return values

        return read

    def write(self, signal: Signal, value: Value) -> None:
        address = modbus_address(signal.address)
        if address.table == "coil":
            self._transport.write_coil(address.number, bool(value))
        elif address.bit is not None:
            self._transport.write_register_bit(address.number, address.bit, bool(value))
        else:
            data = _CODECS[signal.type or "uint"].pack(value)
            words = [int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)]
            self._transport.write_registers(address.number, words[::-1] if self._word_order == "little" else words)

    def feed_watchdog(self) -> None:
        if self._watchdog:
            self._transport.write_registers(self._watchdog.address.number, [self._watchdog.value])

    def stop_watchdog(self) -> None:
        if self._watchdog and self._watchdog.off is not None:
            self._transport.write_registers(self._watchdog.address.number, [self._watchdog.off])

    def inventory(self) -> Inventory:
        objects = self._identification()
        details = {name: objects[number] for number, name in enumerate(_OBJECTS) if objects.get(number)}
        revision = details.get("revision", "")
        firmware = f"V{revision}" if revision[:1].isdigit() else revision or None
        module = Module(0, 0, details.get("product code"), firmware=firmware)
        identified = Inventory(
            modules=(module,) if module.order_number else (),
            details=details,
            simulated=SIMULATOR_MARK in details.values(),
        )
        if self._profile:
            return read_profile(self._planner, self._profile, self._word_order, identified)
        return identified

    def _identification(self) -> dict[int, str]:
        try:
            with suppress(RefusedError):
                return self._transport.identification(_REGULAR)
            with suppress(RefusedError):
                return self._transport.identification(_BASIC)
        except DeviceError as problem:
            # Some devices ignore a function they lack. Any answer to a plain read shows that one is there.
            try:
                self._transport.read("holding", 0, 1)
            except RefusedError:
                pass
            except DeviceError:
                raise problem from None
        return {}
