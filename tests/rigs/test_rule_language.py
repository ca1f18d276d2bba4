"""The rule language and the judge, on a toy rule: a motor that must stop when a door opens."""

import math
from dataclasses import replace

import numpy as np
import pytest

from plcsafety.checks import CheckDescription
from plcsafety.trace import Channel
from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.timeline import Line
from plcsafety_rigs.rules.automaton import Automaton
from plcsafety_rigs.rules.conditions import ALWAYS, NEVER, States, after, if_option, rises, signal
from plcsafety_rigs.rules.errors import RuleError
from plcsafety_rigs.rules.requirements import Criterion, Expectation, ForbiddenState, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.spec import OPTIONAL, Limit, Role, Spec
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

LIMIT = 0.1  # seconds
SOURCE = Source.own("a toy")
ROLES = [
    Role("closed", "", rest=True, demand=True, on="Close the door.", off="Open the door."),
    Role("start", "", rest=False, on="Press start.", off="Release start."),
    Role("motor", "", kind="output"),
]
CHECKS = [CheckDescription(name, name, "") for name in ("stop", "restart", "other")]
SPEC = Spec("toy", ROLES, [Limit("response_time", "")], CHECKS)

CLOSED = signal("closed")
LATCH = States("latch", {"ready": "", "tripped": ""})
MACHINE = StateMachine(LATCH, [Transition(ANY, ~CLOSED, "tripped"), Transition("tripped", rises("start"), "ready")])
OPEN = Prohibition(when=~CLOSED, check="stop", text="the door was open", source=SOURCE, demand=True)
NOT_STARTED = Prohibition(when=LATCH.is_in("tripped"), check="restart", text="nobody had started it", source=SOURCE)
SITUATIONS = [
    StopSituation(check="stop", id="opened", text="the door opened"),
    StaysOffSituation(
        check="restart", id="closed", text="the door closed again", when=LATCH.is_in("tripped") & CLOSED, seconds=0.5
    ),
]


def toy(prohibitions=(OPEN, NOT_STARTED), situations=SITUATIONS, machines=(MACHINE,), **more):
    output = OutputRequirement("motor", LIMIT, prohibitions, situations)
    return Rule(spec=SPEC, inputs=["closed", "start"], machines=machines, outputs=[output], **more)


def line(first, edges, end, gaps=()):
    """A signal that begins with this value. An edge is an exact time, or the two ends of its bracket."""
    brackets = [edge if isinstance(edge, tuple) else (edge, edge) for edge in edges]
    values = np.array([(first + number) % 2 for number in range(len(edges) + 1)], float)
    since = np.array([0.0, *(high for _, high in brackets)])
    until = np.array([*(low for low, _ in brackets), end])
    return Line(Channel(since, until, values, gaps), values != 0)


def evaluated(rule=None, closed=(1, 2), start=(3, 3.5), motor=(1.05, 3.05), gaps=(), repeated=()):
    """By default the door is open from 1 s to 2 s, and a sound motor is started again at 3 s."""
    end = 10.0
    lines = {
        "closed": line(1, closed, end, gaps),
        "start": line(0, start, end, gaps),
        "motor": line(1, motor, end, gaps),
    }
    return Evaluation(rule or toy(), lines, end, response_time=LIMIT, repeated=repeated)


def checks(*arguments, **changes):
    return {check.id: check for check in evaluated(*arguments, **changes).judgement().checks}


def verdicts(*arguments, **changes):
    return {name: check.verdict for name, check in checks(*arguments, **changes).items()}


def test_a_sound_machine_passes_with_its_stop_time():
    found = checks()
    assert {name: check.verdict for name, check in found.items()} == {"stop": "pass", "restart": "pass"}
    assert (found["stop"].measured, found["stop"].limit) == ((0.05, 0.05), LIMIT)


@pytest.mark.parametrize(
    ("opens", "stops", "verdict", "measured"),
    [
        (1, 1.1, "pass", (0.1, 0.1)),
        (1, 1.101, "fail", (0.101, 0.101)),
        ((0.98, 1), (1.05, 1.08), "pass", (0.05, 0.1)),
        ((0.98, 1), (1.05, 1.09), "inconclusive", (0.05, 0.11)),
        ((0.98, 1), (1.11, 1.12), "fail", (0.11, 0.14)),
    ],
)
def test_a_stop_time_is_judged_by_its_whole_bracket(opens, stops, verdict, measured):
    stop = checks(closed=(opens, 2), motor=(stops, 3.05))["stop"]
    assert (stop.verdict, stop.measured) == (verdict, measured)


