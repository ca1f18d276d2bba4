"""When a machine with an emergency stop, a door or a plain light curtain may run.

It must stop when the guard opens, or when either of two channels does, and must then wait for a reset. It must not
start after a fault of one channel, or while a contactor has not dropped out. `stuck_feedback.py` adds the
criteria for a feedback loop that never opens.
"""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.distance import distance_criteria
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.common.short_demand import is_delayed
from plcsafety_rigs.procedures.stop import stuck_feedback
from plcsafety_rigs.procedures.stop.spec import CHANNELS
from plcsafety_rigs.rules.conditions import ALWAYS, Condition, States, after, all_of, if_option, rises, signal
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

CHANNEL_PAIR = States(
    "channels",
    {
        "closed": "Both channels are closed.",
        "opening": "One channel has opened, and discrepancy_time is running.",
        "both open": "Both channels are open. This also clears a fault.",
        "closing": "One channel has closed again, and discrepancy_time is running.",
        "faulty": "The channels differed for longer than discrepancy_time.",
    },
)
START_ATTEMPT = States(
    "start attempt",
    {
        "none": "No start has been tried with the feedback loop open.",
        "begun": "Reset was pressed with the feedback loop open.",
        "made": "That reset is complete, so only the feedback loop prevents the start.",
    },
)

# Siemens' manual A5E00394073-02, p. 95: with this setting, the error clears as soon as the channels agree.
_F_DI_ADVICE = (
    'A Siemens F-DI does this if its parameter "Reintegration after discrepancy error" is '
    '"Test 0-signal not necessary". Set it to "Test 0-signal necessary"'
)


def rule(settings: Settings) -> Rule:
    has_two_channels = not settings.has("guard_clear")
    contacts = CHANNELS if has_two_channels else ("guard_clear",)
    clear = all_of(signal(role) for role in contacts).named("the guard is clear", "the guard is open")
    all_open = all_of(~signal(role) for role in contacts)
    interlock = RestartInterlock.of(settings)

    machines = [interlock.machine(clear)]
    prohibitions = [
        Prohibition(
            when=all_open,
            check="stop",
            start_fails=("restart-interlock",),
            text="the guard was open",
            source=sources.STOP_FUNCTION,
            demand=True,
        ),
        Prohibition(
            when=~clear & if_option(has_two_channels),
            check="each-channel",
            text="one channel was open",
            source=Source.recalled("ISO 13849-1:2015, 6.2.6, a single fault does not lead to loss of the function"),
            demand=True,
            low_priority=True,  # two channels never open at quite the same time
        ),
        *interlock.prohibitions(),
    ]
    situations: list[Situation] = [
        StopSituation(check="stop", id="demand", text="a demand on the running machine"),
        *interlock.situations(settings.response_time),
    ]
    if has_two_channels:
        machines.insert(0, _channel_pair(settings, clear, all_open))
        prohibitions.append(_channel_fault(settings))
        situations += _channel_situations(settings, interlock)

    # A valid reset may cancel a delayed stop that has not come yet, as it does in Siemens' ESTOP1.
    latches = not is_delayed(settings.response_time)
    outputs = [OutputRequirement("output_on", settings.response_time, prohibitions, situations, latches=latches)]
    if settings.has("feedback_closed"):
        # The loop opens as the contactors pull in. So only a loop that was open well before a start forbids it.
        welded = after("response_time", settings.response_time, ~signal("feedback_closed"))
        machines.append(_start_attempt(welded, interlock))
        outputs.append(_feedback(welded, settings.response_time))

    times_feedback = settings.is_stated("feedback_time")
    return Rule(
        spec=settings.spec,
        inputs=[*contacts, *interlock.inputs],
        machines=machines,
        outputs=outputs,
        criteria=[*(stuck_feedback.CRITERIA if times_feedback else ()), *distance_criteria(settings.test)],
        situations=[stuck_feedback.NOTICED] if times_feedback else [],
    )


def _channel_pair(settings: Settings, clear: Condition, all_open: Condition) -> StateMachine:
    first, second = map(signal, CHANNELS)
    differ = CHANNEL_PAIR.is_in("opening", "closing")
    too_long = after("discrepancy_time", settings.limit("discrepancy_time"), differ)
    is_fault = too_long & if_option(settings.test.channel_monitoring)
    table = [
        Transition(ANY, all_open, "both open"),
        Transition("closed", ~clear, "opening"),
        Transition("both open", first | second, "closing"),
        Transition(("opening", "closing"), clear, "closed"),
        Transition("opening", is_fault, "faulty"),
        Transition(
            "closing",
            is_fault,
            "faulty",
            implementation_defined=True,
            text="one channel that closes more than discrepancy_time after the other",
        ),
    ]
    return StateMachine(CHANNEL_PAIR, table, explore_for_each=[first, second])


def _channel_fault(settings: Settings) -> Prohibition:
    return Prohibition(
        when=CHANNEL_PAIR.is_in("faulty") & if_option(settings.test.channel_monitoring),
        check="channel-fault",
        text="one channel alone had been open, and not both since",
        source=Source.recalled("ISO 13849-1:2015, 6.2.6, a single fault is detected at or before the next demand"),
        time_to_provoke=settings.limit("discrepancy_time"),
        advice=_F_DI_ADVICE,
    )


def _reset_is_complete(interlock: RestartInterlock) -> Condition:
    """A controller may start on either edge of reset, so a start has been tried only once the button is released."""
    released = ~signal("reset") if interlock.is_manual else ALWAYS
    return RESTART.is_in("enabled") & released


def _channel_situations(settings: Settings, interlock: RestartInterlock) -> list[Situation]:
    each_alone = [
        StopSituation(check="each-channel", id=role, text=f"{role} opening alone while running", when=signal(other))
        for role, other in (CHANNELS, CHANNELS[::-1])
    ]
    start_after_fault = StaysOffSituation(
        check="channel-fault",
        id="start-attempt",
        text="one channel alone open for longer than discrepancy_time and closed again, and then an attempt to start",
        when=CHANNEL_PAIR.is_in("faulty") & _reset_is_complete(interlock) & if_option(settings.test.channel_monitoring),
        seconds=settings.response_time,
    )
    return [*each_alone, start_after_fault]


def _start_attempt(welded: Condition, interlock: RestartInterlock) -> StateMachine:
    """It prohibits nothing. It notes that a start was tried while the feedback loop was open."""
    table = [
        Transition(ANY, ~welded | RESTART.is_in("demand"), "none"),
        Transition("none", rises("reset") if interlock.is_manual else ALWAYS, "begun"),
        Transition("begun", _reset_is_complete(interlock), "made"),
    ]
    return StateMachine(START_ATTEMPT, table)


def _feedback(welded: Condition, response_time: float) -> OutputRequirement:
    prohibition = Prohibition(
        when=welded,
        check="feedback",
        text="a contactor had not dropped out",
        source=Source.recalled("IEC 61496-1, A.2, external device monitoring"),
    )
    situation = StaysOffSituation(
        check="feedback",
        id="start-attempt",
        text="a restart attempt while the feedback loop is open",
        when=START_ATTEMPT.is_in("made"),
        seconds=response_time,
        after_stop=False,
    )
    return OutputRequirement("output_on", response_time, [prohibition], [situation], starts_only=True)
