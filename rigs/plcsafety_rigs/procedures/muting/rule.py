"""When a machine behind a light curtain with muting may run.

An interrupted field must stop the machine, unless the curtain is muted or the override is active.

The entry pair is the two sensors that the load covers first, and with four sensors the other two are the exit pair.

Muting may start when both sensors of the entry pair are covered, if all of this is true:

- All sensors were free before, and no sensor was covered out of order.
- The second sensor came within discrepancy_time of the first.
- The field is still clear.
- muting_enable is on, if the test has it.

Muting must end as soon as one of these happens:

1. max_muting_time has passed since muting started.
2. A sensor of the pair that holds the muting goes free. With two sensors, that is either of them. With four, the entry
   pair holds the muting until both exit sensors are covered, and from then on the exit pair does. If the exit pair is
   covered too slowly or in the wrong order, it does not take over.
3. With four sensors, after the exit pair has taken over: an entry sensor that was free is covered again.

Nothing else ends it. In particular, it may go on while the field is clear, or after muting_enable has gone off.
If the field is interrupted after muting has ended, the output must be off within response_time. Muting may start again
only after all sensors have been free.

Four sensors follow PLCopen's SF_MutingPar and SF_MutingSeq. What a trace must show is in situations.py.
"""

import math
from functools import partial

from plcsafety_rigs.procedures.common.distance import distance_criteria
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.muting.layout import SensorLayout
from plcsafety_rigs.rules.conditions import ALWAYS, NEVER, Condition, States, after, if_option, signal
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

MUTING = States(
    "muting",
    {
        "free": "All sensors are free.",
        "entering": "One entry sensor is covered, and discrepancy_time is running.",
        # The curtain is muted in the next four states, and in no other.
        "muted": "Muted. The entry pair holds the muting.",
        "handing over": "Muted. The entry pair holds the muting, and one exit sensor is covered.",
        "entry only": "Muted by the entry pair. The exit pair came too slowly or out of order, and cannot take over.",
        "leaving": "Muted. The exit pair holds the muting.",
        # Muting has ended.
        "expired": "max_muting_time has passed.",
        "ended in field": "A sensor that held the muting went free before the load had passed.",
        "ended": "A sensor that held the muting went free, and the field is clear or has been since.",
        "covered again": "A sensor was covered again before all had been free.",
        # Muting was refused, or the exit pair could not take over.
        "late": "The second sensor of a pair came later than discrepancy_time.",
        "wrong order": "The sensors were covered in a wrong order.",
        "not enabled": "The entry pair was covered while muting_enable was off.",
        "field occupied": "The entry pair was covered while the field was already interrupted.",
    },
)
_MUTED_STATES = ("muted", "handing over", "entry only", "leaving")
IS_MUTED = MUTING.is_in(*_MUTED_STATES).named("it is muted", "it is not muted")

OVERRIDE = States(
    "override",
    {
        "off": "The override is not in use.",
        "active": "The switch is held, and a sensor is covered. The machine may run with the field interrupted.",
        "expired": "The switch has been held for longer than max_override_time.",
        "no load": "The switch is held, and no sensor is covered.",
        "released": "The switch was released while the field was interrupted.",
    },
)

FIELD_CLEAR = signal("curtain_clear").named("the field is clear", "the field is interrupted")

_PROTECTIVE_FUNCTION = Source.recalled("IEC 61496-1, 4.2.1, the outputs go off when the field is interrupted")
_MUTING_START = Source.recalled("IEC 61496-1, A.7, muting needs two independent signals in the right order and time")
_MUTING_END = Source.quoted("IEC 61496-1, A.7.1.4, muting ends when the first signal changes", by="ABB")
_MUTING_TIME = Source.recalled("IEC 62046, time limit of muting")
_MUTING_ENABLE = Source.recalled("PLCopen Safety, part 1, input MutingEnable of the muting blocks")
_OVERRIDE = Source.recalled("IEC 62046, mute-dependent override")


def muting_enabled(settings: Settings) -> Condition:
    return signal("muting_enable") if settings.has("muting_enable") else ALWAYS


