"""When a robot that shares a space with a person may move, and when it may have power.

While both are inside, the robot must stop within stop_time and stay still. If it moves during that standstill, its
power must be removed within response_time. Power that was removed must stay off until the two are apart and a reset
has been given.

The stop category decides what a normal stop does with the power: 0 removes it at once, 1 removes it after the
standstill, and 2 keeps it. The robot's own motion is an input too: see the derived roles in spec.py.
What needs the course of the speed or the position is in criteria.py.
"""

from plcsafety.project.vocabulary import named_roles
from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.distance import distance_criteria
from plcsafety_rigs.procedures.common.short_demand import short_demand_situation
from plcsafety_rigs.procedures.common.stop_category import STOP_CATEGORIES
from plcsafety_rigs.procedures.monitored_stop import criteria
from plcsafety_rigs.procedures.monitored_stop.criteria import MONITORED_STOP, STANDSTILL_MONITORING
from plcsafety_rigs.procedures.monitored_stop.spec import must_complete_stop
from plcsafety_rigs.rules.conditions import NEVER, States, after, if_option, rises, signal
from plcsafety_rigs.rules.requirements import ForbiddenState, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import StaysOffSituation, StopSituation
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

ROBOT = States(
    "robot",
    {
        "working": "The two are apart, and the robot may move.",
        # Both are inside in the next five states.
        "braking": "Both are inside, and the robot has not yet stood still for response_time.",
        "standing": "It stands still with power, and the standstill is monitored.",
        "left standstill": "It moved or drifted during the monitored standstill.",
        "coasting": "Its power has just been removed, and it has response_time to come to rest.",
        "unpowered": "Its power has been removed, and it must stand still.",
        # The two are apart again, and a reset is needed.
        "waiting": "The two are apart, and no reset has been given.",
        "reset held": "The two parted while reset was pressed, and it is still pressed.",
        "reset unknown": "A reset is needed, and the role is not recorded.",
        "back on": "The power came back, and it is not known whether a reset was given.",
    },
)
_BOTH_INSIDE_STATES = ("braking", "standing", "left standstill", "coasting", "unpowered")
_RESET_NEEDED_STATES = ("reset held", "waiting", "reset unknown", "back on")

POWER = States(
    "power", {"kept": "Power has not been removed in this stop.", "lost": "Power was removed while both were inside."}
)
LAST_TO_ENTER = States(
    "last to enter",
    {
        "none": "The two are apart, or the order is not known.",
        "robot": "The robot came to the operator.",
        "operator": "The operator came to the robot.",
    },
)

BOTH_INSIDE = (signal("operator_inside") & signal("robot_inside")).named("both are inside", "they are apart")
MOVING = signal("moving")
POWERED = signal("drive_power")
FORCED = signal("forced")  # motion that the rig forces is not the robot's fault

MOTION_AT_STANDSTILL = StopSituation(check="motion-trips", id="trip", text="motion at standstill with both inside")


def time_to_resume(settings: Settings) -> float:
    """No limit says how soon a robot must resume, so it gets at least 1 s, and twice its stop_time."""
    return max(1.0, 2 * settings.limit("stop_time"))


def rule(settings: Settings) -> Rule:
    inputs = ["operator_inside", "robot_inside"]
    if settings.has("reset"):
        inputs.append("reset")
    return Rule(
        spec=settings.spec,
        inputs=inputs,
        machines=[_last_to_enter(), _power(settings.test.stop_category), _robot(settings)],
        outputs=[_motion_requirement(settings), _power_requirement(settings)],
        forbidden_states=_forbidden_states(settings),
        criteria=[*criteria.ALL, *distance_criteria(settings.test)],
        situations=[criteria.RESUMES, criteria.WORKS_WHILE_APART],
    )


def _last_to_enter() -> StateMachine:
    table = [
        Transition(ANY, ~BOTH_INSIDE, "none"),
        Transition("none", rises("robot_inside"), "robot"),
        Transition("none", rises("operator_inside"), "operator"),
    ]
    return StateMachine(LAST_TO_ENTER, table)


