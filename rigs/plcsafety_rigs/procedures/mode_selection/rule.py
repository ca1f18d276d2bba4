"""When a machine with a mode selector may run.

It may run only while exactly one position is selected. A change of position stops it until a reset.

The judge takes edges one at a time, even if they come in the same instant. So every change passes through no position
or through several, and the restart interlock sees that as a demand.
"""

from collections.abc import Mapping, Sequence

from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.common.short_demand import is_delayed
from plcsafety_rigs.procedures.mode_selection.spec import number_of, positions_among
from plcsafety_rigs.rules.conditions import Condition, States, all_of, any_of, rises, signal
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

_ONE_MODE = Source.recalled("ISO 12100:2010, 6.2.11.10, each position of the selector allows one mode only")
_CHANGE_STOPS = Source.own("the safeguards of the new mode have not been confirmed by a reset")

START_ATTEMPT = States(
    "start attempt",
    {
        "none": "No start has been tried without exactly one position.",
        "begun": "Reset was pressed with no position, or with several.",
        "made": "That reset is complete.",
    },
)


def rule(settings: Settings) -> Rule:
    positions = positions_among(settings.roles)
    only = {position: _only(position, positions) for position in positions}
    one = any_of(only.values()).named("exactly one position is selected", "not exactly one position is selected")
    none = all_of(~signal(position) for position in positions)
    several = ~one & ~none
    last_reset = States("last reset", {each: f"The machine was last allowed to run in {each}." for each in positions})
    has_left = {each: RESTART.is_in("waiting") & last_reset.is_in(each) & ~signal(each) for each in positions}
    interlock = RestartInterlock.of(settings)
    response_time = settings.response_time

    prohibitions = [
        _not_one_position(none, "no position was selected"),
        _not_one_position(several, "several positions were selected"),
        Prohibition(
            when=any_of(has_left.values()),
            check="stop",
            start_fails=("restart-interlock",),
            text="the position had changed, and no new reset had been given",
            source=_CHANGE_STOPS,
            demand=True,
        ),
        *interlock.prohibitions(),
    ]
    situations: list[Situation] = [
        StopSituation(check="stop", id="change", text="a change of position on the running machine"),
        _refused_start("none", "a reset with no position selected", none, response_time),
        _refused_start("several", "a reset with several positions selected", several, response_time),
        *(_change_from(position, has_left[position], response_time) for position in positions),
        StaysOffSituation(
            check="reset-edge",
            id="held",
            text="a reset held from before a change of position",
            when=RESTART.is_in("held"),
            seconds=response_time,
        ),
        # The situations above take the place of those that speak of a guard.
        *(each for each in interlock.situations(response_time) if each.id not in ("no-reset", "held")),
    ]
    # As in `stop`, a valid reset may cancel a delayed stop that has not come yet.
    latches = not is_delayed(response_time)
    return Rule(
        spec=settings.spec,
        inputs=[*positions, *interlock.inputs],
        machines=[interlock.machine(one), _last_reset(last_reset, only), _start_attempt(one)],
        outputs=[OutputRequirement("output_on", response_time, prohibitions, situations, latches=latches)],
    )


def _only(position: str, positions: Sequence[str]) -> Condition:
    return signal(position) & all_of(~signal(other) for other in positions if other != position)


def _last_reset(states: States, only: Mapping[str, Condition]) -> StateMachine:
    table = [Transition(ANY, RESTART.is_in("enabled") & selected, position) for position, selected in only.items()]
    return StateMachine(states, table, is_explored=False)


def _start_attempt(one: Condition) -> StateMachine:
    """It prohibits nothing. A controller may start on either edge of reset, so an attempt needs both."""
    table = [
        Transition(ANY, one, "none"),
        Transition("none", rises("reset"), "begun"),
        Transition("begun", ~signal("reset"), "made"),
    ]
    return StateMachine(START_ATTEMPT, table, is_explored=False)


def _not_one_position(when: Condition, text: str) -> Prohibition:
    return Prohibition(when=when, check="stop", start_fails=("one-position",), text=text, source=_ONE_MODE, demand=True)


def _refused_start(situation: str, text: str, when: Condition, seconds: float) -> StaysOffSituation:
    tried = when & START_ATTEMPT.is_in("made")
    return StaysOffSituation(
        check="one-position", id=situation, text=text, when=tried, seconds=seconds, after_stop=False
    )


def _change_from(position: str, has_left: Condition, seconds: float) -> StaysOffSituation:
    """Each position has its own contact and its own path in the program, so each must be seen."""
    text = f"a change from position {number_of(position)} that stops the machine, then a while without a reset"
    return StaysOffSituation(check="restart-interlock", id=position, text=text, when=has_left, seconds=seconds)
