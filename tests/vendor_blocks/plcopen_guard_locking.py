"""A model of PLCopen's SF_GuardLocking, version 1. It is not certified code, and was not compared with any.

The standard's text and its state diagram were not seen. The inputs, the outputs and the second use of Reset, to have
the guard locked again, are from the CODESYS help for the block. The transitions are recalled, and were compared with
one public implementation in Structured Text. The names of the states are recalled.

Those sources differ in two points, and `reading` chooses:

    "reset locks"     A request acts on its rising edge. The guard stays unlocked until a reset.
    "request holds"   A stopped machine acts on the request's level. The guard locks when the request ends.
"""

INIT = "Init"  # 8001
LOCKED = "Guard closed and locked"  # 8000
WAIT_FOR_RESET = "Wait for reset"  # 8003
WAIT_FOR_OPERATOR = "Wait for operator"  # 8011
OPEN = "Guard open and unlocked"  # 8012
UNLOCKED = "Guard closed but unlocked"  # 8013
SAFETY_RETURN = "Safety return"  # 8014
SAFETY_LOST = "Safety lost"  # C004
READINGS = ("reset locks", "request holds")


class GuardLocking:
    def __init__(self, reading="reset locks", *, start_reset=False, auto_reset=False):
        self._reset_locks = reading == "reset locks"
        self._start_reset = start_reset
        self._auto_reset = auto_reset
        self._state = INIT
        self._has_reset_error = False  # C001 to C003: Reset was already on, and must be released first
        self._last_reset = False
        self._last_request = False

    def scan(self, guard_monitoring, safety_active, guard_lock, unlock_request, reset):
        """One cycle, with at most one transition. Return S_GuardLocked and S_UnlockGuard."""
        reset_edge = reset and not self._last_reset
        request_edge = unlock_request and not self._last_request
        self._last_reset = reset
        self._last_request = unlock_request

        if self._has_reset_error:
            self._has_reset_error = reset
        elif reset and not reset_edge and self._waits_for_an_edge():
            self._has_reset_error = True
        else:
            self._state = self._next_state(
                guard_monitoring, safety_active, guard_lock, unlock_request, request_edge, reset_edge
            )
        return self._state == LOCKED, self._state in (OPEN, UNLOCKED)

    def _waits_for_an_edge(self):
        if self._state == INIT:
            return not self._start_reset
        if self._state == WAIT_FOR_RESET:
            return not self._auto_reset
        return self._state == SAFETY_RETURN

    def _next_state(self, closed, safe, locked, request, request_edge, reset_edge):
        state = self._state
        secured = closed and locked
        if state == INIT:
            if reset_edge or self._start_reset:
                return LOCKED if secured else WAIT_FOR_OPERATOR
        elif state == LOCKED:
            if not secured:
                return SAFETY_LOST
            if request_edge and safe:
                return UNLOCKED
        elif state == WAIT_FOR_RESET:
            if not secured:
                return WAIT_FOR_OPERATOR
            if reset_edge or self._auto_reset:
                return LOCKED
        elif state == WAIT_FOR_OPERATOR:
            if not safe and not secured:
                return SAFETY_LOST
            if safe and (request_edge if self._reset_locks else request):
                return UNLOCKED if closed else OPEN
            if secured:
                return WAIT_FOR_RESET
        elif state in (OPEN, UNLOCKED):
            if not safe:
                return SAFETY_LOST
            if not closed:
                return OPEN
            is_to_lock = reset_edge if self._reset_locks else not request
            return WAIT_FOR_OPERATOR if state == UNLOCKED and is_to_lock else UNLOCKED
        elif state == SAFETY_LOST:
            if safe:
                return SAFETY_RETURN
        elif not safe:
            return SAFETY_LOST
        elif reset_edge:
            return WAIT_FOR_OPERATOR
        return state