def _power(category: int) -> StateMachine:
    # Category 0 removes the power even after an entry that is shorter than the response.
    stopping = (*_BOTH_INSIDE_STATES, "reset held", "waiting") if category == 0 else _BOTH_INSIDE_STATES
    table = [
        Transition("kept", ~POWERED & ROBOT.is_in(*stopping), "lost"),
        Transition("lost", ROBOT.is_in("working", "back on"), "kept"),
    ]
    return StateMachine(POWER, table, assumed_only_if={"lost": ~POWERED})


def _robot(settings: Settings) -> StateMachine:
    test = settings.test
    has_reset = settings.has("reset")
    reset = signal("reset") if has_reset else NEVER
    needs_reset = if_option(test.resume == "manual") | POWER.is_in("lost")
    if test.stop_category == 0:
        # After a very short entry, the removal of power is still to come.
        needs_reset |= ~after("response_time inside", settings.response_time, BOTH_INSIDE)
    has_stopped = after("response_time at rest", settings.response_time, ROBOT.is_in("braking") & ~MOVING)
    has_coasted = after("response_time", settings.response_time, ROBOT.is_in("coasting"))
    table = [
        Transition(("working", *_RESET_NEEDED_STATES), BOTH_INSIDE, "braking"),
        # The two part.
        Transition(_BOTH_INSIDE_STATES, ~BOTH_INSIDE & needs_reset & reset, "reset held"),
        Transition(_BOTH_INSIDE_STATES, ~BOTH_INSIDE & needs_reset, "waiting" if has_reset else "reset unknown"),
        Transition(_BOTH_INSIDE_STATES, ~BOTH_INSIDE & if_option(test.resume != "manual"), "working"),
        Transition("reset held", ~reset & if_option(has_reset), "working"),
        Transition("waiting", reset, "working"),
        Transition("reset unknown", POWERED & if_option(not has_reset), "back on"),
        # Both stay inside.
        Transition("braking", has_stopped, "standing"),
        Transition("standing", POWERED & (MOVING | signal("drifted")), "left standstill"),
        # Under category 2, a loss of power means a trip, so the robot may have begun to move.
        Transition("standing", ~POWERED, "coasting" if test.stop_category == 2 else "unpowered"),
        Transition("left standstill", ~POWERED, "coasting"),
        Transition("coasting", has_coasted, "unpowered"),
    ]
    return StateMachine(ROBOT, table, assumed_only_if=dict.fromkeys(_RESET_NEEDED_STATES, NEVER))


def _motion_requirement(settings: Settings) -> OutputRequirement:
    prohibitions = [
        Prohibition(
            when=ROBOT.is_in("braking") & LAST_TO_ENTER.is_in("robot"),
            check="robot-entry",
            text="the robot had come to the operator",
            source=MONITORED_STOP,
            demand=True,
        ),
        Prohibition(
            when=ROBOT.is_in("braking"),
            check="stop-on-entry",
            text="the operator had come to the robot",
            source=MONITORED_STOP,
            demand=True,
        ),
        Prohibition(
            when=ROBOT.is_in("standing"), check="standstill-held", text="both were inside", source=MONITORED_STOP
        ),
        Prohibition(
            when=ROBOT.is_in("unpowered") & ~FORCED,
            check="standstill-held",
            text="both were inside, and its power had been removed",
            source=MONITORED_STOP,
        ),
        Prohibition(
            when=ROBOT.is_in("reset held", "waiting") & ~FORCED,
            check="resume",
            text="no new reset had been given",
            source=sources.MANUAL_RESET,
        ),
    ]
    stop_time = settings.limit("stop_time")
    is_completed = must_complete_stop(settings.test) and settings.has("reset")
    short_entry = short_demand_situation(stop_time, stays_prohibited=is_completed)
    return OutputRequirement(
        "moving",
        stop_time,
        prohibitions,
        [*_motion_situations(settings.test.stop_category), short_entry],
        going_off="the standstill",
        coming_on="it moved",
        latches=False,  # if the two part while it brakes, it may resume without having stood still
    )


