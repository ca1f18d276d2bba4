"""When a machine behind a locked guard may run, and when the guard may be unlocked.

The machine may run only while the guard is closed and locked, and after a reset. The guard may be unlocked only when
the output is off and the machine stands still. A timer can stand in for the standstill signal: the output must then
have been off for unlock_delay without a break. If a test has both, the guard may be unlocked only when both allow it.
"""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.evaluation import running_situation
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.guard_locking.spec import uses_standstill
from plcsafety_rigs.rules.conditions import ALWAYS, NEVER, Condition, States, after, if_option, signal
from plcsafety_rigs.rules.requirements import Criterion, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

_GUARD_LOCKING = Source.recalled("ISO 14119:2013, 4.3, interlocking with guard locking")
_TIME_DELAY = Source.recalled("ISO 14119:2013, 6.2.1, unlocking after the overall system stopping time")
_ON_THE_LIMIT = 1e-6  # seconds; a delay of exactly unlock_delay is long enough

REQUEST = States(
    "request",
    {
        "none": "Nobody asks to unlock.",
        "at standstill": "Unlocking is requested, and the machine stands still.",
        "in motion": "Unlocking is requested, and no standstill is signalled.",
    },
)
CLOSED = signal("guard_closed")
LOCKED = signal("guard_locked")
STANDSTILL = signal("standstill")
REQUESTED = signal("unlock_request")
OUTPUT_ON = signal("output_on")

RUNNING = running_situation(RESTART.is_in("enabled"))
UNCERTAIN_DELAY = Criterion(
    checks=("unlock-at-standstill",),
    verdict="inconclusive",
    text="The samples leave open whether `unlock` came on more than 2 % before the end of `unlock_delay`.",
    source=sources.NOT_SHOWN,
)


def rule(settings: Settings) -> Rule:
    interlock = RestartInterlock.of(settings)
    has_lock = settings.has("guard_locked")
    secured = (CLOSED & LOCKED if has_lock else CLOSED).named("it is closed and locked", "it is open or unlocked")
    limit = settings.response_time
    inputs = ["guard_closed", "guard_locked", "standstill", "unlock_request", "reset"]
    return Rule(
        spec=settings.spec,
        inputs=[role for role in inputs if settings.has(role)],
        machines=[interlock.machine(secured), _request(settings)],
        outputs=[_running(settings, interlock), _unlocking(settings), _starting(limit)],
        criteria=[UNCERTAIN_DELAY] if settings.is_stated("unlock_delay") else [],
        situations=[RUNNING, unlocked(settings), request_while_on(settings), early_request(settings)],
    )


def _standstill_if_used(settings: Settings) -> Condition:
    return STANDSTILL if uses_standstill(settings.test) else ALWAYS


def unlocked(settings: Settings) -> Situation:
    text = "the guard unlocked at standstill" if uses_standstill(settings.test) else "the guard unlocked by its timer"
    return Situation(check="works", id="unlocked", text=text, when=_standstill_if_used(settings))


def request_while_on(settings: Settings) -> Situation:
    text = "a request to unlock that meets the output on"
    if uses_standstill(settings.test):
        text += ", and then a standstill"
    return Situation(check="unlock-while-on", id="request", text=text, when=REQUESTED & _standstill_if_used(settings))


def early_request(settings: Settings) -> Situation:
    """With a standstill signal too, that must be on. Otherwise it could be what keeps the guard locked."""
    text = "a request to unlock that is held until unlock_delay has passed"
    if uses_standstill(settings.test):
        text += ", at standstill"
    when = REQUESTED & _standstill_if_used(settings) & if_option(settings.is_stated("unlock_delay"))
    return Situation(check="unlock-at-standstill", id="early", text=text, when=when)


def _request(settings: Settings) -> StateMachine:
    """It prohibits nothing. It makes the rig try each change both with and without a request."""
    standstill = STANDSTILL if settings.has("standstill") else NEVER
    table = [
        Transition(ANY, ~REQUESTED, "none"),
        Transition(ANY, standstill, "at standstill"),
        Transition(ANY, REQUESTED, "in motion"),
    ]
    return StateMachine(REQUEST, table, explore_for_each=[standstill])


def _running(settings: Settings, interlock: RestartInterlock) -> OutputRequirement:
    response_time = settings.response_time
    has_lock = settings.has("guard_locked")
    prohibitions = [
        Prohibition(
            when=~CLOSED,
            check="stop",
            start_fails=("restart-interlock",),
            text="the guard was open" if has_lock else "the guard was open or unlocked",
            source=_GUARD_LOCKING,
            demand=True,
        ),
        Prohibition(
            when=~LOCKED & if_option(has_lock),
            check="lock",
            text="the guard was not locked",
            source=_GUARD_LOCKING,
            demand=True,
        ),
        *interlock.prohibitions(),
    ]
    situations: list[Situation] = [
        StopSituation(
            check="stop",
            id="guard",
            text="the guard's contact opening alone while running",
            when=LOCKED if has_lock else ALWAYS,
        ),
        StopSituation(
            check="lock", id="lock", text="the lock's contact opening alone while running", when=if_option(has_lock)
        ),
        *interlock.situations(response_time),
    ]
    return OutputRequirement("output_on", response_time, prohibitions, situations)


def _unlocking(settings: Settings) -> OutputRequirement:
    response_time = settings.response_time
    # A command that was given at standstill can arrive up to response_time later.
    moving = after("response_time", response_time, ~STANDSTILL) if settings.has("standstill") else NEVER
    delay_is_over = ALWAYS
    if settings.is_stated("unlock_delay"):
        delay_is_over = after("unlock_delay", settings.limit("unlock_delay") - _ON_THE_LIMIT, ~OUTPUT_ON)
    prohibitions = [
        Prohibition(when=OUTPUT_ON, check="unlock-while-on", text="the output was on", source=_GUARD_LOCKING),
        Prohibition(when=moving, check="unlock-at-standstill", text="there was no standstill", source=_GUARD_LOCKING),
        Prohibition(
            when=~delay_is_over,
            check="unlock-at-standstill",
            text="the output had been off for less than unlock_delay",
            source=_TIME_DELAY,
        ),
    ]
    running_down = StaysOffSituation(
        check="unlock-at-standstill",
        id="running-down",
        text="a request to unlock while it runs down",
        when=REQUESTED & moving & ~OUTPUT_ON & delay_is_over & if_option(uses_standstill(settings.test)),
        seconds=response_time,
        after_stop=False,
    )
    return OutputRequirement(
        "unlock", response_time, prohibitions, [running_down], coming_on="unlock came on", starts_only=True
    )


def _starting(response_time: float) -> OutputRequirement:
    """A stuck lock contact would let the machine start unlocked, so the command itself must prevent the start."""
    is_unlocked = Prohibition(
        when=after("response_time unlocked", response_time, signal("unlock")),
        check="unlock-while-on",
        text="unlock was on",
        source=_GUARD_LOCKING,
    )
    return OutputRequirement("output_on", response_time, [is_unlocked], starts_only=True)
