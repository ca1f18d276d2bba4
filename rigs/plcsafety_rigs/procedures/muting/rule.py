"""When a machine behind a light curtain with muting may run.

An interrupted field must stop the machine, unless the curtain is muted or the override is active.

The entry pair is the two sensors that the load covers first, and with four sensors the other two are the exit pair.

Muting may start when both sensors of the entry pair are covered, if all of this is true:

- All sensors were free before, and no sensor was covered out of order. In exit-only muting, sensor 1 comes first.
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

A test can declare these changes, and no others:

- sensor_gap: one sensor of a pair may be free for that long, in 2 and 3 (dropouts.py).
- muting_ends: last-sensor: 2 comes when both sensors of the pair are free. With sensor_gap too, it also comes when a
  sensor returns later than that, or when an entry sensor of four stays free for longer.
- exit-only: after 2, muting goes on until the load has left the field, and at most for hold_time (hold.py).
- conveyor_running: while it is off, no timer runs but hold_time. Each then starts again.
- override_by: double-reset: the same while that override is active, and a covered pair then starts a new muting.

Four sensors follow PLCopen's SF_MutingPar and SF_MutingSeq. What a trace must show is in situations.py.
"""

import math
from functools import partial

from plcsafety_rigs.procedures.common.distance import distance_criteria
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.muting.dropouts import SensorPairs
from plcsafety_rigs.procedures.muting.hold import hold_is, hold_machine, is_muted
from plcsafety_rigs.procedures.muting.layout import SensorLayout
from plcsafety_rigs.procedures.muting.options import MutingOptions
from plcsafety_rigs.procedures.muting.override import double_reset_active, override_is, override_machines, timers_run
from plcsafety_rigs.procedures.muting.spec import DOUBLE_RESET, EXIT_MUTING
from plcsafety_rigs.procedures.muting.states import FIELD_CLEAR, IS_MUTED, MUTED_STATES, MUTING
from plcsafety_rigs.rules.conditions import States, after, if_option, signal
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

_ENABLE = States("enable", {"on": "muting_enable is on.", "off": "muting_enable is off."})

_PROTECTIVE_FUNCTION = Source.recalled("IEC 61496-1, 4.2.1, the outputs go off when the field is interrupted")
_MUTING_START = Source.recalled("IEC 61496-1, A.7, muting needs two independent signals in the right order and time")
_MUTING_END = Source.quoted("IEC 61496-1, A.7.1.4, muting ends when the first signal changes", by="ABB")
_FIELD_CLEAR_AGAIN = Source.recalled("IEC 62046, exit-only muting ends when the field is clear again")
_MUTING_TIME = Source.recalled("IEC 62046, time limit of muting")
_MUTING_ENABLE = Source.recalled("PLCopen Safety, part 1, input MutingEnable of the muting blocks")
_OVERRIDE = Source.recalled("IEC 62046, mute-dependent override")


def rule(settings: Settings) -> Rule:
    """The rule without its situations, which the rig does not need to plan its sequences."""
    sensors = SensorLayout(settings.test)
    interlock = RestartInterlock.of(settings)

    options = MutingOptions.of(settings)
    pairs = SensorPairs(settings, sensors)

    # Each state machine sees the new states of those before it.
    machines = [sensors.first_sensor_machine(), *override_machines(settings, sensors), *pairs.machines()]
    machines.append(_muting(settings, sensors, pairs))
    if options.is_exit_only:
        machines.append(hold_machine(settings, sensors))
    if options.is_like_mut_p and settings.has("muting_enable"):
        machines.append(_late_enable(sensors))
    no_demand = FIELD_CLEAR | is_muted(settings)
    no_demand = no_demand.named("the field is clear or muted", "the field is interrupted and not muted")
    machines.append(interlock.machine(no_demand, bypassed=override_is(settings, "active")))

    inputs = ["curtain_clear", *(f"sensor_{number}" for number in sensors.numbers)]
    inputs += [role for role in ("muting_enable", "override", "conveyor_running") if settings.has(role)]
    prohibitions = [*_demands(settings, sensors), *interlock.prohibitions()]
    return Rule(
        spec=settings.spec,
        inputs=[*inputs, *interlock.inputs],
        machines=machines,
        outputs=[OutputRequirement("output_on", settings.response_time, prohibitions)],
        criteria=distance_criteria(settings.test),
    )


