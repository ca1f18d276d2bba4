"""The blocks wired into whole programs, for the machines of tests/machines."""

import math
from types import SimpleNamespace

from mutation.blocks import guard, muting, robot, safeguards, zones

MODULES = guard, muting, robot, safeguards, zones
BLOCKS = {name: block for module in MODULES for name, block in vars(module).items() if isinstance(block, type)}
_ARRANGEMENTS = {"two-sensor": "TwoSensors", "four-parallel": "Parallel", "four-sequential": "Sequential"}
_TIMERS = (
    "discrepancy_time",
    "max_muting_time",
    "max_override_time",
    "reset_max_time",
    "synchronous_time",
    "settle_time",
)
FULL_SPEED, _ACCELERATION = 500.0, 2500.0


class Axis:
    """A robot with one axis. A disturbance moves it as long as its brake is open."""

    def __init__(self):
        self.own_speed = self.speed = self.position = self._then = 0.0

    def advance(self, now, run, power, disturbance):
        step, self._then = now - self._then, now
        wanted = FULL_SPEED if run and power else 0.0
        self.own_speed += max(-_ACCELERATION * step, min(_ACCELERATION * step, wanted - self.own_speed))
        self.speed = self.own_speed + disturbance * bool(power)
        self.position += self.speed * step


class Program:
    """`timers` scales the blocks' times, and `cycle` is how often they are scanned."""

    def __init__(self, test, blocks=BLOCKS, *, edge="rising", locks_out=True, timers=1.0, cycle=0.0):
        given = {
            "discrepancy_time": 1.0,
            "synchronous_time": 0.5,
            "reset_min_time": 0.0,
            "reset_max_time": math.inf,
            **test.limits,
        }
        limits = SimpleNamespace(
            **{name: value * (timers if name in _TIMERS else 1) for name, value in given.items()},
            backward_only=test.direction == "backward",
            stop_category=test.stop_category,
            manual_resume=test.resume == "manual",
        )
        restart = "PulseRestart" if edge == "falling" or "reset_min_time" in test.limits else "Restart"
        names = {"restart": restart, "muting": _ARRANGEMENTS[test.arrangement], "monitor": "MonitoredStop"}
        names |= {"channels": "Equivalent", "contactors": "Contactors", "override": "Override"}
        names |= {"hands": "TwoHand", "switch": "Enabling", "lock": "Locking", "limiter": "LimitedSpeed"}
        names |= {"zones": "Zones"}
        self._blocks = SimpleNamespace(**{use: blocks[name](limits) for use, name in names.items()})
        self._logic = getattr(self, f"_{test.procedure}")
        self._is_manual, self._locks_out, self._cycle, self._due = test.restart == "manual", locks_out, cycle, 0.0
        self._limits, self._speed = limits, 0.0
        self._outputs, self.axis = {}, Axis() if test.procedure == "monitored_stop" else None

    def scan(self, now, inputs):
        """Inputs and outputs by role."""
        if now >= self._due - 1e-9:
            self._outputs, self._due = self._logic(now, inputs), self._due + self._cycle
        if self.axis is None:
            return self._outputs
        run, power = self._outputs
        self.axis.advance(now, run, power, inputs["disturbance"])
        motion = {"speed": self.axis.speed, "position": self.axis.position}
        return {**motion, "drive_power": bool(power), "robot_inside": inputs["robot_inside"]}

    def scan_signals(self, now, inputs):
        outputs = self.scan(now, {name[3:]: value for name, value in inputs.items()})
        return {f"out_{role}": value for role, value in outputs.items()}

    def _restarted(self, now, clear, inputs):
        return self._blocks.restart.scan(now, clear, inputs["reset"]) if self._is_manual else clear

    def _stop(self, now, inputs):
        clear = inputs.get("guard_clear")
        if clear is None:
            clear = self._blocks.channels.scan(now, inputs["channel_1"], inputs["channel_2"])
        wanted = self._restarted(now, clear, inputs)
        if "feedback_closed" in inputs:
            wanted = self._blocks.contactors.scan(now, wanted, inputs["feedback_closed"])
        return {"output_on": bool(wanted)}

    def _muting(self, now, inputs):
        clear, sensors = inputs["curtain_clear"], (inputs["sensor_1"], inputs["sensor_2"])
        sensors += (inputs["sensor_3"], inputs["sensor_4"]) if "sensor_3" in inputs else ()
        muted, error = self._blocks.muting.scan(now, clear, inputs.get("muting_enable", True), *sensors)
        wanted = self._restarted(now, (clear or muted) and not (error and self._locks_out), inputs)
        overridden = "override" in inputs and self._blocks.override.scan(now, inputs["override"], *sensors)
        return {"output_on": bool(wanted or overridden), "muting_lamp": bool(muted)}

    def _monitored_stop(self, now, inputs):
        inside = inputs["operator_inside"], inputs["robot_inside"]
        return self._blocks.monitor.scan(now, *inside, inputs["reset"], self.axis.speed, self.axis.position)

    def _two_hand(self, now, inputs):
        buttons = inputs["button_1"], inputs["button_2"]
        return {"output_on": bool(self._blocks.hands.scan(now, *buttons, inputs.get("reset", True)))}

    def _enabling(self, now, inputs):
        contacts = inputs["enable_closed"], inputs["panic_closed"]
        return {"output_on": bool(self._blocks.switch.scan(now, *contacts, inputs.get("reset", True)))}

    def _guard_locking(self, now, inputs):
        roles = "guard_closed", "guard_locked", "standstill", "unlock_request", "reset"
        is_on, unlock = self._blocks.lock.scan(now, *(inputs[role] for role in roles))
        return {"output_on": bool(is_on), "unlock": bool(unlock)}

    def _matrix(self, now, inputs):
        inputs = {name.removeprefix("in_"): value for name, value in inputs.items()}
        given = (inputs[name] for name in ("estop", "door_1", "door_2", "curtain", "reset"))
        return dict(zip(("robot", "press", "belt"), map(bool, self._blocks.zones.scan(now, *given)), strict=True))

    def _limited_speed(self, now, inputs):
        """An axis with no inertia, whose program slows down at once."""
        power = bool(self._blocks.limiter.scan(now, inputs["selected"], inputs.get("reset", False), self._speed))
        self._speed = power * (self._limits.max_speed * (0.4 if inputs["selected"] else 3) + inputs["disturbance"])
        return {"speed": self._speed, "drive_power": power}
