"""The recorder: every device is sampled on its own thread, and each sample carries its own times.

A sample is stamped with the times of its request and its reply, which give the brackets of an edge.
On a stepped clock there are no threads: the devices are sampled after each step.
"""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from plcsafety.connectors.connection import Connection
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Value
from plcsafety.project.derived import signals_to_read
from plcsafety.project.devices import Signal
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.bench.clock import Clock
from plcsafety_rigs.bench.derived_roles import Deriver
from plcsafety_rigs.bench.device_state import DeviceState
from plcsafety_rigs.bench.track import Track

MOST_CHANGES = 1_500_000  # 36 MB, and about three times that while it is judged and stored

# In seconds:
_RETRY_PAUSE = 0.02  # after a read has failed
_LONGEST_THINNING = 1.0  # after this long, a changed analog value is stored even if it does not matter
_KEEP_ALIVE_INTERVAL = 0.1
_LONGEST_STEP = 10.0  # of a stepped clock


@dataclass(frozen=True, slots=True)
class Thinning:
    """Decides which changes of analog roles a long recording stores.

    Attributes:
        matters: Whether a change must be stored. Its arguments are the role, the last stored
            value, the new value, the latest values of all roles, and the time.
        deadbands: By role, how far the true value may be from the stored one.
    """

    matters: Callable[[str, float, float, Mapping[str, Value | None], float], bool]
    deadbands: Mapping[str, float] = field(default_factory=dict)


