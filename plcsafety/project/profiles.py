"""Modbus profiles: where a device keeps its module list, signature, state and fault bits."""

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
    words: Annotated[Integer, Field(ge=1, le=100)] = 1
    format: Annotated[Literal["decimal", "hex", "ascii", "utf16", "version"], any_case()] = "decimal"


class RegisterValue(Encoding):
    """A value at a fixed address."""

    address: Register


class ModuleValue(Encoding):
    """A value at an offset within a module's registers."""

    offset: Annotated[Integer, Field(ge=0, le=120)]


class RegisterCondition(Model):
    """True while the bit is set or the register is not 0; with `equals`, while it has that value."""

    address: Address
    equals: Word | None = None


class FaultCondition(RegisterCondition):
    text: Text
    slot: Integer = 0


class ModuleFlag(Model):
    offset: Annotated[Integer, Field(ge=0, le=120)]
    bit: Annotated[Integer, Field(ge=0, le=15)]


class Slots(Model):
    """`count` slots from `first`, each `stride` registers after the last. `step: -1` counts leftwards."""

    address: Register
    first: Integer = 0
    count: Annotated[Integer, Field(ge=1, le=256)] = 1
    step: Annotated[Integer, Field(ge=-1, le=1)] = 1
    stride: Annotated[Integer, Field(ge=1, le=1000)] = 1


class Modules(Model):
    slots: Annotated[tuple[Slots, ...], Field(min_length=1)]
    order_number: ModuleValue
    serial: ModuleValue | None = None
    firmware: ModuleValue | None = None
    fault: ModuleFlag | None = None
    passivated: ModuleFlag | None = None

    @property
    def words(self) -> int:
        members = [m.offset + m.words for m in (self.order_number, self.serial, self.firmware) if m]
        return max(members + [flag.offset + 1 for flag in (self.fault, self.passivated) if flag])

    @property
    def places(self) -> dict[int, ModbusAddress]:
        """Each slot's first register."""
        return {
            group.first + n * group.step: ModbusAddress(group.address.table, group.address.number + n * group.stride)
            for group in self.slots
            for n in range(group.count)
        }

    @model_validator(mode="after")
    def _fit(self) -> Self:
        if len(self.places) != sum(group.count for group in self.slots):
            raise KeyProblem("slots", "two entries describe the same slot. Check first, count and step")
        if self.words > 125 or any(place.number + self.words > 0x10000 for place in self.places.values()):
            raise KeyProblem("slots", "a module runs past 125 registers or past address 65535. Check the offsets")
        return self


class Write(Model):
    address: Address
    value: Word

    @model_validator(mode="after")
    def _is_writable(self) -> Self:
        if not self.address.writable or self.address.bit is not None:
            raise KeyProblem("address", "this is written, so it must be a coil or a whole holding register")
        return self


class WatchdogStatus(Model):
    """With `refuses`, a device whose watchdog has expired answers other requests with that exception."""

    address: Register
    running: Word
    expired: Word | None = None
    refuses: Annotated[Integer, Field(ge=1, le=255)] | None = None


class Watchdog(Model):
    """After the writes of `start`, writing `value` feeds it, or each of several in turn. Unfed, it clears the coils."""

    address: Register
    value: Word | Annotated[tuple[Word, ...], Field(min_length=1)]
    timeout: Interval
    off: Word | None = None
    start: tuple[Write, ...] = ()
    stop: tuple[Write, ...] = ()
    status: WatchdogStatus | None = None

    @model_validator(mode="after")
    def _is_writable(self) -> Self:
        if not self.address.writable:
            raise KeyProblem("address", "a watchdog is written, so it must be a holding register")
        return self

    @property
    def values(self) -> tuple[int, ...]:
        return (self.value,) if isinstance(self.value, int) else self.value

    @property
    def stops(self) -> tuple[Write, ...]:
        off = () if self.off is None else (Write.model_construct(address=self.address, value=self.off),)
        return *off, *self.stop


class RegisterBlock(Model):
    """Registers that can only be read all together."""

    address: Register
    words: Annotated[Integer, Field(ge=1, le=125)]

    def holds(self, address: ModbusAddress, size: int) -> bool:
        return address.table == self.address.table and 0 <= address.number - self.address.number <= self.words - size


class Profile(Model):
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
    def _signature_is_hex(self) -> Self:
        if self.signature and self.signature.format != "hex":
            raise KeyProblem("signature", "a signature is compared as hex digits. Add 'format: hex'")
        return self


def load_profile(name: str, own_file: Path) -> Profile:
    """A bundled profile by `name`, else the user's `own_file`."""
    bundled = {path.stem: path for path in sorted((CONFIGS / "profiles").glob("*.yaml"))}
    if name not in bundled and not own_file.suffix:
        raise InputError(f"no bundled profile '{name}'. {suggest(name, bundled)} For your own, give its path.")
    document = read_yaml(bundled.get(name, own_file))
    if isinstance(document.root, dict):
        refuse_empty_values(document, document.root)
    return validated(Profile, document.root, document)
