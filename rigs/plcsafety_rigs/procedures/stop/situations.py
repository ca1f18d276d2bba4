"""What must have been seen before a stop's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import RESET_GIVEN, restart_situations
from plcsafety_rigs.procedures.stop.spec import CHANNELS
from plcsafety_rigs.rules.conditions import ALWAYS, Condition, given, is_in, rises, signal
from plcsafety_rigs.rules.rule import ANY, StateMachine, StaysOffSituation, StopSituation, Transition


def situations(test: Test, two_channels: bool) -> list[StopSituation | StaysOffSituation]:
    found: list[StopSituation | StaysOffSituation] = [
        StopSituation("stop", "a demand on the running machine", ALWAYS),
        *restart_situations(test),
    ]
    if two_channels:
        for role, other in (CHANNELS, CHANNELS[::-1]):
            found.append(StopSituation("each-channel", f"{role} opening alone while running", signal(other)))
        let_go = ~signal("reset") if test.restart == "manual" else ALWAYS
        tempted = is_in("channels", "faulty") & RESET_GIVEN & let_go & given(test.channel_monitoring)
        words = "one channel alone open for longer than discrepancy_time and closed again, and then an attempt to start"
        found.append(StaysOffSituation("channel-fault", words, tempted, test.limits["response_time"]))
    return found


def feedback_situations(test: Test, welded: Condition) -> tuple[StateMachine, StaysOffSituation]:
    """A part that only notes whether a start was tried while the loop was open."""
    is_manual = test.restart == "manual"
    table = [
        Transition(ANY, ~welded | is_in("restart", "open"), "none"),
        Transition("none", rises("reset") if is_manual else ALWAYS, "begun"),
        Transition("begun", RESET_GIVEN & (~signal("reset") if is_manual else ALWAYS), "made"),
    ]
    words = "a restart attempt while the feedback loop is open"
    made = StaysOffSituation("feedback", words, is_in("attempt", "made"), test.limits["response_time"], stopped=False)
    return StateMachine("attempt", "none", table), made
