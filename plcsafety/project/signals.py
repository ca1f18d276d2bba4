"""Signals made ready for use: tags looked up, types settled, safe values checked."""

import struct
from collections.abc import Iterator, Mapping
from functools import cache

from plcsafety.findings import Finding, warning
from plcsafety.project.addresses import (
    STRUCT_CODES,
    TYPES_OF_64_BITS,
    ModbusAddress,
    S7Address,
    SignalType,
    quoted_symbol,
    size_of,
    symbol_key,
)
from plcsafety.project.derived import with_derived
from plcsafety.project.devices import Device, Signal
from plcsafety.project.model import KeyProblem
from plcsafety.project.names import require
from plcsafety.project.profiles import Profile
from plcsafety.project.project import resolve_path
from plcsafety.project.tags import Index, read_tags
from plcsafety.reading.yaml import Document

_FIRST_NUMBERS = {"input": 30001, "holding": 40001}


def resolve_signals(
    document: Document, signals: Mapping[str, Signal], devices: Mapping[str, Device], profiles: Mapping[str, Profile]
) -> tuple[dict[str, Signal], tuple[Finding, ...]]:
    """The signals, and what is to be said about their tag files."""
    findings: list[Finding] = []
    read = cache(read_tags)

    @cache
    def tags_of(name: str) -> Index:
        if not (files := devices[name].tag_files):
            raise ValueError("its device has no tags. Give the device 'tags: FILE' or an inventory file")
        tags = read(*(resolve_path(document.path, file) for file in files))
        findings.extend(tags.findings)
        try:
            return Index(tags, devices[name].blocks)
        except ValueError as problem:
            raise document.error(("devices", name, "blocks"), str(problem)) from None

    resolved = {}
    for name, signal in signals.items():
        if signal.formula:
            continue
        require(document, ("signals", name, "device"), signal.device, devices, "device")
        device, profile = devices[signal.device], profiles.get(signal.device)
        try:
            if device.connector_type.reads_by_name:
                signal = signal.model_copy(update={"address": _symbol_of(signal)})
            elif signal.tag:
                address, kind = tags_of(signal.device).look_up(signal.tag)
                signal = signal.model_copy(update={"address": address, "type": signal.type or kind})
            resolved[name] = _settled(signal, device, profile)
        except ValueError as problem:
            key = problem.key if isinstance(problem, KeyProblem) else "tag" if signal.tag else "address"
            raise document.error(("signals", name, key), f"{str(problem).removesuffix('.')}.") from None
    findings += _numbers_from_manuals(resolved, devices)
    _refuse_rival_safe_values(document, resolved, devices)
    return with_derived(document, signals, resolved), tuple(findings)


def _numbers_from_manuals(signals: Mapping[str, Signal], devices: Mapping[str, Device]) -> Iterator[Finding]:
    for name, signal in signals.items():
        address = _address(signal, devices[signal.device])
        if not isinstance(address, ModbusAddress) or address.table not in _FIRST_NUMBERS:
            continue
        if 0 <= (meant := address.number - _FIRST_NUMBERS[address.table]) < 9999:
            message = f"'{signal.address}' looks like a manual's number, whose address is '{address.table} {meant}'."
            yield warning("register-number", name, message)


def _symbol_of(signal: Signal) -> str:
    if not signal.tag:
        raise ValueError("""the Web API reads by name, not by address. Write it like tag: '"Safety".door_closed'""")
    return quoted_symbol(signal.tag)


def _address(signal: Signal, device: Device) -> S7Address | ModbusAddress | None:
    parse = device.connector_type.parse_address
    return parse(signal.address) if parse else None


def _settled(signal: Signal, device: Device, profile: Profile | None) -> Signal:
    rewrite_address = device.connector_type.address_for_64_bits
    if rewrite_address and signal.type in TYPES_OF_64_BITS:
        signal = signal.model_copy(update={"address": rewrite_address(signal.address)})
    address = _address(signal, device)
    kind: SignalType = signal.type or (address.types[0] if address else "bool")
    if address and kind not in address.types:
        raise KeyProblem("type", f"{signal.address} cannot hold a {kind}. It fits: {', '.join(address.types)}")
    if isinstance(address, ModbusAddress) and kind != "bool" and address.number + size_of(kind) // 2 > 0x10000:
        count = "two" if size_of(kind) == 4 else "four"
        raise KeyProblem("type", f"a {kind} takes {count} registers, and 65535 is the last. Check the address")
    if kind == "bool" and signal.scale != 1:
        raise KeyProblem("scale", "a bool has no scale. Remove it")
    if kind != "bool" and signal.invert:
        raise KeyProblem("invert", "only a bool can be inverted. Use a negative scale")
    times = (signal.update_time, device.update_time, profile.update_time if profile else 0.0)
    signal = signal.model_copy(update={"type": kind, "update_time": next(t for t in times if t is not None)})
    if signal.safe is None:
        return signal
    if address and not address.writable:
        raise KeyProblem("safe", f"{signal.address} cannot be written, so it has no safe value. Remove 'safe'")
    try:
        return signal.model_copy(update={"safe": checked_value(signal, device, signal.safe)})
    except ValueError as problem:
        raise KeyProblem("safe", str(problem)) from None


def checked_value(signal: Signal, device: Device, value: bool | float) -> bool | float:
    """`value` as the signal's type, if the signal can hold it."""
    if signal.is_bool:
        if value not in (0, 1):
            raise ValueError(f"{value:g} does not fit a bool. Write true or false")
        return bool(value)
    if isinstance(value, bool):
        raise ValueError(f"a {signal.type} needs a number, not true or false")
    address, code = _address(signal, device), STRUCT_CODES[signal.type or "real"]
    if isinstance(address, S7Address) and address.size == 1:
        code = {"h": "b", "H": "B"}[code]
    try:
        struct.pack(f">{code}", value / signal.scale if code in "fd" else round(value / signal.scale))
    except (struct.error, OverflowError):
        raise ValueError(f"{value:g} does not fit a {signal.type} at scale {signal.scale:g}") from None
    return value


def _refuse_rival_safe_values(document: Document, signals: Mapping[str, Signal], devices: Mapping[str, Device]) -> None:
    first: dict[object, tuple[str, float]] = {}
    for name, signal in signals.items():
        if signal.safe is not None:
            device = devices[signal.device]
            spelt = symbol_key(signal.address) if device.connector_type.reads_by_name else signal.address
            place = signal.device, _address(signal, device) or spelt
            wire = float(signal.safe != signal.invert) if signal.is_bool else signal.safe / signal.scale
            other, others_wire = first.setdefault(place, (name, wire))
            if wire != others_wire:
                raise document.error(
                    ("signals", name, "safe"), f"'{other}' has the same address and another safe value. Keep one."
                )


fitted = checked_value  # rename-pending
