from plcsafety_rigs.procedures.common import restart

WORDS = {
    ("guard_closed", False): "Open the guard's contact, at its test terminal if it is locked.",
    ("guard_closed", True): "Close the guard, or its contact.",
    ("guard_locked", False): "Release the lock with its auxiliary release, or open its contact.",
    ("guard_locked", True): "Let the lock engage, or close its contact.",
    ("standstill", True): "Let the standstill signal come on.",
    ("standstill", False): "Interrupt the standstill signal.",
    ("unlock_request", True): "Ask for the guard to be unlocked, and hold that.",
    ("unlock_request", False): "Take the request to unlock back.",
    **restart.WORDS,
}
