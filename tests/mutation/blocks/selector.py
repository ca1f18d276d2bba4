class Selector:
    """A mode selector that stores the position of the last reset."""

    def __init__(self):
        self.stored, self.was_pressed = 0, True

    def scan(self, now, first, second, third, reset):
        pressed = reset and not self.was_pressed
        self.was_pressed = reset
        position = 0
        if first and not second and not third:
            position = 1
        elif second and not first and not third:
            position = 2
        elif third and not first and not second:
            position = 3
        if position != self.stored:
            self.stored = 0
        if pressed:
            self.stored = position
        return self.stored != 0
