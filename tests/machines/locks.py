"""Guard locks with a timer, or with one signal for door and lock."""

MACHINES = {}
