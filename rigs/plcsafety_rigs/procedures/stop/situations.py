"""What must have been seen before a stop's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import RESET_GIVEN, restart_situations
from plcsafety_rigs.procedures.stop.spec import CHANNELS
from plcsafety_rigs.rules.conditions import ALWAYS, Condition, given, is_in, rises, signal
from plcsafety_rigs.rules.rule import ANY, Go, Hold, Part, Stop


def situations(test: Test, two_channels: bool) -> list[Stop | Hold]:
    found: list[Stop | Hold] = [Stop("stop", "a demand on the running machine", ALWAYS), *restart_situations(test)]
    if two_channels:
        for role, other in (CHANNELS, CHANNELS[::-1]):
            found.append(Stop("each-channel", f"{role} opening alone while running", signal(other)))
        let_go = ~signal("reset") if test.restart == "manual" else ALWAYS
        tempted = is_in("channels", "faulty") & RESET_GIVEN & let_go & given(test.channel_monitoring)
        words = "one channel alone open for longer than discrepancy_time and closed again, and then an attempt to start"
        found.append(Hold("channel-fault", words, tempted, test.limits["response_time"]))
    return found


def feedback_situations(test: Test, welded: Condition) -> tuple[Part, Hold]:
    """A part that only notes whether a start was tried while the loop was open."""
    is_manual = test.restart == "manual"
    table = [
        Go(ANY, ~welded | is_in("restart", "open"), "none"),
        Go("none", rises("reset") if is_manual else ALWAYS, "begun"),
        Go("begun", RESET_GIVEN & (~signal("reset") if is_manual else ALWAYS), "made"),
    ]
    words = "a restart attempt while the feedback loop is open"
    made = Hold("feedback", words, is_in("attempt", "made"), test.limits["response_time"], stopped=False)
    return Part("attempt", "none", table), made
