from plcsafety_rigs.procedures.common import restart

WORDS = {
    ("selected", True): "Select the limited speed.",
    ("selected", False): "Deselect the limited speed.",
    ("within_limit", False): "With nobody near, drive the axis faster than max_speed.",
    ("within_limit", True): "Bring its speed back below max_speed.",
    **restart.WORDS,
}
