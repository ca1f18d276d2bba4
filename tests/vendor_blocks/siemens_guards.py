"""Siemens' ESTOP1, SFDOOR, FDBACK and TWO_H_EN, written from the STEP 7 Safety V19 instruction help.

They know nothing of plcsafety's rules. Parameters have Siemens' names, and times are in seconds. F-I/O is never
passivated here, so the QBAD inputs are left out.
"""

import math


class RisingEdge:
    def __init__(self):
        self._last = False

    def __call__(self, value):
        rises = value and not self._last
        self._last = value
        return rises


class ESTOP1:
    """After start-up it needs an acknowledgement too. A new release and demand restart the delay."""

    def __init__(self, ack_nec=True, time_del=0.0):
        self._ack_nec = ack_nec
        self._time_del = time_del
        self._ack_rises = RisingEdge()
        self._delay_ends = -math.inf
        self.q = False
        self.q_delay = False

    def __call__(self, now, e_stop, ack):
        is_acknowledged = self._ack_rises(ack) or not self._ack_nec
        if self.q and not e_stop:
            self._delay_ends = now + self._time_del
        self.q = e_stop and (self.q or is_acknowledged)
        self.q_delay = self.q or now < self._delay_ends


class SFDOOR:
    """A release needs both inputs at 0, then both at 1, and then the acknowledgement."""

    def __init__(self, open_nec=True, ack_nec=True):
        self._open_nec = open_nec
        self._ack_nec = ack_nec
        self._ack_rises = RisingEdge()
        self._state = "start-up"

    def __call__(self, in1, in2, ack):
        is_acknowledged = self._ack_rises(ack) or not self._ack_nec
        is_closed = in1 and in2
        if self._state == "start-up":
            self._state = "released" if is_closed and not self._open_nec else "must be opened"
        if not in1 and not in2:
            self._state = "opened"
        elif self._state == "opened" and is_closed:
            self._state = "closed"
        elif self._state in ("closed", "released") and not is_closed:
            self._state = "must be opened"
        if self._state == "closed" and is_acknowledged:
            self._state = "released"
        return self._state == "released"


class FDBACK:
    """FEEDBACK must become the inverse of Q within FDB_TIME. The error can be acknowledged once it is so again."""

    def __init__(self, fdb_time, ack_nec=True):
        self._fdb_time = fdb_time
        self._ack_nec = ack_nec
        self._ack_rises = RisingEdge()
        self._wrong_since = math.inf
        self._error = False
        self._q = False

    def __call__(self, now, on, feedback, ack):
        is_acknowledged = self._ack_rises(ack) or not self._ack_nec
        if feedback != self._q:
            self._wrong_since = math.inf
            if is_acknowledged:
                self._error = False
        else:
            self._wrong_since = min(self._wrong_since, now)
            if now - self._wrong_since >= self._fdb_time:
                self._error = True
        self._q = on and not self._error and (self._q or feedback)
        return self._q


class TWO_H_EN:
    """Both buttons within DISCTIME, with ENABLE. Both must be released before the next stroke."""

    def __init__(self, disctime):
        self._disctime = disctime
        self._first_press = math.inf
        self._must_be_released = True
        self._q = False

    def __call__(self, now, in1, in2, enable=True):
        both = in1 and in2
        if not in1 and not in2:
            self._first_press = math.inf
            self._must_be_released = False
        else:
            self._first_press = min(self._first_press, now)
            is_late = not self._q and now - self._first_press > self._disctime
            if is_late or not enable or (self._q and not both):
                self._must_be_released = True
        self._q = both and not self._must_be_released and 0 <= self._disctime <= 0.5
        return self._q


class TwoChannelInput:
    """An F-DI's 1oo2 evaluation with "Supply value 0". It is reintegrated by ACK_GL, or automatically."""

    def __init__(self, discrepancy_time, needs_zero_signal=True, needs_ack=True):
        self._discrepancy_time = discrepancy_time
        self._needs_zero_signal = needs_zero_signal
        self._needs_ack = needs_ack
        self._ack_rises = RisingEdge()
        self._differ_since = math.inf
        self._has_error = False
        self._is_passivated = False

    def __call__(self, now, first, second, ack):
        is_acknowledged = self._ack_rises(ack) or not self._needs_ack
        if first != second:
            self._differ_since = min(self._differ_since, now)
            if now - self._differ_since > self._discrepancy_time:
                self._has_error = True
                self._is_passivated = True
        else:
            self._differ_since = math.inf
            if not first or not self._needs_zero_signal:
                self._has_error = False
        if not self._has_error and is_acknowledged:
            self._is_passivated = False
        return first and second and not self._is_passivated
