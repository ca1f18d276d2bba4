"""A simulated Modbus device's registers, filled in as its profile lays them out."""

import re
from collections.abc import Sequence

from plcsafety.project.addresses import ModbusAddress
from plcsafety.project.profiles import Encoding, Modules, Profile, RegisterCondition
from plcsafety_simulators.hardware import NAME_ON_THE_WIRE, Hardware, PluggedModule
from plcsafety_simulators.memory import Memory


class Registers:
    """Reads and writes a device's memory as 16-bit words."""

    def __init__(self, memory: Memory, low_word_first: bool) -> None:
        self._memory = memory
        self._low_word_first = low_word_first

    def get(self, table: str, address: int, count: int) -> list[int]:
        area = self._memory[table]
        return [area[at] << 8 | area[at + 1] for at in range(2 * address, 2 * (address + count), 2)]

    def put(self, table: str, address: int, words: Sequence[int]) -> None:
        data = b"".join(word.to_bytes(2, "big") for word in words)
        self._memory[table][2 * address : 2 * address + len(data)] = data

    def clear_coils(self) -> None:
        self._memory["coil"][:] = bytes(len(self._memory["coil"]))

    def _set_bit(self, table: str, address: int, bit: int, on: bool) -> None:
        (word,) = self.get(table, address, 1)
        mask = 1 << bit
        self.put(table, address, [word | mask if on else word & ~mask])

    def _set_condition(self, condition: RegisterCondition | None, holds: bool) -> None:
        if condition is None:
            return
        true_value = 1 if condition.equals is None else condition.equals
        false_value = 1 if true_value == 0 else 0
        value = true_value if holds else false_value
        address = condition.address
        if address.bit is None:
            self.put(address.table, address.number, [value])
        else:
            self._set_bit(address.table, address.number, address.bit, bool(value))

    def _set_value(self, address: ModbusAddress, offset: int, encoding: Encoding, value: str) -> None:
        self.put(address.table, address.number + offset, self._encode(value, encoding))

    def _encode(self, value: str, encoding: Encoding) -> list[int]:
        if encoding.format == "version":
            numbers = [int(digits) for digits in re.findall(r"\d+", value)]
            padding = [0] * encoding.words
            return (numbers + padding)[: encoding.words]
        if encoding.format in ("ascii", "utf16"):
            size = 2 * encoding.words
            text = value.encode("ascii", "replace") if encoding.format == "ascii" else value.encode("utf-16-be")
            data = text[:size].ljust(size, b"\0")
            return [data[at] << 8 | data[at + 1] for at in range(0, size, 2)]
        if encoding.format == "hex":
            number = int(re.sub(r"[^0-9a-fA-F]", "", value) or "0", 16)
        else:
            number = int(re.sub(r"\D", "", value) or "0")
        words = [(number >> (16 * index)) & 0xFFFF for index in range(encoding.words)]
        return words if self._low_word_first else words[::-1]

    def install(self, profile: Profile, hardware: Hardware) -> None:
        """Fill in the registers that describe the device and its modules."""
        self._set_condition(profile.run, hardware.running)
        self._set_condition(profile.safety_mode, hardware.safety_mode)
        if entry := profile.signature:
            self._set_value(entry.address, 0, entry, f"{hardware.signature:X}")
        for entry in profile.details.values():
            if entry.format in ("ascii", "utf16"):
                self._set_value(entry.address, 0, entry, NAME_ON_THE_WIRE.split()[-1])
        layout = profile.modules
        has_unflagged_fault = False
        for (station, slot), module in hardware.modules.items():
            if layout and station == 0 and slot in layout.places and module.condition != "missing":
                self._describe_module(layout, slot, module)
                if module.condition in ("faulty", "passivated") and not self._flag_fault(layout, slot, module):
                    has_unflagged_fault = True
        # If the module has no flag of its own, the device's first fault condition reports it.
        for index, fault in enumerate(profile.faults):
            self._set_condition(fault, has_unflagged_fault and index == 0)

    def _describe_module(self, layout: Modules, slot: int, module: PluggedModule) -> None:
        address = layout.places[slot]
        members = (
            (layout.order_number, module.order_number),
            (layout.serial, str(1000 + slot)),
            (layout.firmware, "1.0"),
        )
        for member, value in members:
            if member:
                self._set_value(address, member.offset, member, value)

    def _flag_fault(self, layout: Modules, slot: int, module: PluggedModule) -> bool:
        """Set the module's fault flag. Return False if the layout has none."""
        address = layout.places[slot]
        flag = layout.passivated if module.condition == "passivated" and layout.passivated else layout.fault
        if flag:
            self._set_bit(address.table, address.number + flag.offset, flag.bit, True)
        return flag is not None
