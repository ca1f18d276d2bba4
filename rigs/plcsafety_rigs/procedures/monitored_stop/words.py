from plcsafety_rigs.procedures.common import restart

WORDS = {
    ("operator_inside", True): "From outside, put the test piece into the collaborative space.",
    ("operator_inside", False): "From outside, take the test piece out of the collaborative space.",
    ("robot_inside", True): "Let the robot's program take it into the collaborative space.",
    ("robot_inside", False): "Let the robot's program take it out of the collaborative space.",
    **restart.WORDS,
}