def _muting(settings: Settings, sensors: SensorLayout, pairs: SensorPairs) -> StateMachine:
    options = MutingOptions.of(settings)
    four_sensors = if_option(sensors.has_exit_pair)
    sequential = if_option(sensors.is_sequential)
    entry_pair = sensors.entry_pair_covered
    exit_pair = sensors.exit_pair_covered
    held_by_entry = ("muted", "handing over")

    is_timed = timers_run(settings)
    discrepancy_time = settings.limit("discrepancy_time")
    entry_is_late = after("discrepancy_time", discrepancy_time, MUTING.is_in("entering") & is_timed)
    exit_is_timed = MUTING.is_in("handing over") & four_sensors & ~sequential & is_timed
    exit_is_late = after("discrepancy_time at the exit", discrepancy_time, exit_is_timed)
    time_is_up = after("max_muting_time", settings.limit("max_muting_time"), IS_MUTED & is_timed)
    entry_comes_on = sensors.comes_on_at(0, 1).named("an entry sensor comes on")
    left_in_field = (
        ~sensors.any_covered & ~FIELD_CLEAR & if_option(options.allows_dropouts and not options.is_exit_only)
    )
    overridden = double_reset_active(settings)
    unmuted_states = tuple(state for state in MUTING.meanings if state not in MUTED_STATES)

    # Where a transition is implementation-defined, PLCopen's or Siemens' blocks stay muted. A trace that shows this
    # still fails, but the rig does not provoke it.
    backs_out = partial(
        Transition,
        implementation_defined=sensors.is_sequential,
        text="a load that backs out after muting has started",
    )
    not_provoked = partial(Transition, implementation_defined=True)

    # From each state, the first transition whose condition holds is taken.
    # Positions count from 0 along the load's way, so position 3 is the last sensor.
    table = [
        backs_out(held_by_entry, ~sensors.any_covered & sequential & if_option(options.allows_dropouts), "free"),
        Transition((*MUTED_STATES, "left in field"), left_in_field, "left in field"),
        Transition(ANY, ~sensors.any_covered, "free"),
        Transition("left in field", sensors.any_covered, "free"),
        # Siemens' override starts a new muting.
        Transition((*unmuted_states, "entry only"), overridden & exit_pair, "leaving"),
        Transition(unmuted_states, overridden & entry_pair, "muted"),
        # Muting starts, or is refused.
        Transition("free", sensors.wrong_first_sensor, "wrong order"),
        Transition("free", sensors.any_covered, "entering"),
        Transition("entering", sensors.exit_sensor_covered, "wrong order"),
        Transition("entering", entry_is_late, "late"),
        Transition("entering", entry_pair & ~options.enabled, "not enabled"),
        Transition("entering", entry_pair & ~FIELD_CLEAR, "field occupied"),
        Transition("entering", entry_pair, "muted"),
        # End 1: the time is up.
        Transition(MUTED_STATES, time_is_up, "expired"),
        # End 2: an entry sensor goes free while the entry pair holds the muting.
        Transition(held_by_entry, pairs.entry_returned_late, "covered again"),
        backs_out(held_by_entry, ~pairs.entry_holds & ~FIELD_CLEAR, "ended in field"),
        backs_out(held_by_entry, ~pairs.entry_holds, "ended"),
        Transition("entry only", ~pairs.entry_holds & four_sensors, "wrong order" if sensors.is_sequential else "late"),
        # With four sensors, the exit pair takes over.
        not_provoked(
            "muted",
            sequential & sensors.covered_at(3),
            "entry only",
            text="the last sensor covered before the third",
        ),
        Transition("muted", sensors.exit_sensor_covered, "handing over"),
        Transition("handing over", exit_pair, "leaving"),
        Transition("handing over", ~sensors.exit_sensor_covered & four_sensors, "muted"),
        Transition("handing over", exit_is_late, "entry only"),
        # End 3: something follows the load.
        Transition(
            "leaving",
            entry_comes_on & ~pairs.entry_is_restored & four_sensors,
            "covered again",
            implementation_defined=options.ends_at_last_sensor,
            text="an entry sensor that is covered again while the load leaves",
        ),
        # End 2: an exit sensor goes free while the exit pair holds the muting.
        not_provoked(
            "leaving",
            ~pairs.exit_holds & sensors.entry_sensor_covered,
            "ended in field",
            text="a load that backs off the exit sensors while it still covers an entry sensor",
        ),
        Transition("leaving", pairs.exit_returned_late, "covered again"),
        Transition("leaving", ~pairs.exit_holds & ~FIELD_CLEAR, "ended in field"),
        Transition("leaving", ~pairs.exit_holds, "ended"),
        # After the end, no transition leads back to muting except through "free", or by Siemens' override.
        Transition("ended in field", FIELD_CLEAR, "ended"),
        Transition(("ended in field", "ended"), sensors.any_comes_on, "covered again"),
    ]
    return StateMachine(MUTING, table)