def _motion_situations(category: int) -> list[StopSituation | StaysOffSituation]:
    # The robot is "standing" only after response_time at rest, so these need not last any longer.
    standing = ROBOT.is_in("standing")
    unpowered = ROBOT.is_in("unpowered")
    return [
        StopSituation(
            check="stop-on-entry",
            id="entry",
            text="the operator entering while the robot moves inside",
            when=LAST_TO_ENTER.is_in("operator"),
        ),
        StopSituation(
            check="robot-entry",
            id="entry",
            text="the moving robot entering where the operator is",
            when=LAST_TO_ENTER.is_in("robot"),
        ),
        StaysOffSituation(
            check="standstill-held",
            id="standstill",
            text="a standstill that lasts, with both inside",
            when=standing if category == 2 else standing | unpowered,
            seconds=0.0,
        ),
        StaysOffSituation(
            check="motion-trips",
            id="unpowered",
            text="a standstill without drive power",
            when=unpowered & if_option(category < 2),
            seconds=0.0,
        ),
        StaysOffSituation(
            check="stop-category",
            id="stop",
            text="a stop of the moving robot",
            when=standing if category == 2 else unpowered,
            seconds=0.0,
        ),
    ]


def _power_requirement(settings: Settings) -> OutputRequirement:
    category = settings.test.stop_category
    lost = POWER.is_in("lost")
    stop_time_is_over = after("stop_time", settings.limit("stop_time"), BOTH_INSIDE & if_option(category == 1))
    prohibitions = [
        Prohibition(
            when=ROBOT.is_in("left standstill"),
            check="motion-trips",
            also_fails=("standstill-held",),
            text="it moved at standstill with both inside",
            source=STANDSTILL_MONITORING,
            demand=True,
            may_be_missed_if_short=True,
        ),
        Prohibition(
            when=BOTH_INSIDE & if_option(category == 0),
            check="stop-category",
            text="both were inside, under category 0",
            source=STOP_CATEGORIES,
            demand=True,
        ),
        Prohibition(
            when=stop_time_is_over & ~MOVING,
            check="stop-category",
            text="it stood with both inside, under category 1",
            source=STOP_CATEGORIES,
        ),
        Prohibition(
            when=lost & BOTH_INSIDE,
            check="motion-trips" if category == 2 else "stop-category",
            text="both were inside, after its removal",
            source=MONITORED_STOP,
        ),
        Prohibition(
            when=lost & ROBOT.is_in("reset held", "waiting"),
            check="resume",
            text="no reset had been given since its removal",
            source=sources.MANUAL_RESET,
        ),
    ]
    situations = []
    if category == 2:
        situations.append(MOTION_AT_STANDSTILL)
    if category == 0:
        situations.append(StopSituation(check="stop-category", id="power", text="power removed as the two meet"))
    return OutputRequirement(
        "drive_power",
        settings.response_time,
        prohibitions,
        situations,
        going_off="the removal of power",
        coming_on="its power came on",
    )


def _forbidden_states(settings: Settings) -> list[ForbiddenState]:
    moves_by_itself = ROBOT.is_in("left standstill") & MOVING & ~FORCED
    coasts = ROBOT.is_in("braking") & MOVING & ~POWERED & if_option(settings.test.stop_category == 1)
    if settings.has("standstill"):
        # The bit is filtered, so it can report the standstill later than the drive acts on it.
        coasts = after("the bit's delay", settings.response_time, coasts)
    return [
        ForbiddenState(
            when=signal("sagged") & ~FORCED,
            check="standstill-held",
            text="it had drifted past standstill_tolerance without power",
            source=MONITORED_STOP,
        ),
        ForbiddenState(
            when=after("the time to resume", time_to_resume(settings), moves_by_itself),
            check="resume",
            text="it had resumed with both inside",
            source=MONITORED_STOP,
        ),
        ForbiddenState(
            when=coasts,
            check="stop-category",
            text="power was removed before standstill",
            source=STOP_CATEGORIES,
        ),
        ForbiddenState(
            when=ROBOT.is_in("back on") & if_option(not settings.has("reset")),
            check="resume",
            text="its power came back after a trip, and no reset is recorded. Add that role",
            source=sources.NOT_SHOWN,
            verdict="inconclusive",
        ),
        ForbiddenState(
            when=ROBOT.is_in("reset unknown")
            & if_option("reset" in named_roles(settings.test) and not settings.has("reset")),
            check="resume",
            text="it needed a reset after a trip, and the test's reset is not recorded. Add that role",
            source=sources.NOT_SHOWN,
            verdict="inconclusive",
        ),
    ]
