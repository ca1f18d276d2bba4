"""The Modbus connector."""

import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from plcsafety.connectors.modbus.inventory import read_profile
from plcsafety.connectors.modbus.read_planner import ReadPlanner
from plcsafety.connectors.modbus.spot_checks import COMPARISONS, is_outside, with_spot_checks
from plcsafety.connectors.modbus.transport import ModbusTransport, NoUnitError
from plcsafety.connectors.modbus.watchdog import WatchdogFeeder
from plcsafety.connectors.planning import ReadRange
from plcsafety.connectors.protocol import SIMULATOR_MARK, Reader
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Export, Inventory, Module, Value
from plcsafety.project.addresses import STRUCT_CODES, ModbusAddress, Table, modbus_address
from plcsafety.project.devices import Device, Signal
from plcsafety.project.profiles import Profile

_CODECS = {name: struct.Struct(">" + code) for name, code in {"bool": "H", **STRUCT_CODES}.items()}
_OBJECTS = ("vendor", "product code", "revision", "URL", "product", "model", "application")
_BASIC, _REGULAR = 1, 2
Decoder = Callable[[bytes, int], Value]


@dataclass(frozen=True, slots=True)
class _Request:
    table: Table
    span: ReadRange[str]
    bits: list[tuple[str, int, int]]  # name, byte and mask
    numbers: list[tuple[str, int, Decoder]]


def _wanted(signals: Mapping[str, Signal]) -> list[tuple[ModbusAddress, int, str]]:
    return [(modbus_address(s.address), _CODECS[s.type or "uint"].size // 2, name) for name, s in signals.items()]


def create(device: Device, profile: Profile | None, export: Export | None) -> "ModbusConnector":
    """Create the connector for the registry."""
    return ModbusConnector(device, profile)


class ModbusConnector:
    def __init__(self, device: Device, profile: Profile | None = None) -> None:
        self._profile = profile
        self._word_order = device.word_order or (profile.word_order if profile else "big")
        self._swaps_bytes = (device.byte_order or (profile.byte_order if profile else "big")) == "little"
        self._transport = ModbusTransport(device, profile.functions if profile else ())
        self._planner = ReadPlanner(self._transport, profile.blocks if profile else ())
        gaps = profile.read_gaps if device.read_gaps is None and profile else device.read_gaps
        self._reads_gaps, self._is_vouched_for = gaps is not False, bool(gaps)
        self._is_compared, self._seen_shifted = False, list[str]()
        watchdog = profile.watchdog if profile else None
        self._feeder = WatchdogFeeder(self._transport, watchdog) if watchdog else None
        self.watchdog_timeout = watchdog.timeout if watchdog else None

    def close(self) -> None:
        self._transport.close()

    def _ordered(self, data: bytes) -> bytes:
        """From the device's order to the highest byte first, or back."""
        words = [data[at : at + 2][:: -1 if self._swaps_bytes else 1] for at in range(0, len(data), 2)]
        return b"".join(words[::-1] if self._word_order == "little" else words)

    def _decoder(self, signal: Signal) -> Decoder:
        codec = _CODECS[signal.type or "uint"]
        if signal.is_bool:
            return lambda data, at: data[at : at + 2] != b"\0\0"
        if self._swaps_bytes or (codec.size > 2 and self._word_order == "little"):
            return lambda data, at: codec.unpack(self._ordered(data[at : at + codec.size]))[0]
        return lambda data, at: codec.unpack_from(data, at)[0]

    def _request(self, table: Table, span: ReadRange[str], signals: Mapping[str, Signal]) -> _Request:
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
        read = self._reader(signals, gaps=self._reads_gaps)
        if not (self._reads_gaps and self._is_compared):
            return read
        alone = {name: self._reader({name: signals[name]}, gaps=False) for name in self._past_a_hole(signals)}
        return with_spot_checks(read, alone, self._seen_shifted.append)

    def _past_a_hole(self, signals: Mapping[str, Signal]) -> list[str]:
        merged, apart = (
            {
                item.key: span.start
                for _, span in self._planner.spans(_wanted(signals), gaps=gaps)
                for item in span.items
            }
            for gaps in (True, False)
        )
        return [name for name in signals if merged[name] < apart[name]]

    def shifted(self, signals: Mapping[str, Signal]) -> str | None:
        """A signal that a read across gaps gives wrongly, as on a device that closes up the holes in its map."""
        if not self._reads_gaps or self._is_vouched_for:
            return None
        self._is_compared = True
        if self._seen_shifted or not self._past_a_hole(signals):
            return next(iter(self._seen_shifted), None)
        apart, merged, suspects = self._reader(signals, gaps=False), self._reader(signals, gaps=True), dict(signals)
        before = apart()
        for _ in range(COMPARISONS):
            try:
                together = merged()
            except DeviceError:  # such a device may also cut the reply short, or not answer at all
                together = {}
            after = apart()
            suspects = {
                name: s for name, s in suspects.items() if is_outside(together.get(name), before[name], after[name])
            }
            if not suspects:
                return None
            before = after
        return next(iter(suspects))

    def read_apart(self, *, unless_vouched_for: bool = False) -> None:
        self._reads_gaps &= unless_vouched_for and self._is_vouched_for

    def _reader(self, signals: Mapping[str, Signal], *, gaps: bool) -> Reader:
        requests = [
            self._request(table, span, signals) for table, span in self._planner.spans(_wanted(signals), gaps=gaps)
        ]

        def read() -> dict[str, Value]:
            values: dict[str, Value] = {}
            for index, request in enumerate(requests):
                try:
                    data = self._transport.read(request.table, request.span.start, request.span.size)
                except (RefusedError, NoUnitError):
                    if not (halves := self._planner.split(request.table, request.span)):
                        raise
                    whole = list(requests)
                    requests[index : index + 1] = (self._request(table, half, signals) for table, half in halves)
                    try:
                        values = read()
                    except DeviceError:
                        requests[:] = whole  # its size was not the reason
                        raise
                    self._planner.keep_apart(request.table, halves[-1][1].start)
                    return values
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
            data = self._ordered(_CODECS[signal.type or "uint"].pack(value))
            words = [int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)]
            self._transport.write_registers(address.number, words)

    def clear_watchdog(self) -> None:
        if self._feeder:
            self._feeder.clear()

    def feed_watchdog(self) -> None:
        if self._feeder:
            self._feeder.feed()

    def stop_watchdog(self) -> None:
        if self._feeder:
            self._feeder.stop()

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
            return read_profile(self._planner, self._profile, self._word_order, identified, gaps=self._is_vouched_for)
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
