"""When a machine with an emergency stop, a door or a plain curtain may run."""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_bans, restart_interlock
from plcsafety_rigs.procedures.stop.situations import feedback_situations, situations
from plcsafety_rigs.procedures.stop.spec import DEFAULT_DISCREPANCY
from plcsafety_rigs.rules.conditions import after, given, is_in, signal
from plcsafety_rigs.rules.rule import ANY, OutputRequirement, Prohibition, Rule, StateMachine, Transition


def rule(test: Test, roles: Collection[str]) -> Rule:
    limit, two_channels = test.limits["response_time"], "guard_clear" not in roles
    first, second = map(signal, ("channel_1", "channel_2") if two_channels else ("guard_clear", "guard_clear"))
    clear, both_open = (first & second).called("the guard is clear", "the guard is open"), ~first & ~second
    discrepancy = test.limits.get("discrepancy_time", DEFAULT_DISCREPANCY)
    too_long = after("discrepancy_time", discrepancy, is_in("channels", "opening", "closing"))
    channels = [
        Transition(ANY, both_open, "both open"),
        Transition("closed", ~clear, "opening"),
        Transition("both open", first | second, "closing"),
        Transition(("opening", "closing"), clear, "closed"),
        Transition("opening", too_long & given(test.channel_monitoring), "faulty"),
        Transition("closing", too_long & given(test.channel_monitoring), "faulty", implementation_defined=True),
    ]
    is_faulty = is_in("channels", "faulty") & given(two_channels and test.channel_monitoring)
    bans = [
        Prohibition(both_open, "stop", "the guard was open", ("restart-interlock",), demand=True),
        Prohibition(
            ~clear & given(two_channels), "each-channel", "one channel was open", demand=True, low_priority=True
        ),
        *restart_bans(test),
        Prohibition(
            is_faulty, "channel-fault", "one channel alone had been open, and not both since", takes=discrepancy
        ),
    ]
    parts = [StateMachine("channels", "closed", channels, facets=[first, second])] * two_channels
    parts.append(restart_interlock(test, clear))
    duties = [OutputRequirement("output_on", limit, bans, situations(test, two_channels))]
    if "feedback_closed" in roles:
        # The loop opens as the contactors pull in, so only one that was open well before a start forbids it.
        welded = after("response_time", limit, ~signal("feedback_closed"))
        contactors, attempt = feedback_situations(test, welded)
        ban = Prohibition(welded, "feedback", "a contactor had not dropped out")
        parts, duties = (
            [*parts, contactors],
            [*duties, OutputRequirement("output_on", limit, [ban], [attempt], starts_only=True)],
        )
    rest = dict.fromkeys(clear.roles, True) | ({"reset": False} if test.restart == "manual" else {})
    return Rule(parts, duties, dict(sorted(rest.items())))
