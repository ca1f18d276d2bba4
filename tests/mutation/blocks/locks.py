class TimerLock:
    """It says whether the machine may run, and whether the lock is to open. A request does not stop the machine."""

    def __init__(self, limits):
        self.limits = limits
        self.on = False
        self.unlocked = False
        self.was_pressed = True
        self.since = 0.0

    def scan(self, now, a, b, request, reset):
        """`a` says that the guard is closed, and `b` that it is locked."""
        pressed = reset and not self.was_pressed
        self.was_pressed = reset
        if not a or not b:
            self.on = False
        elif pressed and not self.unlocked:
            self.on = True
        if self.on:
            self.since = now
        expired = now - self.since > self.limits.unlock_delay
        if request and expired and not self.on:
            self.unlocked = True
        elif a and not request:
            self.unlocked = False
        return self.on, self.unlocked


class OneSignalLock:
    """A guard that opens in operation is an error. It is left at standstill, by a reset that starts nothing."""

    def __init__(self, limits):
        self.state = "wait"
        self.was_pressed = True

    def scan(self, now, secured, standstill, request, reset):
        pressed = reset and not self.was_pressed
        self.was_pressed = reset
        if self.state == "error":
            if standstill and pressed:
                self.state = "wait"
        elif self.state == "unlocked":
            if secured and not request:
                self.state = "wait"
        elif request and standstill:
            self.state = "unlocked"
        elif not secured:
            self.state = "error"
        elif pressed:
            self.state = "on"
        return self.state == "on", self.state == "unlocked"
