"""A simulated Modbus device's registers, filled in as its profile lays them out."""

import re
from collections.abc import Sequence

from plcsafety.project.addresses import ModbusAddress
from plcsafety.project.profiles import Encoding, Modules, Profile, RegisterCondition
from plcsafety_simulators.hardware import NAME_ON_THE_WIRE, Hardware, Plugged
from plcsafety_simulators.memory import Memory


class Registers:
    def __init__(self, memory: Memory, low_word_first: bool) -> None:
        self._memory, self._low_word_first = memory, low_word_first

    def get(self, table: str, address: int, count: int) -> list[int]:
        area = self._memory[table]
        return [area[at] << 8 | area[at + 1] for at in range(2 * address, 2 * (address + count), 2)]

    def put(self, table: str, address: int, words: Sequence[int]) -> None:
        self._memory[table][2 * address : 2 * (address + len(words))] = b"".join(w.to_bytes(2, "big") for w in words)

    def clear_coils(self) -> None:
        self._memory["coil"][:] = bytes(len(self._memory["coil"]))

    def _set_bit(self, table: str, address: int, bit: int, on: bool) -> None:
        self.put(table, address, [self.get(table, address, 1)[0] & ~(1 << bit) | on << bit])

    def _set_condition(self, condition: RegisterCondition | None, holds: bool) -> None:
        if condition is None:
            return
        wanted = 1 if condition.equals is None else condition.equals
        value, address = wanted if holds else int(wanted == 0), condition.address
        if address.bit is None:
            self.put(address.table, address.number, [value])
        else:
            self._set_bit(address.table, address.number, address.bit, bool(value))

    def _set_value(self, address: ModbusAddress, offset: int, encoding: Encoding, value: str) -> None:
        size = 2 * encoding.words
        if encoding.format == "version":
            words = [*map(int, re.findall(r"\d+", value)), *[0] * encoding.words][: encoding.words]
        elif encoding.format in ("ascii", "utf16"):
            text = value.encode("ascii", "replace") if encoding.format == "ascii" else value.encode("utf-16-be")
            data = text[:size].ljust(size, b"\0")
            words = [data[at] << 8 | data[at + 1] for at in range(0, size, 2)]
        else:
            base, strange = (16, r"[^0-9a-fA-F]") if encoding.format == "hex" else (10, r"\D")
            number = int(re.sub(strange, "", value) or "0", base)
            words = [number >> 16 * n & 0xFFFF for n in range(encoding.words)][:: 1 if self._low_word_first else -1]
        self.put(address.table, address.number + offset, words)

    def install(self, profile: Profile, hardware: Hardware) -> None:
        self._set_condition(profile.run, hardware.running)
        self._set_condition(profile.safety_mode, hardware.safety_mode)
        if entry := profile.signature:
            self._set_value(entry.address, 0, entry, f"{hardware.signature:X}")
        for entry in profile.details.values():
            if entry.format in ("ascii", "utf16"):
                self._set_value(entry.address, 0, entry, NAME_ON_THE_WIRE.split()[-1])
        layout, unflagged = profile.modules, False
        for (station, slot), module in hardware.modules.items():
            if layout and station == 0 and slot in layout.places and module.condition != "missing":
                unflagged |= not self._plug(layout, slot, module)
        for index, fault in enumerate(profile.faults):
            self._set_condition(fault, unflagged and index == 0)

    def _plug(self, layout: Modules, slot: int, module: Plugged) -> bool:
        """False if the module is unwell and the layout has no flag of its own to say so."""
        address = layout.places[slot]
        members = (
            (layout.order_number, module.order_number),
            (layout.serial, str(1000 + slot)),
            (layout.firmware, "1.0"),
        )
        for member, value in members:
            if member:
                self._set_value(address, member.offset, member, value)
        if module.condition not in ("faulty", "passivated"):
            return True
        flag = layout.passivated if module.condition == "passivated" and layout.passivated else layout.fault
        if flag:
            self._set_bit(address.table, address.number + flag.offset, flag.bit, True)
        return flag is not None
