"""When a machine behind a locked guard may run, and when the guard may be unlocked.

The machine may run only while the guard is closed and locked, and after a reset. The guard may be unlocked only when
the output is off and the machine stands still.
"""

from plcsafety_rigs.procedures.common.evaluation import running_situation
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.rules.conditions import States, after, signal
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

_GUARD_LOCKING = Source.recalled("ISO 14119:2013, 4.3, interlocking with guard locking")

REQUEST = States(
    "request",
    {
        "none": "Nobody asks to unlock.",
        "at standstill": "Unlocking is requested, and the machine stands still.",
        "in motion": "Unlocking is requested, and the machine still moves.",
    },
)
CLOSED = signal("guard_closed")
LOCKED = signal("guard_locked")
STANDSTILL = signal("standstill")
REQUESTED = signal("unlock_request")

RUNNING = running_situation(RESTART.is_in("enabled"))
UNLOCKED = Situation(check="works", id="unlocked", text="the guard unlocked at standstill", when=STANDSTILL)
REQUEST_WHILE_ON = Situation(
    check="unlock-while-on",
    id="request",
    text="a request to unlock that meets the output on, and then a standstill",
    when=REQUEST.is_in("at standstill"),
)


def rule(settings: Settings) -> Rule:
    interlock = RestartInterlock.of(settings)
    secured = (CLOSED & LOCKED).named("it is closed and locked", "it is open or unlocked")
    limit = settings.response_time
    return Rule(
        spec=settings.spec,
        inputs=["guard_closed", "guard_locked", "standstill", "unlock_request", "reset"],
        machines=[interlock.machine(secured), _request()],
        outputs=[_running(limit, interlock), _unlocking(limit), _starting(limit)],
        situations=[RUNNING, UNLOCKED, REQUEST_WHILE_ON],
    )


def _request() -> StateMachine:
    """It prohibits nothing. It makes the rig try each change both with and without a request."""
    table = [
        Transition(ANY, ~REQUESTED, "none"),
        Transition(ANY, STANDSTILL, "at standstill"),
        Transition(ANY, REQUESTED, "in motion"),
    ]
    return StateMachine(REQUEST, table, explore_for_each=[STANDSTILL])


def _running(response_time: float, interlock: RestartInterlock) -> OutputRequirement:
    prohibitions = [
        Prohibition(
            when=~CLOSED,
            check="stop",
            start_fails=("restart-interlock",),
            text="the guard was open",
            source=_GUARD_LOCKING,
            demand=True,
        ),
        Prohibition(when=~LOCKED, check="lock", text="the guard was not locked", source=_GUARD_LOCKING, demand=True),
        *interlock.prohibitions(),
    ]
    situations: list[Situation] = [
        StopSituation(check="stop", id="guard", text="the guard's contact opening alone while running", when=LOCKED),
        StopSituation(check="lock", id="lock", text="the lock's contact opening alone while running"),
        *interlock.situations(response_time),
    ]
    return OutputRequirement("output_on", response_time, prohibitions, situations)


def _unlocking(response_time: float) -> OutputRequirement:
    # A command that was given at standstill can arrive up to response_time later.
    moving = after("response_time", response_time, ~STANDSTILL)
    output_on = signal("output_on")
    prohibitions = [
        Prohibition(when=output_on, check="unlock-while-on", text="the output was on", source=_GUARD_LOCKING),
        Prohibition(when=moving, check="unlock-at-standstill", text="there was no standstill", source=_GUARD_LOCKING),
    ]
    running_down = StaysOffSituation(
        check="unlock-at-standstill",
        id="running-down",
        text="a request to unlock while it runs down",
        when=REQUESTED & moving & ~output_on,
        seconds=response_time,
        after_stop=False,
    )
    return OutputRequirement(
        "unlock", response_time, prohibitions, [running_down], coming_on="unlock came on", starts_only=True
    )


def _starting(response_time: float) -> OutputRequirement:
    """A stuck lock contact would let the machine start unlocked, so the command itself must prevent the start."""
    unlocked = Prohibition(
        when=after("response_time unlocked", response_time, signal("unlock")),
        check="unlock-while-on",
        text="unlock was on",
        source=_GUARD_LOCKING,
    )
    return OutputRequirement("output_on", response_time, [unlocked], starts_only=True)
