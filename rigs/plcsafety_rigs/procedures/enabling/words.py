from plcsafety_rigs.procedures.common import restart

WORDS = {
    ("enable_closed", True): "Hold the enabling switch in its middle position.",
    ("enable_closed", False): "Let go of the enabling switch.",
    ("panic_closed", False): "Press the enabling switch right through.",
    ("panic_closed", True): "Ease the enabling switch back.",
    **restart.WORDS,
}
