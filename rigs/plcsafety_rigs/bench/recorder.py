"""The recorder: every device is sampled on its own thread, and each sample carries its own times."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from plcsafety.connectors.connection import Connection
from plcsafety.connectors.protocol import Reader
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Value
from plcsafety.project.derived import to_be_read
from plcsafety.project.devices import Signal
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.bench.clock import Clock
from plcsafety_rigs.bench.derived_roles import Deriver
from plcsafety_rigs.bench.track import Track

MOST_CHANGES = 1_500_000  # 36 MB, and about three times that while it is judged and stored
_RETRY_PAUSE = 0.02
_KEEP_EVERY = 1.0
_KEEP_ALIVE = 0.1
_LONGEST_STEP = 10.0


@dataclass(frozen=True, slots=True)
class Thinning:
    """Which analog changes a long recording must keep: `matters(role, kept, new, latest, now)`."""

    matters: Callable[[str, float, float, Mapping[str, Value | None], float], bool]
    deadbands: Mapping[str, float] = field(default_factory=dict)


@dataclass(slots=True)
class _Device:
    connection: Connection
    observed: dict[str, Signal] = field(default_factory=dict)
    roles: list[str] = field(default_factory=list)  # that depend on it
    read: Reader | None = None
    failure: DeviceError | None = None
    failing_since: float = math.inf
    watchdog: float | None = None
    fed: float = math.inf
    last_request: float = math.inf
    usual_pause: float = 0.0
    written: Signal | None = None  # last, and read to keep an idle connection open
    used: float = 0.0
    is_readable: bool | None = None  # false once such a read has gone unanswered, and none ever was answered
    lock: threading.Lock = field(default_factory=threading.Lock)
    turnstile: threading.Lock = field(default_factory=threading.Lock)
    wake: threading.Event = field(default_factory=threading.Event)

    def __enter__(self) -> None:
        """Take a turn. Whoever waits holds the turnstile, so a busy sampler cannot starve a write."""
        with self.turnstile:
            self.lock.acquire()

    def __exit__(self, *_: object) -> None:
        self.lock.release()


class Recorder:
    """Records `observed` roles by reading them, and the other `driven` ones from its own writes.

    `response` is the shortest time that matters. It sets the pace, and a longer pause is a gap.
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
        self._clock, self._response, self._thinning = clock, response, thinning
        self._driven, self._observed = driven, observed
        self._devices = {name: _Device(connection) for name, connection in connections.items()}
        deadbands = thinning.deadbands if thinning else {}
        self._tracks = {
            role: Track(s.update_time or 0.0, response, analog=not s.is_bool, deadband=deadbands.get(role, 0.0))
            for role, s in {**driven, **observed}.items()
        }
        self._deriver = Deriver(observed)
        for key, signal in to_be_read(observed).items():
            self._devices[signal.device].observed[key] = signal
        for name, device in self._devices.items():
            device.roles = [*(role for role in device.observed if role in observed), *self._deriver.roles_of(name)]
        self.latest: dict[str, Value | None] = dict.fromkeys(self._tracks)
        self._threads: list[threading.Thread] = []
        self._stopping = self._has_unseen_write = False
        self._end: float | None = None
        self._hurry_until = 0.0
        self._broken: DeviceError | None = None
        self._origin = clock.now()
        self.last_stall = -math.inf  # when a read failed, or a read or write last took far longer than usual

    def now(self) -> float:
        return self._clock.now() - self._origin

    @property
    def is_stepped(self) -> bool:
        return self._clock.stepped

    def try_reading(self) -> None:
        """Raise now what would fail at every sample, before any signal is written."""
        for name in {signal.device for signal in self._driven.values()}:
            self._devices[name].connection.clear_watchdog()
        for device in self._devices.values():
            if device.observed:
                device.read = device.connection.reader(device.observed)
                device.read()

    def arm_watchdog(self, name: str) -> None:
        device = self._devices[name]
        if device.watchdog is None and (timeout := device.connection.watchdog_timeout):
            with device:
                device.connection.feed_watchdog()
                device.watchdog, device.fed = timeout, self.now()

    def start(self) -> None:
        for name, device in self._devices.items():
            self._sample(device)
            if device.failure:
                raise device.failure
            if not self._clock.stepped:
                self._threads.append(threading.Thread(target=self._run, args=(device,), name=name, daemon=True))
                self._threads[-1].start()

    def stop(self) -> None:
        """Tell the threads to end. One that is stuck on a dead device is not waited for."""
        self._stopping = True
        self._end = self.now()
        for device in self._devices.values():
            device.wake.set()

    @contextmanager
    def connection(self, name: str) -> Iterator[Connection]:
        """A device's connection, for as long as no sampler is using it."""
        with self._devices[name]:
            yield self._devices[name].connection

    def _run(self, device: _Device) -> None:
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
            self._broken = DeviceError(f"the recorder of {device.connection.name} failed with {cause!r}.")

    def _sample(self, device: _Device) -> None:
        try:
            self._feed(device)
            if device.read is None:
                self._keep_alive(device)
                return
            request = self.now()
            values = device.read()
            reply = self.now()
        except DeviceError as failure:
            device.failure, device.failing_since = failure, min(device.failing_since, self.now())
            self.last_stall = self.now()
            with self._deriver.lock:
                self._deriver.forget(device.connection.name)
                for role in device.roles:
                    self._tracks[role].lost()
                    self.latest[role] = None
            return
        if self._stopping:  # it may already show the rig being made safe
            return
        self._note_pause(device, device.last_request, reply)
        device.last_request = request
        if device.observed.keys() <= self._tracks.keys():
            self._keep(request, reply, values)
        else:
            with self._deriver.lock:
                self._keep(request, reply, {role: value for role, value in values.items() if role in self._tracks})
                for role, since, value in self._deriver.sampled(device.connection.name, request, values):
                    self._keep(since, self.now(), {role: value})
        device.failure, device.failing_since = None, math.inf

    def _keep(self, request: float, reply: float, values: Mapping[str, Value]) -> None:
        for role, value in values.items():
            track = self._tracks[role]
            if self._thinning and track.values and not self._observed[role].is_bool:
                kept = track.values[-1]
                if reply - track.since[-1] < _KEEP_EVERY and not self._thinning.matters(
                    role, kept, value, self.latest, reply
                ):
                    value = kept
            track.sampled(request, reply, value)
        self.latest.update(values)

    def _note_pause(self, device: _Device, start: float, end: float) -> None:
        if not self._clock.stepped and (pause := end - start) > 0:
            if pause > min(max(self._response / 5, 5 * device.usual_pause), self._response):
                self.last_stall = end
            device.usual_pause += (min(pause, self._response) - device.usual_pause) / 50

    def _keep_alive(self, device: _Device) -> None:
        """Some devices close a connection that is idle, and a write that met the closing could not be sent again."""
        if (
            device.written
            and not device.watchdog
            and not self._clock.stepped
            and self.now() - device.used > _KEEP_ALIVE
        ):
            try:
                device.connection.reader({"": device.written})()
                device.is_readable = True
            except DeviceError as problem:
                device.is_readable = bool(device.is_readable) or isinstance(problem, RefusedError)
                device.written = device.written if isinstance(problem, RefusedError) else None
            device.used = self.now()

    def _feed(self, device: _Device) -> None:
        if device.watchdog and self.now() - device.fed > device.watchdog / 4:
            began = self.now()
            device.connection.feed_watchdog()
            if self.now() - device.fed > device.watchdog:
                self._broken = DeviceError(f"the watchdog of {device.connection.name} ran out, so its outputs dropped.")
            device.fed, device.failure, device.failing_since = began, None, math.inf

    def hurry(self, seconds: float) -> None:
        """Sample back to back for a while, because an edge is expected."""
        was_resting = self.now() > self._hurry_until
        self._hurry_until = max(self._hurry_until, self.now() + seconds)
        for device in self._devices.values() if was_resting else ():
            device.wake.set()

    def write(self, signal: Signal, value: Value, role: str | None = None) -> Bracket:
        """Send it once, and return when it acted."""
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
                    track.held_until(request, known_after=False)
                raise
            device.used = reply = self.now()
            device.written = None if device.is_readable is False else signal
        self._note_pause(device, request, reply)
        if role and track:
            track.written(request, reply, value)
            self.latest[role] = value
        return Bracket(request, reply + (signal.update_time or 0.0))

    def idle(self, most: float, *, attentive: bool) -> None:
        """Let a little time pass, and no more than `most`."""
        if self._clock.stepped:
            self._step(most, self._response * (0.04 if attentive else 0.5))
        else:
            if attentive and not self._thinning:
                self.hurry(0.01)
            self._clock.sleep(min(most, 0.002 if attentive else 0.02))
        if self._broken:
            raise self._broken
        if sum(len(track.values) for track in self._tracks.values()) > MOST_CHANGES:
            raise DeviceError(f"the trace is full at {MOST_CHANGES:,} changes. Look for a chattering signal.")

    def _step(self, most: float, usual: float) -> None:
        """Where the simulation vouches that nothing changes, one long step loses no sample and leaves no gap."""
        most = min(most, *((device.watchdog or math.inf) / 4 for device in self._devices.values()))
        if self._has_unseen_write:
            unchanged_until, self._has_unseen_write = self.now(), False
            self._clock.sleep(min(most, usual))
        else:
            unchanged_until = self._clock.step(min(most, _LONGEST_STEP), usual) - self._origin
        lost = {role for device in self._devices.values() if device.failure for role in device.roles}
        for name, device in self._devices.items():
            self._deriver.forget(name)
            for role in device.roles:
                if role not in lost:
                    self._tracks[role].vouched(unchanged_until)
        for device in self._devices.values():
            self._sample(device)

    def raise_if_lost(self) -> None:
        """Reads may reconnect, but not for longer than the device's timeout."""
        for device in self._devices.values():
            if (failure := device.failure) and self.now() - device.failing_since > device.connection.device.timeout:
                raise failure

    @property
    def switchings(self) -> int:
        """How often the roles that are on or off have changed."""
        return sum(len(self._tracks[role].values) for role, signal in self._observed.items() if signal.is_bool)

    def sampled_since(self, role: str, time: float) -> bool:
        return self._tracks[role].last_request >= time

    def values_since(self, time: float) -> dict[str, Value | None]:
        """None for a role whose device has not answered since."""
        return {role: value if self.sampled_since(role, time) else None for role, value in self.latest.items()}

    def all_sampled_since(self, time: float) -> bool:
        return all(self.sampled_since(role, time) and self.latest[role] is not None for role in self._observed)

    def became(self, role: str, holds: Callable[[Value], bool]) -> Bracket:
        """When the role last came to meet the condition."""
        track = self._tracks[role]
        with self.connection(self._observed[role].device), self._deriver.lock:
            index = next(i for i in reversed(range(len(track.values))) if holds(track.values[i]))
            while index and holds(track.values[index - 1]):
                index -= 1
            return Bracket(track.until[index - 1] if index else -math.inf, track.since[index])

    def trace(self) -> Trace:
        """What has been recorded so far."""
        for thread in self._threads if self._stopping else ():
            thread.join()
        channels = {}
        end = self.now() if self._end is None else self._end
        for role, track in self._tracks.items():
            with self.connection({**self._driven, **self._observed}[role].device), self._deriver.lock:
                if role not in self._observed:
                    track.held_until(end, known_after=True)
                if track.values:
                    channels[role] = track.channel(end)
        return Trace(channels, 0.0, end)
