"""Plain words for the common events of an S7-300/400 diagnostic buffer.

0x4302 is confirmed by a real CPU's buffer. The rest is recalled from Siemens' list of event ids and
not confirmed, so the id is always shown beside the words.
"""

_EVENTS = {
    0x1381: "Manual warm restart requested",
    0x1382: "Automatic warm restart requested",
    0x2522: "Area length error when reading",
    0x2523: "Area length error when writing",
    0x253A: "Data block not loaded",
    0x2942: "I/O access error when reading",
    0x2943: "I/O access error when writing",
    0x3501: "Cycle time exceeded",
    0x3842: "Module is healthy again",
    0x3861: "Module inserted, type as configured",
    0x3863: "Module inserted, but of the wrong type",
    0x38C4: "PROFIBUS station is back",
    0x38CB: "PROFINET station is back",
    0x3942: "Module error",
    0x3961: "Module removed, or it does not answer",
    0x39C4: "PROFIBUS station failed",
    0x39CB: "PROFINET station failed",
    0x4300: "Power on, with backup",
    0x4301: "Mode changed from STOP to start-up",
    0x4302: "Mode changed from start-up to RUN",
    0x4303: "STOP by the mode switch",
    0x4304: "STOP by a programming device or by SFB 20",
    0x4307: "Memory reset by a programming device",
    0x4308: "Memory reset by the mode switch",
    0x4562: "STOP by a programming error",
    0x4563: "STOP by an I/O access error",
    0x4568: "STOP by a time error",
    0x494E: "STOP by a power failure",
}
_CLASSES = {
    0x1: "Organisation block event",
    0x2: "Program execution error",
    0x3: "Asynchronous error",
    0x4: "Change of operating mode",
    0x5: "Run-time event",
    0x6: "Communication event",
    0x7: "Fail-safe or redundancy event",
    0x8: "Module diagnostics",
    0x9: "User event",
    0xA: "User event",
    0xB: "User event",
}


def event_text(event: int) -> str:
    return _EVENTS.get(event) or f"{_CLASSES.get(event >> 12, 'Event')}; look up its id in STEP 7"