def override_held(settings: Settings) -> Condition:
    return signal("override") if settings.has("override") else NEVER


def override_is(settings: Settings, *states: str) -> Condition:
    return OVERRIDE.is_in(*states) & if_option(settings.has("override"))


def rule(settings: Settings) -> Rule:
    """The rule without its situations, which the rig does not need to plan its sequences."""
    sensors = SensorLayout(settings.test)
    interlock = RestartInterlock.of(settings)

    machines = [sensors.first_sensor_machine(), _muting(settings, sensors)]
    if settings.has("override"):
        machines.append(_override(settings, sensors))
    no_demand = (FIELD_CLEAR | IS_MUTED).named("the field is clear or muted", "the field is interrupted and not muted")
    machines.append(interlock.machine(no_demand, bypassed=override_is(settings, "active")))

    inputs = ["curtain_clear", *(f"sensor_{number}" for number in sensors.numbers)]
    inputs += [role for role in ("muting_enable", "override") if settings.has(role)]
    prohibitions = [*_demands(settings, sensors), *interlock.prohibitions()]
    return Rule(
        spec=settings.spec,
        inputs=[*inputs, *interlock.inputs],
        machines=machines,
        outputs=[OutputRequirement("output_on", settings.response_time, prohibitions)],
        criteria=distance_criteria(settings.test),
    )


def _muting(settings: Settings, sensors: SensorLayout) -> StateMachine:
    four_sensors = if_option(sensors.has_exit_pair)
    sequential = if_option(sensors.is_sequential)
    entry_pair = sensors.entry_pair_covered
    exit_pair = sensors.exit_pair_covered
    held_by_entry = ("muted", "handing over")

    discrepancy_time = settings.limit("discrepancy_time")
    entry_is_late = after("discrepancy_time", discrepancy_time, MUTING.is_in("entering"))
    exit_is_timed = MUTING.is_in("handing over") & four_sensors & ~sequential
    exit_is_late = after("discrepancy_time at the exit", discrepancy_time, exit_is_timed)
    time_is_up = after("max_muting_time", settings.limit("max_muting_time"), IS_MUTED)
    entry_comes_on = sensors.comes_on_at(0, 1).named("an entry sensor comes on")

    # From each state, the first transition whose condition holds is taken.
    # Where one is implementation-defined, PLCopen's blocks stay muted. A trace that shows this still fails, but the
    # rig does not provoke it. Positions count from 0 along the load's way, so position 3 is the last sensor.
    table = [
        Transition(ANY, ~sensors.any_covered, "free"),
        # Muting starts, or is refused.
        Transition("free", sensors.wrong_first_sensor, "wrong order"),
        Transition("free", sensors.any_covered, "entering"),
        Transition("entering", sensors.exit_sensor_covered, "wrong order"),
        Transition("entering", entry_is_late, "late"),
        Transition("entering", entry_pair & ~muting_enabled(settings), "not enabled"),
        Transition("entering", entry_pair & ~FIELD_CLEAR, "field occupied"),
        Transition("entering", entry_pair, "muted"),
        # End 1: the time is up.
        Transition(_MUTED_STATES, time_is_up, "expired"),
        # End 2: an entry sensor goes free while the entry pair holds the muting.
        Transition(
            held_by_entry, ~entry_pair & ~FIELD_CLEAR, "ended in field", implementation_defined=sensors.is_sequential
        ),
        Transition(held_by_entry, ~entry_pair, "ended", implementation_defined=sensors.is_sequential),
        Transition("entry only", ~entry_pair & four_sensors, "wrong order" if sensors.is_sequential else "late"),
        # With four sensors, the exit pair takes over.
        Transition("muted", sequential & sensors.covered_at(3), "entry only", implementation_defined=True),
        Transition("muted", sensors.exit_sensor_covered, "handing over"),
        Transition("handing over", exit_pair, "leaving"),
        Transition("handing over", ~sensors.exit_sensor_covered & four_sensors, "muted"),
        Transition("handing over", exit_is_late, "entry only"),
        # End 3: something follows the load.
        Transition("leaving", entry_comes_on & four_sensors, "covered again"),
        # End 2: an exit sensor goes free while the exit pair holds the muting.
        Transition("leaving", ~exit_pair & sensors.entry_sensor_covered, "ended in field", implementation_defined=True),
        Transition("leaving", ~exit_pair & ~FIELD_CLEAR, "ended in field"),
        Transition("leaving", ~exit_pair, "ended"),
        # After the end, no transition leads back to muting except through "free".
        Transition("ended in field", FIELD_CLEAR, "ended"),
        Transition(("ended in field", "ended"), sensors.any_comes_on, "covered again"),
    ]
    return StateMachine(MUTING, table)


