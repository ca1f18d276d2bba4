class BrakingMonitor:
    """A safely-limited speed with SS1 or SS2. It says whether the axis may follow its program, and has power."""

    def __init__(self, limits):
        self.limits, self.state, self.since, self.was_pressed = limits, "free", 0.0, True

    def scan(self, now, selected, reset, speed):
        pressed = reset and not self.was_pressed
        self.was_pressed = reset
        too_fast = abs(speed) > self.limits.max_speed
        if self.state == "free":
            self.since = now
            if selected:
                self.state = "settling"
        elif self.state == "settling":
            if not selected:
                self.state = "free"
            elif now - self.since > self.limits.settle_time:
                self.state = "limited"
        elif self.state == "limited":
            if too_fast:
                self.state = "braking"
            elif not selected:
                self.state = "free"
        elif self.state == "braking":
            if abs(speed) <= self.limits.standstill_speed:
                self.state = "stopped"
        elif pressed:
            self.state = "limited"
        may_run = self.state != "braking" and self.state != "stopped"
        return may_run, self.state != "stopped" or self.limits.keeps_power