def _late_enable(sensors: SensorLayout) -> StateMachine:
    """It prohibits nothing. MUT_P does not time its sensors without ENABLE, and may mute as soon as that comes on."""
    enabled = signal("muting_enable")
    table = [
        Transition("on", ~enabled, "off"),
        Transition(
            "off",
            enabled & sensors.any_covered,
            "on",
            implementation_defined=True,
            text="muting enable that comes on while a sensor is covered",
        ),
        Transition("off", enabled, "on"),
    ]
    return StateMachine(_ENABLE, table, is_explored=False)


def _demands(settings: Settings, sensors: SensorLayout) -> list[Prohibition]:
    """All are the same demand: the field is interrupted, and is neither muted nor overridden.

    They differ in why it is not muted, which decides the check that fails. The last one takes every other reason.
    """
    options = MutingOptions.of(settings)
    unmuted = RESTART.is_in("demand")
    by_double_reset = if_option(options.has_double_reset)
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
            start_fails=("override", "restart-interlock") if options.has_double_reset else (),
        ),
        demand(
            when=unmuted & override_is(settings, "single press") & sensors.any_covered & by_double_reset,
            check="override",
            text="the field was interrupted and reset had not been pressed twice within 4 s",
            source=DOUBLE_RESET,
            start_fails=("override", "restart-interlock"),
        ),
        demand(
            when=unmuted & hold_is(settings, "timed out"),
            check="muting-end",
            text="the field was interrupted past hold_time",
            source=EXIT_MUTING,
            may_be_missed_if_short=True,
            time_to_provoke=options.hold_time,
        ),
        demand(
            when=unmuted & hold_is(settings, "passed"),
            check="muting-end",
            text="the field was interrupted again after the load had left it",
            source=_FIELD_CLEAR_AGAIN,
        ),
        demand(
            when=unmuted & MUTING.is_in("free") & ~hold_is(settings, "expired"),
            check="unmuted-stop",
            text="the field was interrupted with all sensors free",
            source=_PROTECTIVE_FUNCTION,
        ),
        demand(
            when=unmuted & MUTING.is_in("ended in field", "left in field") & ~hold_is(settings, "expired"),
            check="muting-end",
            text="the field was interrupted and a sensor had gone free",
            source=_MUTING_END,
        ),
        demand(
            when=unmuted & (MUTING.is_in("expired") | hold_is(settings, "expired")),
            check="muting-timeout",
            text="the field was interrupted past max_muting_time",
            source=_MUTING_TIME,
            may_be_missed_if_short=True,
            time_to_provoke=settings.limit("max_muting_time"),
        ),
        demand(
            when=unmuted & MUTING.is_in("covered again") & sensors.two_covered & if_option(options.limits_dropouts),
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
            when=unmuted & MUTING.is_in("wrong order") & sensors.two_covered & if_option(sensors.has_wrong_orders),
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
