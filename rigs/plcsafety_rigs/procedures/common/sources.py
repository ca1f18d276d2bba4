"""The sources that several rules cite."""

from plcsafety_rigs.rules.source import Source

STOP_FUNCTION = Source.recalled("ISO 13849-1:2015, 5.2.1, safety-related stop function")
MANUAL_RESET = Source.recalled("ISO 13849-1:2015, 5.2.2, manual reset function")
RESET_PULSE = Source.own("the test's reset_min_time and reset_max_time")
MUST_WORK = Source.own("a safeguard that stops the machine without cause invites tampering")
NOT_SHOWN = Source.own("what a trace cannot show does not pass")
