"""What is wrong with a test is reported before anything is written."""

from collections.abc import Iterable, Iterator
from typing import Literal

from plcsafety.project.addresses import modbus_address, size_of
from plcsafety.project.derived import leaf_signals
from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary, required_roles
from plcsafety_rigs.procedure import procedure_of

Mode = Literal["simulate", "arm", "guided", "observe"]


def written_signals(test: Test) -> list[str]:
    """What an armed run writes."""
    return list(dict.fromkeys((*test.drive.values(), *test.prepare)))


def preflight(project: Project, name: str, mode: Mode) -> None:
    test, at, error = project.tests[name], ("tests", name), project.document.error
    vocabulary = procedure_of(test).vocabulary
    for role in required_roles(test, set(test.signals)):
        if role not in test.signals:
            section = "drive" if role in vocabulary.inputs and mode in ("arm", "simulate") else "observe"
            raise error(at, f"the role '{role}' is missing. Give it a signal under '{section}'.")
        if (
            mode == "arm"
            and role in vocabulary.inputs
            and role not in test.drive
            and role not in vocabulary.self_acting
        ):
            raise error(at, f"--arm must drive the role '{role}'. Add it under 'drive', or use --guided.")
    for signal in written_signals(test) if mode in ("arm", "simulate") else ():
        if project.signals[signal].safe is None:
            raise error(
                ("signals", signal),
                f"the test '{name}' writes it, and it has no 'safe' value. Add the value that leaves the machine safe.",
            )
        _refuse_missing_function(project, signal)
    refuse_short_circuit(project, name)
    _check_resolution(project, name, test, vocabulary)


def _refuse_missing_function(project: Project, name: str) -> None:
    signal = project.signals[name]
    if (profile := project.profiles.get(signal.device)) is None or not profile.functions:
        return
    address = modbus_address(signal.address)
    is_long = not signal.is_bool and size_of(signal.type or "uint") > 2
    codes = (5, 15) if address.table == "coil" else (22,) if address.bit is not None else (16,) if is_long else (6, 16)
    if not any(code in profile.functions for code in codes):
        remedy = "Use a coil, or a whole register." if address.bit is not None else "Use another address."
        lacking = " or ".join(map(str, codes))
        raise project.document.error(
            ("signals", name, "address"), f"writing it takes function {lacking}, which '{profile.name}' lacks. {remedy}"
        )


def unwatched_devices(project: Project, name: str) -> list[str]:
    """Those that an armed run writes to, and whose profile has no watchdog."""
    devices = project.devices_for(written_signals(project.tests[name]))
    known = (device for device in devices if project.devices[device].connector_type.is_built_in)
    return [device for device in known if device not in project.profiles or not project.profiles[device].watchdog]


def refuse_short_circuit(project: Project, name: str) -> None:
    """An input that is read back as the output stops at once, whatever the machine does."""
    test = project.tests[name]
    vocabulary, inputs = procedure_of(test).vocabulary, dict[object, str]()

    def places(name: str) -> Iterator[object]:
        for signal in leaf_signals(name, project.signals[name]).values():
            device = project.devices[signal.device]
            endpoint = str(device.endpoint).casefold().replace("localhost", "127.0.0.1")
            yield endpoint, device.unit, device.rack, device.slot, signal.place

    for role, signal in (*test.drive.items(), *test.observe.items()):
        if role in vocabulary.inputs:
            inputs |= dict.fromkeys(places(signal), role)
    for role, signal in test.observe.items():
        for place in (place for place in places(signal) if role in vocabulary.outputs and place in inputs):
            raise project.document.error(
                ("tests", name, "observe", role),
                f"it has the same address as the input '{inputs[place]}'. Observe the machine's real output.",
            )


def _check_resolution(project: Project, name: str, test: Test, vocabulary: Vocabulary) -> None:
    lags = {role: project.signals[signal].update_time or 0.0 for role, signal in test.signals.items()}

    def slowest(roles: Iterable[str]) -> float:
        return max((lags.get(role, 0.0) for role in roles), default=0.0)

    answer = sum(slowest({*roles} - vocabulary.untimed) for roles in (vocabulary.inputs, vocabulary.outputs))
    widths = {limit: 2 * slowest(roles) if roles else answer for limit, roles in vocabulary.between.items()}
    asking = slowest({*vocabulary.inputs} - vocabulary.untimed)
    widths["response_time"] = asking + slowest({*vocabulary.outputs} - vocabulary.untimed - vocabulary.limit_of.keys())
    widths |= {limit: asking + slowest([role]) for role, limit in vocabulary.limit_of.items()}
    for limit, width in widths.items():
        if limit in test.limits and width >= test.limits[limit]:
            raise project.document.error(
                ("tests", name, "limits", limit),
                f"{show_duration(test.limits[limit])} cannot be resolved: the signals' update_time adds up to "
                f"{show_duration(width)}. Use faster signals, or correct update_time.",
            )
