"""The hold of exit-only muting.

Both sensors are on the hazard's side, so a load has left them while its end is still in the field. The curtain stays
muted for that part of its way.
"""

from plcsafety_rigs.procedures.muting.layout import SensorLayout
from plcsafety_rigs.procedures.muting.options import MutingOptions
from plcsafety_rigs.procedures.muting.override import timers_run
from plcsafety_rigs.procedures.muting.states import FIELD_CLEAR, IS_MUTED, MUTING
from plcsafety_rigs.rules.conditions import NEVER, Condition, States, after, if_option
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.state_machines import StateMachine, Transition

HOLD = States(
    "hold",
    {
        "none": "No load is leaving.",
        "on sensors": "The sensors hold the muting, and the load has not reached the field.",
        "next load": "The same, for a load that came during the hold of the one before it.",
        "entered": "The sensors hold the muting, and the load has reached the field.",
        "before field": "Muted. The load has left the sensors, and has not reached the field.",
        "in field": "Muted. The load has left the sensors, and is in the field.",
        "passed": "The field is clear again, which has ended the muting before hold_time.",
        "timed out": "hold_time has passed with the field interrupted.",
        "expired": "max_muting_time has passed during the hold.",
    },
)
HOLDING = ("before field", "in field")


def hold_is(settings: Settings, *states: str) -> Condition:
    return HOLD.is_in(*states) & if_option(MutingOptions.of(settings).is_exit_only)


def is_muted(settings: Settings) -> Condition:
    """By the sensors, or by the hold."""
    return (IS_MUTED | hold_is(settings, *HOLDING)).named("it is muted", "it is not muted")


def hold_machine(settings: Settings, sensors: SensorLayout) -> StateMachine:
    options = MutingOptions.of(settings)
    # A dropout that turns out to be the end of the load counts towards hold_time.
    in_dropout = IS_MUTED & ~sensors.entry_pair_covered & if_option(not options.ends_at_last_sensor)
    hold_is_over = after("hold_time", options.hold_time, HOLD.is_in(*HOLDING, "passed") | in_dropout)
    is_one_muting = HOLD.is_in("on sensors", "entered", *HOLDING) & timers_run(settings)
    time_is_up = after("max_muting_time with the hold", settings.limit("max_muting_time"), is_one_muting)
    by_sensors = IS_MUTED.named("the sensors hold the muting", "the sensors have let go")
    table = [
        Transition(("none", "passed", "timed out", "expired"), by_sensors, "on sensors"),
        Transition(HOLDING, by_sensors, "next load"),
        Transition(("on sensors", "next load", "entered"), MUTING.is_in("expired"), "none"),
        Transition(("on sensors", "next load"), ~FIELD_CLEAR, "entered"),
        Transition(("on sensors", "next load"), ~by_sensors, "before field"),
        Transition("entered", ~by_sensors, "in field"),
        Transition(HOLDING, hold_is_over, "timed out"),
        Transition(HOLDING, time_is_up, "expired"),
        Transition("before field", ~FIELD_CLEAR, "in field"),
        Transition("in field", FIELD_CLEAR, "passed"),
        Transition("passed", hold_is_over | sensors.any_comes_on, "none"),
        Transition(("timed out", "expired"), FIELD_CLEAR, "none"),
    ]
    # With all sensors free and a clear field, a trace is taken to begin between two loads.
    only_if = {"before field": sensors.any_covered, **dict.fromkeys(("next load", "passed", "expired"), NEVER)}
    return StateMachine(HOLD, table, assumed_only_if=only_if)
