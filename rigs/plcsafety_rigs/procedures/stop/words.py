from plcsafety_rigs.procedures.common import restart

WORDS = {
    (
        "guard_clear",
        False,
    ): "From outside, press the emergency stop, open the guard, or put the test piece in the field.",
    ("guard_clear", True): "Release the emergency stop, close the guard, or take the test piece out.",
    **{(f"channel_{n}", False): f"Open channel {n}." for n in (1, 2)},
    **{(f"channel_{n}", True): f"Close channel {n}." for n in (1, 2)},
    ("feedback_closed", False): "Open the contactors' feedback loop at its test terminal.",
    ("feedback_closed", True): "Close the feedback loop.",
    **restart.WORDS,
}
