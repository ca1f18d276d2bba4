"""Siemens' MUT_P, written from the STEP 7 Safety V19 help. Its timing diagrams were not seen.

Where the help leaves a choice, the block does what keeps the machine running.
"""

FREE_FUNCTION_TIME = 4.0


class _SensorPair:
    """Its two sensors must be activated, and deactivated, within the discrepancy time."""

    def __init__(self, discrepancy_time):
        self._discrepancy_time = discrepancy_time
        self._differ_since = None
        self.is_active = False  # from when both are activated until both are inactive
        self.both = False
        self.has_error = False

    def scan(self, now, first, second, monitored):
        self.both = first and second
        if first == second:
            self.is_active = self.both
            self._differ_since = None
        elif self._differ_since is None or not monitored:
            self._differ_since = now
        self.has_error = self._differ_since is not None and now - self._differ_since > self._discrepancy_time


class MutP:
    """Times are in seconds. With two sensors, MS_21 and MS_22 stay unconnected."""

    def __init__(self, disctim1, disctim2, time_max):
        self._pairs = (_SensorPair(disctim1), _SensorPair(disctim2))
        self._time_max = time_max
        self._fault = True  # the restart inhibit after start-up
        self._muting_since = None
        self._ack = False
        self._last_edge = None
        self._free_function = False

    def scan(self, now, *, free, ms_11, ms_12, ack, ms_21=False, ms_22=False, stop=False, enable=True):
        """Return Q and MUTING."""
        for pair, sensors in zip(self._pairs, ((ms_11, ms_12), (ms_21, ms_22)), strict=True):
            pair.scan(now, *sensors, monitored=enable and not stop)
        has_error = any(pair.has_error for pair in self._pairs)
        may_free = enable and (ms_11 or ms_12 or ms_21 or ms_22)
        is_valid_combination = enable and not has_error and any(pair.both for pair in self._pairs)

        is_edge = ack and not self._ack
        self._ack = ack
        if is_edge:
            is_second = self._last_edge is not None and now - self._last_edge <= FREE_FUNCTION_TIME
            self._last_edge = now
            self._free_function = self._fault and is_second
            if free and not has_error and not may_free:
                self._fault = False
        self._free_function = self._free_function and ack and may_free
        if self._free_function and is_valid_combination:
            self._fault = False
            self._free_function = False

        if not any(pair.is_active for pair in self._pairs):
            self._muting_since = None
        elif self._muting_since is None:
            self._muting_since = now if is_valid_combination and not self._fault else None
        elif stop:
            self._muting_since = now
        is_muting = self._muting_since is not None

        is_too_long = is_muting and now - self._muting_since > self._time_max
        if has_error or is_too_long or (not free and not (is_muting and enable)):
            self._fault = True
            self._muting_since = None
            is_muting = False
        return not self._fault or self._free_function, is_muting or self._free_function