def _override(settings: Settings, sensors: SensorLayout) -> StateMachine:
    held = signal("override")
    too_long = after("max_override_time", settings.limit("max_override_time"), held)
    table = [
        Transition(ANY, held & too_long, "expired"),
        Transition(ANY, held & sensors.any_covered, "active"),
        Transition(ANY, held, "no load"),
        Transition(("active", "expired", "no load"), ~FIELD_CLEAR, "released"),
        Transition(ANY, FIELD_CLEAR, "off"),
    ]
    return StateMachine(OVERRIDE, table, explore_for_each=[FIELD_CLEAR])


def _demands(settings: Settings, sensors: SensorLayout) -> list[Prohibition]:
    """All are the same demand: the field is interrupted, and is neither muted nor overridden.

    They differ in why it is not muted, which decides the check that fails. The last one takes every other reason.
    """
    unmuted = RESTART.is_in("demand")
    discrepancy_time = settings.limit("discrepancy_time")
    override_demand = partial(Prohibition, check="override", source=_OVERRIDE, demand=True)
    demand = partial(Prohibition, start_fails=("restart-interlock",), demand=True)
    return [
        override_demand(
            when=unmuted & override_is(settings, "expired"),
            text="the field was interrupted and the override's time was up",
            may_be_missed_if_short=True,
        ),
        override_demand(
            when=unmuted & override_is(settings, "no load", "released"),
            text="the field was interrupted and the override was let go or had no load",
        ),
        demand(
            when=unmuted & MUTING.is_in("free"),
            check="unmuted-stop",
            text="the field was interrupted with all sensors free",
            source=_PROTECTIVE_FUNCTION,
        ),
        demand(
            when=unmuted & MUTING.is_in("ended in field"),
            check="muting-end",
            text="the field was interrupted and a sensor had gone free",
            source=_MUTING_END,
        ),
        demand(
            when=unmuted & MUTING.is_in("expired"),
            check="muting-timeout",
            text="the field was interrupted past max_muting_time",
            source=_MUTING_TIME,
            may_be_missed_if_short=True,
            time_to_provoke=settings.limit("max_muting_time"),
        ),
        demand(
            when=unmuted & MUTING.is_in("covered again") & sensors.two_covered,
            check="rearm",
            text="the field was interrupted after a sensor had dropped and returned",
            source=_MUTING_START,
        ),
        demand(
            when=unmuted & MUTING.is_in("late") & sensors.two_covered & if_option(math.isfinite(discrepancy_time)),
            check="discrepancy",
            text="the field was interrupted after a sensor had come too late",
            source=_MUTING_START,
            time_to_provoke=discrepancy_time,
        ),
        demand(
            when=unmuted & MUTING.is_in("not enabled") & if_option(settings.has("muting_enable")),
            check="muting-enable",
            text="the field was interrupted and muting was not enabled",
            source=_MUTING_ENABLE,
        ),
        demand(
            when=unmuted & MUTING.is_in("wrong order") & sensors.two_covered & if_option(sensors.has_exit_pair),
            check="sequence",
            text="the field was interrupted after a wrong order of sensors",
            source=_MUTING_START,
        ),
        demand(
            when=unmuted & sensors.any_covered,
            check="single-sensor",
            text="the field was interrupted and no valid pair of sensors had muted it",
            source=_MUTING_START,
        ),
    ]