def test_a_trace_in_which_nothing_happens_proves_nothing():
    found = checks(closed=(), start=(), motor=())
    assert [check.verdict for check in found.values()] == ["inconclusive", "inconclusive"]
    assert found["stop"].unseen == ("the door opened",)


def test_a_situation_must_last_long_enough():
    assert verdicts(start=(2.4, 3), motor=(1.05, 2.45))["restart"] == "inconclusive"
    assert verdicts(start=(2.6, 3), motor=(1.05, 2.65))["restart"] == "pass"


def test_a_start_without_permission_fails_with_the_steps_that_show_it():
    found = checks(motor=(1.05, 2.05))
    assert (found["stop"].verdict, found["restart"].verdict) == ("pass", "fail")
    assert found["restart"].sequence[-1].startswith("Close the door")


def test_a_demand_that_is_shorter_than_the_limit_must_still_stop_the_machine():
    assert verdicts(closed=(1, 1.02), motor=())["stop"] == "fail"


def test_a_button_that_is_already_held_is_no_edge():
    assert verdicts(start=(1.5, 3.5))["restart"] == "fail"


def test_edges_that_may_have_come_in_either_order_give_neither_a_pass_nor_a_fail():
    """If the door closed first, the start was allowed. If the button came first, it was not."""
    twice = {"closed": (1, 2, 5, (6, 6.05)), "motor": (1.05, 3.05, 5.05, 6.5)}
    assert verdicts(**twice, start=(3, 3.5, (6, 6.05), 7))["restart"] == "inconclusive"
    assert verdicts(**twice, start=(3, 3.5, (6.06, 6.1), 7))["restart"] == "pass"
    assert verdicts(**twice, start=(3, 3.5, (5.9, 5.95), 7))["restart"] == "fail"


def test_a_gap_voids_a_pass_and_never_a_fail():
    gap = ((7, 8),)
    assert set(verdicts(gaps=gap).values()) == {"inconclusive"}
    assert verdicts(gaps=gap, motor=(1.5, 3.05))["stop"] == "fail"


def test_a_part_that_was_repeated_loses_its_doubts_and_keeps_its_failures():
    twice = {"closed": (1, 2, 5, 6), "start": (3, 3.5, 7, 7.5), "repeated": [(4, 8)]}
    assert verdicts(**twice, motor=(1.05, 3.05, (5.05, 5.15), 7.05))["stop"] == "pass"
    assert verdicts(**twice, motor=(1.05, 3.05, 5.5, 7.05))["stop"] == "fail"


@pytest.mark.parametrize(("stops", "verdict"), [(6.05, "pass"), (6.2, "fail")])
def test_a_timer_begins_a_demand(stops, verdict):
    """Start is pressed at 4 s, and may be held for 2 s."""
    held = replace(OPEN, when=after("held", 2.0, signal("start")), check="other")
    rule = toy([OPEN, NOT_STARTED, held], [*SITUATIONS, StopSituation(check="other", id="held", text="start held")])
    assert verdicts(rule, start=(3, 3.5, 4, 9), motor=(1.05, 3.05, stops))["other"] == verdict


@pytest.mark.parametrize("verdict", ["fail", "inconclusive"])
def test_a_forbidden_state_counts_whatever_the_output_does(verdict):
    state = ForbiddenState(when=signal("start") & ~CLOSED, check="restart", text="both", source=SOURCE, verdict=verdict)
    assert verdicts(toy(forbidden_states=[state]))["restart"] == "pass"
    assert verdicts(toy(forbidden_states=[state]), start=(1.3, 1.7, 3, 3.5))["restart"] == verdict


def test_an_expectation_fails_a_machine_that_does_not_work():
    runs = Expectation(
        check="other",
        id="runs",
        text="running",
        role="motor",
        value=True,
        during=after("starting", LIMIT, signal("start")),
        failure_text="it stood still",
        source=SOURCE,
    )
    assert verdicts(toy(expectations=[runs]))["other"] == "pass"
    assert verdicts(toy(expectations=[runs]), motor=(1.05,))["other"] == "fail"


def test_code_can_report_only_a_criterion_that_the_rule_lists():
    criterion = Criterion(checks=("stop",), verdict="fail", text="It brakes too weakly.", source=SOURCE)
    with pytest.raises(RuleError, match="does not list"):
        evaluated().observations.report(criterion, 1.0, "weak")
    evaluation = evaluated(toy(criteria=[criterion]))
    with pytest.raises(RuleError, match="no check 'restart'"):
        evaluation.observations.report(criterion, 1.0, "weak", check="restart")
    evaluation.observations.report(criterion, 1.0, "weak")
    assert evaluation.judgement().checks[0].verdict == "fail"


