"""Modbus profiles, which give the registers of a device's modules, signature, state and faults."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from plcsafety.errors import InputError, suggest
from plcsafety.project.addresses import ModbusAddress, modbus_address
from plcsafety.project.devices import WordOrder
from plcsafety.project.model import KeyProblem, Model, refuse_empty_values, validated
from plcsafety.project.quantities import Duration, Flag, Integer, Interval, Names, Text, any_case, parsed_with
from plcsafety.reading.yaml import read_yaml
from plcsafety.resources import CONFIGS


def _register(text: str) -> ModbusAddress:
    address = modbus_address(text)
    if address.table not in ("input", "holding") or address.bit is not None:
        raise ValueError(f"'{text}' is not a whole register. Write 'input N' or 'holding N'")
    return address


Address = Annotated[ModbusAddress, parsed_with(modbus_address)]
Register = Annotated[ModbusAddress, parsed_with(_register)]
Word = Annotated[Integer, Field(ge=0, le=0xFFFF)]


class Encoding(Model):
    """How many registers a value takes, and how they are turned into text."""

    words: Annotated[Integer, Field(ge=1, le=100)] = 1
    format: Annotated[Literal["decimal", "hex", "ascii", "utf16", "version"], any_case()] = "decimal"


class RegisterValue(Encoding):
    """A value at a fixed address."""

    address: Register


class ModuleValue(Encoding):
    """A value at an offset within a module's registers."""

    offset: Annotated[Integer, Field(ge=0, le=120)]


class RegisterCondition(Model):
    """A condition that is true while a bit is set or a register is not 0.

    With `equals`, it is true while the register has that value.
    """

    address: Address
    equals: Word | None = None


class FaultCondition(RegisterCondition):
    """A condition that means a fault of the module in `slot`. `text` describes the fault."""

    text: Text
    slot: Integer = 0


class ModuleFlag(Model):
    """A bit in the register at `offset` within a module's registers."""

    offset: Annotated[Integer, Field(ge=0, le=120)]
    bit: Annotated[Integer, Field(ge=0, le=15)]


class Slots(Model):
    """A row of slots whose registers are evenly spaced.

    Attributes:
        address: The first register of the first slot.
        first: The number of the first slot.
        step: What is added to the number for each next slot. -1 counts to the left.
        stride: The distance from one slot to the next, in registers.
    """

    address: Register
    first: Integer = 0
    count: Annotated[Integer, Field(ge=1, le=256)] = 1
    step: Annotated[Integer, Field(ge=-1, le=1)] = 1
    stride: Annotated[Integer, Field(ge=1, le=1000)] = 1


class Modules(Model):
    """The device's module list: where each slot's registers are, and what they hold."""

    slots: Annotated[tuple[Slots, ...], Field(min_length=1)]
    order_number: ModuleValue
    serial: ModuleValue | None = None
    firmware: ModuleValue | None = None
    fault: ModuleFlag | None = None
    passivated: ModuleFlag | None = None

    @property
    def words(self) -> int:
        """The number of registers that are read for one module."""
        ends = [value.offset + value.words for value in (self.order_number, self.serial, self.firmware) if value]
        ends += [flag.offset + 1 for flag in (self.fault, self.passivated) if flag]
        return max(ends)

    @property
    def places(self) -> dict[int, ModbusAddress]:
        """The first register of each slot, by the slot's number."""
        places = {}
        for group in self.slots:
            for index in range(group.count):
                slot = group.first + index * group.step
                places[slot] = ModbusAddress(group.address.table, group.address.number + index * group.stride)
        return places

    @model_validator(mode="after")
    def _check_slots(self) -> Self:
        if len(self.places) != sum(group.count for group in self.slots):
            raise KeyProblem("slots", "two entries describe the same slot. Check first, count and step")
        if self.words > 125 or any(place.number + self.words > 0x10000 for place in self.places.values()):
            raise KeyProblem("slots", "a module runs past 125 registers or past address 65535. Check the offsets")
        return self


