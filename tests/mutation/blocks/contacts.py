class DelayedStop:
    """A latch with a manual reset, and an off-delay behind it. A valid reset during the delay cancels the stop."""

    def __init__(self, limits):
        self.limits = limits
        self.enabled = False
        self.delayed = False
        self.since = 0.0
        self.was_pressed = True

    def scan(self, now, clear, reset):
        pressed = reset and not self.was_pressed
        self.was_pressed = reset
        if not clear:
            self.enabled = False
        elif pressed:
            self.enabled = True
        if self.enabled:
            self.since = now
            self.delayed = True
        elif now - self.since > self.limits.stop_delay:
            self.delayed = False
        return self.delayed


class TimedFeedback:
    """The loop must be closed at a start, and must then open in time. A fault is stored until a reset."""

    def __init__(self, limits):
        self.limits = limits
        self.state = "off"
        self.since = 0.0
        self.was_pressed = True

    def scan(self, now, wanted, loop_closed, reset):
        pressed = reset and not self.was_pressed
        self.was_pressed = reset
        late = now - self.since > self.limits.feedback_time
        if self.state == "fault":
            if pressed:
                self.state = "off"
        elif not wanted:
            self.state = "off"
        elif self.state == "starting":
            if not loop_closed:
                self.state = "on"
            elif late:
                self.state = "fault"
        if self.state == "off" and wanted and loop_closed:
            self.state = "starting"
            self.since = now
        return self.state in ("starting", "on")