def test_a_check_that_the_spec_lacks_is_never_dropped():
    evaluation = evaluated()
    evaluation.observations.declare("stopp")
    with pytest.raises(RuleError, match="no check 'stopp'"):
        evaluation.judgement()


def test_what_an_option_rules_out_leaves_no_check():
    optional = replace(OPEN, when=signal("start") & if_option(False), check="other")
    assert "other" not in verdicts(toy([OPEN, NOT_STARTED, optional]))
    assert after("none", math.inf, CLOSED) is NEVER and CLOSED | ALWAYS is ALWAYS


def test_a_state_machine_that_never_settles_is_refused():
    circle = StateMachine(LATCH, [Transition("ready", CLOSED, "tripped"), Transition("tripped", CLOSED, "ready")])
    with pytest.raises(RuleError, match="does not settle"):
        Automaton(toy(machines=[circle])).initial_state({"closed": True, "start": False})


OTHER_LATCH = States("other latch", {"ready": ""})
TWO_TIMERS = after("t", 1, CLOSED) | after("t", 2, CLOSED)
MISTAKES = {
    "no state 'triped'. It has: ready, tripped": lambda: LATCH.is_in("triped"),
    "no state 'redy'": lambda: StateMachine(LATCH, [Transition("tripped", CLOSED, "redy")]),
    "no state 'trip'": lambda: StateMachine(LATCH, [Transition(("ready", "trip"), CLOSED, "ready")]),
    "no state 'stale'": lambda: StateMachine(LATCH, [], assumed_only_if={"stale": CLOSED}),
    "at least one state": LATCH.is_in,
    "no check 'stopp'": lambda: toy([OPEN, replace(NOT_STARTED, check="stopp")]),
    "no check 'also'": lambda: toy([replace(OPEN, also_fails=("also",))]),
    "no check 'begin'": lambda: toy([replace(OPEN, start_fails=("begin",))]),
    "no check 'seen'": lambda: toy(situations=[replace(SITUATIONS[1], check="seen")]),
    "no check 'state'": lambda: toy(
        forbidden_states=[ForbiddenState(when=CLOSED, check="state", text="", source=SOURCE)]
    ),
    "no check 'code'": lambda: toy(criteria=[Criterion(checks=("code",), verdict="fail", text="", source=SOURCE)]),
    "no role 'clsed'": lambda: toy([replace(OPEN, when=~signal("clsed"))]),
    "no role 'strt'": lambda: toy(machines=[StateMachine(LATCH, [Transition("tripped", rises("strt"), "ready")])]),
    "needs the state machine 'other latch'": lambda: toy([replace(OPEN, when=OTHER_LATCH.is_in("ready"))]),
    "two state machines named 'latch'": lambda: toy(machines=[MACHINE, MACHINE]),
    "two timers named 't'": lambda: toy([replace(OPEN, when=TWO_TIMERS)]),
    "two situations named 'opened'": lambda: toy(situations=SITUATIONS[:1] * 2),
    "no demand of motor has 'stop'": lambda: toy([replace(OPEN, demand=False), NOT_STARTED]),
    "needs a Source": lambda: toy([replace(OPEN, source="ISO 13850")]),
    "a source needs its reference": lambda: Source.recalled(" "),
    "join conditions with &": lambda: CLOSED and signal("start"),
    "the role 'closed' twice": lambda: replace(SPEC, roles=[*ROLES, ROLES[0]]),
    "needs its value at rest": lambda: replace(SPEC, roles=[Role("button", "")]),
    "no check 'lamp'": lambda: replace(SPEC, roles=[replace(ROLES[0], needed_by=("lamp",))]),
    "needs a default": lambda: replace(SPEC, limits=[Limit("time", "", required=OPTIONAL)]),
    "needs its source": lambda: replace(SPEC, limits=[Limit("time", "", at_most=1)]),
    "no key 'restrat'": lambda: replace(SPEC, options=("restrat",)),
    "no role 'overide'": lambda: Settings(SPEC, None, ()).has("overide"),
    "no limit 'respons_time'": lambda: Settings(SPEC, None, ()).limit("respons_time"),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_in_a_declaration_is_refused_when_it_is_built(message):
    with pytest.raises(RuleError, match=message):
        MISTAKES[message]()