class Write(Model):
    """One value to write to a coil or a holding register."""

    address: Address
    value: Word

    @model_validator(mode="after")
    def _check_writable(self) -> Self:
        if not self.address.writable or self.address.bit is not None:
            raise KeyProblem("address", "this is written, so it must be a coil or a whole holding register")
        return self


class WatchdogStatus(Model):
    """The register that shows the state of the watchdog.

    Attributes:
        running: Its value while the watchdog runs.
        expired: Its value after the watchdog has expired.
        refuses: The exception code with which the device then answers other requests, if it does.
    """

    address: Register
    running: Word
    expired: Word | None = None
    refuses: Annotated[Integer, Field(ge=1, le=255)] | None = None


class Watchdog(Model):
    """A watchdog that clears the device's coils when it is not fed.

    Attributes:
        address: The register that is written to feed it.
        value: The value to write, or several that are written in turn.
        timeout: The seconds without feeding after which it expires.
        off: The value that switches it off, written to the same register.
        start: The writes that set it up, before it is first fed.
        stop: Further writes that switch it off.
    """

    address: Register
    value: Word | Annotated[tuple[Word, ...], Field(min_length=1)]
    timeout: Interval
    off: Word | None = None
    start: tuple[Write, ...] = ()
    stop: tuple[Write, ...] = ()
    status: WatchdogStatus | None = None

    @model_validator(mode="after")
    def _check_writable(self) -> Self:
        if not self.address.writable:
            raise KeyProblem("address", "a watchdog is written, so it must be a holding register")
        return self

    @property
    def values(self) -> tuple[int, ...]:
        return (self.value,) if isinstance(self.value, int) else self.value

    @property
    def stops(self) -> tuple[Write, ...]:
        """All writes that switch it off, in order."""
        if self.off is None:
            return self.stop
        return Write.model_construct(address=self.address, value=self.off), *self.stop


class RegisterBlock(Model):
    """Registers that can only be read all together."""

    address: Register
    words: Annotated[Integer, Field(ge=1, le=125)]

    def holds(self, address: ModbusAddress, size: int) -> bool:
        """Return whether `size` registers from `address` all lie in this block."""
        offset = address.number - self.address.number
        return address.table == self.address.table and 0 <= offset <= self.words - size


class Profile(Model):
    """The register map of one kind of Modbus device.

    Attributes:
        unconfirmed: What in this profile has not been confirmed. Each text becomes a note.
        update_time: The longest delay until a changed value can be read, in seconds.
        functions: The Modbus function codes that the device has. Empty if they are not known.
        read_gaps: Whether a read may span addresses that no signal has. None if that is not known.
        run: The condition that is true while the device runs its program.
    """

    name: Text
    source: Text = Field(description="The register map this profile was written from")
    unconfirmed: Names = ()
    word_order: WordOrder = "big"
    byte_order: WordOrder = "big"
    update_time: Duration = 0.0
    functions: tuple[Annotated[Integer, Field(ge=1, le=127)], ...] = ()
    read_gaps: Flag | None = None
    blocks: tuple[RegisterBlock, ...] = ()
    run: RegisterCondition | None = None
    safety_mode: RegisterCondition | None = None
    signature: RegisterValue | None = None
    details: dict[str, RegisterValue] = {}
    modules: Modules | None = None
    faults: tuple[FaultCondition, ...] = ()
    watchdog: Watchdog | None = None

    @model_validator(mode="after")
    def _check_signature_is_hex(self) -> Self:
        if self.signature and self.signature.format != "hex":
            raise KeyProblem("signature", "a signature is compared as hex digits. Add 'format: hex'")
        return self


def load_profile(name: str, own_file: Path) -> Profile:
    """Load the bundled profile called `name`. If there is none, load the user's `own_file`."""
    bundled = {path.stem: path for path in sorted((CONFIGS / "profiles").glob("*.yaml"))}
    if name not in bundled and not own_file.suffix:
        raise InputError(f"no bundled profile '{name}'. {suggest(name, bundled)} For your own, give its path.")
    document = read_yaml(bundled.get(name, own_file))
    if isinstance(document.root, dict):
        refuse_empty_values(document, document.root)
    return validated(Profile, document.root, document)
