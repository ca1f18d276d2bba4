"""What is wrong with a test is reported before anything is written."""

from typing import Literal

from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test, required_roles
from plcsafety_rigs.procedures import procedure_of

Mode = Literal["simulate", "arm", "guided", "observe"]


def written_signals(test: Test) -> list[str]:
    """What an armed run writes."""
    return list(dict.fromkeys((*test.drive.values(), *test.prepare)))


def preflight(project: Project, name: str, mode: Mode) -> None:
    test, at, error = project.tests[name], ("tests", name), project.document.error
    vocabulary = procedure_of(test).vocabulary
    for role in required_roles(test, vocabulary, set(test.signals)):
        if role not in test.signals:
            section = "drive" if role in vocabulary.inputs and mode in ("arm", "simulate") else "observe"
            raise error(at, f"the role '{role}' is missing. Give it a signal under '{section}'.")
        # A robot can be left to come into the space on its own cycle.
        if mode == "arm" and role in vocabulary.inputs and role not in test.drive and role != "robot_inside":
            raise error(at, f"--arm must drive the role '{role}'. Add it under 'drive', or use --guided.")
    for signal in written_signals(test) if mode in ("arm", "simulate") else ():
        if project.signals[signal].safe is None:
            raise error(
                ("signals", signal),
                f"the test '{name}' writes it, and it has no 'safe' value. Add the value that leaves the machine safe.",
            )
    _check_resolution(project, name, test, vocabulary.inputs)


def _check_resolution(project: Project, name: str, test: Test, inputs: tuple[str, ...]) -> None:
    lags = {role: project.signals[signal].update_time or 0.0 for role, signal in test.signals.items()}
    untimed = ("reset", "muting_lamp", "muting_enable", "feedback_closed")
    cause = max((lag for role, lag in lags.items() if role in inputs and role not in untimed), default=0.0)
    effect = max((lag for role, lag in lags.items() if role not in inputs and role not in untimed), default=0.0)
    widths = {
        "response_time": cause + effect,
        "stop_time": cause + effect,
        "discrepancy_time": 2 * cause,
        "reset_min_time": 2 * lags.get("reset", 0.0),
    }
    for limit, width in widths.items():
        if limit in test.limits and width >= test.limits[limit]:
            raise project.document.error(
                ("tests", name, "limits", limit),
                f"{show_duration(test.limits[limit])} cannot be resolved: the signals' update_time adds up to "
                f"{show_duration(width)}. Use faster signals, or correct update_time.",
            )
