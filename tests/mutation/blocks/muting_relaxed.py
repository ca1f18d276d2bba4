"""Muting with two sensors, as the declarations allow it. Each block says whether the field may be interrupted."""


class ExitOnly:
    def __init__(self, limits):
        self.limits, self.state, self.since, self.freed, self.entered = limits, "blocked", 0.0, 0.0, False

    def scan(self, now, clear, s1, s2):
        late = now - self.since > self.limits.discrepancy_time
        expired = now - self.since > self.limits.max_muting_time
        if self.state == "free":
            self.since = now
            self.entered = False
            if s2:
                self.state = "blocked"
            elif s1:
                self.state = "first"
        elif self.state == "first":
            if late or not s1 or not clear:
                self.state = "blocked"
            elif s2:
                self.state = "muted"
        elif self.state == "muted":
            self.freed = now
            if expired:
                self.state = "blocked"
            elif not s1 or not s2:
                self.state = "hold"
        elif self.state == "hold":
            if expired or now - self.freed > self.limits.hold_time or (self.entered and clear):
                self.state = "blocked"
        elif not s1 and not s2:
            self.state = "free"
        if not clear:
            self.entered = True
        return self.state in ("muted", "hold")


class Dropouts:
    """It bridges a sensor's dropout, and its timers wait for the conveyor."""

    def __init__(self, limits):
        self.limits, self.state, self.since, self.dropped = limits, "blocked", 0.0, 0.0

    def scan(self, now, clear, running, s1, s2):
        if not running:
            self.since = now
            self.dropped = now
        late = now - self.since > self.limits.discrepancy_time
        expired = now - self.since > self.limits.max_muting_time
        if not s1 and not s2:
            self.state = "free"
            self.since = now
        elif self.state == "free":
            if late or not clear:
                self.state = "blocked"
            elif s1 and s2:
                self.state = "muted"
                self.dropped = now
        elif self.state == "muted":
            if expired or now - self.dropped > self.limits.sensor_gap:
                self.state = "blocked"
            elif s1 and s2:
                self.dropped = now
        return self.state == "muted"


class DoubleReset:
    """The override: the second of two presses, with a load on a sensor, for a limited time."""

    def __init__(self, limits):
        self.limits, self.active, self.pressed, self.since = limits, False, True, -99.0

    def scan(self, now, reset, s1, s2):
        if reset and not self.pressed:
            self.active = now - self.since < self.limits.double_reset_time
            self.since = now
        self.pressed = reset
        if not reset or not (s1 or s2) or now - self.since > self.limits.max_override_time:
            self.active = False
        return self.active