class Recorder:
    """Records `observed` roles by reading them, and the other `driven` ones from its own writes.

    `response` is the shortest response time of the test. It sets the sampling rate, and a pause
    that is longer is a gap. All times are in seconds since the recorder was made.

    Attributes:
        latest: The latest value of each role. It is None while the role's device does not answer.
        last_stall: When a read last failed, or a read or write last took far longer than usual.
    """

    def __init__(
        self,
        connections: Mapping[str, Connection],
        observed: Mapping[str, Signal],
        driven: Mapping[str, Signal],
        clock: Clock,
        response: float,
        thinning: Thinning | None = None,
    ) -> None:
        self._clock = clock
        self._response = response
        self._thinning = thinning
        self._driven = driven
        self._observed = observed
        self._devices = {name: DeviceState(connection) for name, connection in connections.items()}
        deadbands = thinning.deadbands if thinning else {}
        self._tracks = {
            role: Track(s.update_time or 0.0, response, analog=not s.is_bool, deadband=deadbands.get(role, 0.0))
            for role, s in {**driven, **observed}.items()
        }
        self._deriver = Deriver(observed)
        for key, signal in signals_to_read(observed).items():
            self._devices[signal.device].observed[key] = signal
        for name, device in self._devices.items():
            device.roles = [role for role in device.observed if role in observed] + self._deriver.roles_of(name)
        self.latest: dict[str, Value | None] = dict.fromkeys(self._tracks)
        self._threads: list[threading.Thread] = []
        self._stopping = False
        self._has_unseen_write = False  # an observed signal was written, and has not been sampled since
        self._end: float | None = None
        self._hurry_until = 0.0
        self._fatal_error: DeviceError | None = None
        self._origin = clock.now()
        self.last_stall = -math.inf

    def now(self) -> float:
        return self._clock.now() - self._origin

    @property
    def is_stepped(self) -> bool:
        return self._clock.stepped

    def try_reading(self) -> None:
        """Read each device once, so that a wrong address fails before any signal is written."""
        for name in {signal.device for signal in self._driven.values()}:
            self._devices[name].connection.clear_watchdog()
        for device in self._devices.values():
            if device.observed:
                device.read = device.connection.reader(device.observed)
                device.read()

    def arm_watchdog(self, name: str) -> None:
        device = self._devices[name]
        if device.watchdog is not None:
            return
        if timeout := device.connection.watchdog_timeout:
            with device:
                device.connection.feed_watchdog()
                now = self.now()
                device.watchdog = timeout
                device.last_fed = now

    def start(self) -> None:
        for name, device in self._devices.items():
            self._sample(device)
            if device.failure:
                raise device.failure
            if not self._clock.stepped:
                thread = threading.Thread(target=self._sample_until_stopped, args=(device,), name=name, daemon=True)
                self._threads.append(thread)
                thread.start()

    def stop(self) -> None:
        """Ask the threads to end. Do not wait for them, as one may be blocked by a dead device."""
        self._stopping = True
        self._end = self.now()
        for device in self._devices.values():
            device.wake.set()

    @contextmanager
    def connection(self, name: str) -> Iterator[Connection]:
        """Lend out a device's connection. Its sampling thread waits meanwhile."""
        with self._devices[name]:
            yield self._devices[name].connection

    def _sample_until_stopped(self, device: DeviceState) -> None:
        try:
            while not self._stopping:
                with device:
                    if not self._stopping:
                        self._sample(device)
                if device.failure:
                    device.wake.wait(_RETRY_PAUSE)
                elif not device.observed or self.now() > self._hurry_until:
                    device.wake.wait(min(self._response / 50, (device.watchdog or math.inf) / 8))
                if device.wake.is_set() and not self._stopping:
                    device.wake.clear()
        except Exception as cause:
            self._fatal_error = DeviceError(f"the recorder of {device.connection.name} failed with {cause!r}.")

    def _sample(self, device: DeviceState) -> None:
        try:
            self._feed_watchdog(device)
            if device.read is None:
                self._keep_alive(device)
                return
            request = self.now()
            values = device.read()
            reply = self.now()
        except DeviceError as failure:
            device.note_failure(failure, self.now())
            self.last_stall = self.now()
            with self._deriver.lock:
                self._deriver.forget(device.connection.name)
                for role in device.roles:
                    self._tracks[role].mark_lost()
                    self.latest[role] = None
            return
        if self._stopping:  # this sample may already show the safe shutdown, which is no part of the test
            return
        self._note_pause(device, device.last_request, reply)
        device.last_request = request
        if device.observed.keys() <= self._tracks.keys():
            self._store(request, reply, values)
        else:
            with self._deriver.lock:
                self._store(request, reply, {role: value for role, value in values.items() if role in self._tracks})
                for role, since, value in self._deriver.add_sample(device.connection.name, request, values):
                    self._store(since, self.now(), {role: value})
        device.failure = None
        device.failing_since = math.inf

    def _store(self, request: float, reply: float, values: Mapping[str, Value]) -> None:
        for role, value in values.items():
            track = self._tracks[role]
            if self._thinning and track.values and not self._observed[role].is_bool:
                stored = track.values[-1]
                is_recent = reply - track.since[-1] < _LONGEST_THINNING
                if is_recent and not self._thinning.matters(role, stored, value, self.latest, reply):
                    value = stored
            track.add_sample(request, reply, value)
        self.latest.update(values)

    def _note_pause(self, device: DeviceState, start: float, end: float) -> None:
        """Note a stall if this pause is far longer than usual, and update the running average."""
        pause = end - start
        if not self._clock.stepped and pause > 0:
            if pause > min(max(self._response / 5, 5 * device.usual_pause), self._response):
                self.last_stall = end
            device.usual_pause += (min(pause, self._response) - device.usual_pause) / 50

    def _keep_alive(self, device: DeviceState) -> None:
        """Read from a device that is otherwise only written to.

        Some devices close an idle connection. A write would then fail, and a write is never sent again.
        """
        if not device.last_written or device.watchdog or self._clock.stepped:
            return
        if self.now() - device.last_used <= _KEEP_ALIVE_INTERVAL:
            return
        try:
            device.connection.reader({"": device.last_written})()
            device.is_readable = True
        except RefusedError:  # a refusal is an answer, so it keeps the connection open too
            device.is_readable = True
        except DeviceError:
            device.is_readable = bool(device.is_readable)
            device.last_written = None
        device.last_used = self.now()

    def _feed_watchdog(self, device: DeviceState) -> None:
        if device.watchdog and self.now() - device.last_fed > device.watchdog / 4:
            began = self.now()
            device.connection.feed_watchdog()
            if self.now() - device.last_fed > device.watchdog:
                self._fatal_error = DeviceError(
                    f"the watchdog of {device.connection.name} ran out, so its outputs dropped."
                )
            device.last_fed = began
            device.failure = None
            device.failing_since = math.inf

    def hurry(self, seconds: float) -> None:
        """Sample with no pauses for this long, because an edge is expected."""
        was_resting = self.now() > self._hurry_until
        self._hurry_until = max(self._hurry_until, self.now() + seconds)
        if was_resting:
            for device in self._devices.values():
                device.wake.set()

    def write(self, signal: Signal, value: Value, role: str | None = None) -> Bracket:
        """Send the write once, and return the bracket in which it acted."""
        device = self._devices[signal.device]
        track = self._tracks[role] if role and role not in self._observed else None
        self.hurry(self._response)
        self._has_unseen_write |= signal in device.observed.values()
        with device:
            request = self.now()
            try:
                device.connection.write(signal, value)
            except BaseException:
                if track:
                    track.hold_until(request, known_after=False)
                raise
            device.last_used = reply = self.now()
            device.last_written = None if device.is_readable is False else signal
        self._note_pause(device, request, reply)
        if role and track:
            track.add_write(request, reply, value)
            self.latest[role] = value
        return Bracket(request, reply + (signal.update_time or 0.0))

    def idle(self, most: float, *, attentive: bool) -> None:
        """Let a little time pass, and no more than `most`. With `attentive`, sample at a higher rate."""
        if self._clock.stepped:
            self._step(most, self._response * (0.04 if attentive else 0.5))
        else:
            if attentive and not self._thinning:
                self.hurry(0.01)
            self._clock.sleep(min(most, 0.002 if attentive else 0.02))
        if self._fatal_error:
            raise self._fatal_error
        if sum(len(track.values) for track in self._tracks.values()) > MOST_CHANGES:
            raise DeviceError(f"the trace is full at {MOST_CHANGES:,} changes. Look for a chattering signal.")

    def _step(self, most: float, usual: float) -> None:
        """Advance a stepped clock, and sample every device.

        While the simulation knows that nothing changes, one long step loses no sample and leaves no gap.
        """
        most = min(most, *((device.watchdog or math.inf) / 4 for device in self._devices.values()))
        if self._has_unseen_write:
            self._has_unseen_write = False
            unchanged_until = self.now()
            self._clock.sleep(min(most, usual))
        else:
            unchanged_until = self._clock.step(min(most, _LONGEST_STEP), usual) - self._origin
        lost = {role for device in self._devices.values() if device.failure for role in device.roles}
        for name, device in self._devices.items():
            self._deriver.forget(name)
            for role in device.roles:
                if role not in lost:
                    self._tracks[role].extend_unchanged(unchanged_until)
        for device in self._devices.values():
            self._sample(device)

    def raise_if_lost(self) -> None:
        """Raise the error of a device whose reads have failed for longer than its timeout."""
        for device in self._devices.values():
            failure = device.failure  # read once, because the device's thread can clear it
            if failure and self.now() - device.failing_since > device.connection.device.timeout:
                raise failure

    @property
    def switchings(self) -> int:
        """A count that grows with each change of an observed bool role."""
        return sum(len(self._tracks[role].values) for role, signal in self._observed.items() if signal.is_bool)

    def sampled_since(self, role: str, time: float) -> bool:
        return self._tracks[role].last_request >= time

    def values_since(self, time: float) -> dict[str, Value | None]:
        """Return the latest values, with None for each role that has no sample since that time."""
        return {role: value if self.sampled_since(role, time) else None for role, value in self.latest.items()}

    def all_sampled_since(self, time: float) -> bool:
        return all(self.sampled_since(role, time) and self.latest[role] is not None for role in self._observed)

    def became(self, role: str, holds: Callable[[Value], bool]) -> Bracket:
        """Return the bracket in which the condition last became true for the role."""
        track = self._tracks[role]
        with self.connection(self._observed[role].device), self._deriver.lock:
            index = next(i for i in reversed(range(len(track.values))) if holds(track.values[i]))
            while index and holds(track.values[index - 1]):
                index -= 1
            return Bracket(track.until[index - 1] if index else -math.inf, track.since[index])

    def trace(self) -> Trace:
        """Return what has been recorded so far."""
        if self._stopping:
            for thread in self._threads:
                thread.join()
        channels = {}
        end = self.now() if self._end is None else self._end
        for role, track in self._tracks.items():
            with self.connection({**self._driven, **self._observed}[role].device), self._deriver.lock:
                if role not in self._observed:
                    track.hold_until(end, known_after=True)
                if track.values:
                    channels[role] = track.channel(end)
        return Trace(channels, 0.0, end)
