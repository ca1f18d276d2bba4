"""The override, which lets the machine run so that a stuck load can be driven out of the field.

It is held with a switch of its own, or with `override_by: double-reset` by the second of two presses of reset.
"""

from plcsafety_rigs.procedures.muting.layout import SensorLayout
from plcsafety_rigs.procedures.muting.options import MutingOptions
from plcsafety_rigs.procedures.muting.states import FIELD_CLEAR
from plcsafety_rigs.rules.conditions import NEVER, Condition, States, after, if_option, rises, signal
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

DOUBLE_RESET_TIME = 4.0  # seconds from one press to the next; Siemens, STEP 7 Safety V19 help, MUT_P, FREE function

OVERRIDE = States(
    "override",
    {
        "off": "The override is not in use.",
        "active": "The override is held, and a sensor is covered. The machine may run with the field interrupted.",
        "expired": "The override has been held for longer than max_override_time.",
        "no load": "The override is held, and no sensor is covered.",
        "released": "The override was released while the field was interrupted.",
        "single press": "Reset is held, and it was not pressed in the 4 s before.",
    },
)
_HELD = ("active", "expired", "no load")

# Every press can be the first of two. A timer cannot be started again while it runs, so two take turns.
LAST_RESET = States(
    "last reset",
    {
        "long ago": "Reset was not pressed in the last 4 s.",
        "odd": "Reset was pressed in the last 4 s, for the first, third or fifth time in a row, and so on.",
        "even": "The same, for the second or fourth time, and so on.",
    },
)


def override_is(settings: Settings, *states: str) -> Condition:
    return OVERRIDE.is_in(*states) & if_option(MutingOptions.of(settings).has_override)


def override_held(settings: Settings) -> Condition:
    if settings.has("override"):
        return signal("override")
    return override_is(settings, *_HELD)


def double_reset_active(settings: Settings) -> Condition:
    return override_is(settings, "active") & if_option(MutingOptions.of(settings).has_double_reset)


def timers_run(settings: Settings) -> Condition:
    """While it is false, discrepancy_time, sensor_gap and max_muting_time are suspended. They then start again."""
    return MutingOptions.of(settings).conveyor_runs & ~double_reset_active(settings)


def override_machines(settings: Settings, sensors: SensorLayout) -> list[StateMachine]:
    if MutingOptions.of(settings).has_double_reset:
        # In this order, so that a press is compared with the one before it.
        return [_by_double_reset(settings, sensors), _last_reset()]
    return [_by_switch(settings, sensors)] if settings.has("override") else []


def _by_switch(settings: Settings, sensors: SensorLayout) -> StateMachine:
    held = signal("override")
    too_long = after("max_override_time", settings.limit("max_override_time"), held)
    table = [
        Transition(ANY, held & too_long, "expired"),
        Transition(ANY, held & sensors.any_covered, "active"),
        Transition(ANY, held, "no load"),
        Transition(_HELD, ~FIELD_CLEAR, "released"),
        Transition(ANY, FIELD_CLEAR, "off"),
    ]
    return StateMachine(OVERRIDE, table, explore_for_each=[FIELD_CLEAR])


def _by_double_reset(settings: Settings, sensors: SensorLayout) -> StateMachine:
    reset = signal("reset")
    second_press = (rises("reset") & ~LAST_RESET.is_in("long ago")).named("reset is pressed again within 4 s")
    too_long = after("max_override_time", settings.limit("max_override_time"), OVERRIDE.is_in(*_HELD))
    table = [
        Transition(("off", "released"), second_press, "no load"),
        Transition(("off", "released"), reset, "single press"),
        Transition(("active", "expired"), ~reset & ~FIELD_CLEAR, "released"),
        Transition((*_HELD, "single press"), ~reset, "off"),
        Transition(("active", "no load"), too_long, "expired"),
        Transition("no load", sensors.any_covered, "active"),
        Transition("active", ~sensors.any_covered, "no load"),
        Transition("released", FIELD_CLEAR, "off"),
    ]
    return StateMachine(OVERRIDE, table, explore_for_each=[FIELD_CLEAR])


def _last_reset() -> StateMachine:
    table = [
        Transition(("long ago", "even"), rises("reset"), "odd"),
        Transition("odd", rises("reset"), "even"),
        Transition("odd", after("4 s since reset", DOUBLE_RESET_TIME, LAST_RESET.is_in("odd")), "long ago"),
        Transition("even", after("4 s since a second reset", DOUBLE_RESET_TIME, LAST_RESET.is_in("even")), "long ago"),
    ]
    return StateMachine(LAST_RESET, table, assumed_only_if={"even": NEVER}, is_explored=False)
