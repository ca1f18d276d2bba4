"""What open pages are told, as server-sent events. Each is put into words once, however many pages there are."""

import asyncio
import json
import threading
import time
from collections.abc import AsyncIterator

from plcsafety.language.translation import translate_text
from plcsafety.page.machine_service import MachineService

_PACE = 0.04  # seconds
_HEARTBEAT = 0.4


class Events:
    def __init__(self, station: MachineService, stopping: threading.Event) -> None:
        self._station, self._stopping = station, stopping
        self._version, self._made = -1, -_PACE
        self._state = self._live = ""

    def _refresh(self) -> None:
        station, now = self._station, time.perf_counter()
        if (version := station.version) != self._version:
            self._version, self._state = version, json.dumps(station.to_json())
        if now - self._made >= _PACE / 2:
            values, problem = station.signals()
            positions = station.desk.positions() if station.desk else {}
            self._made, self._live = (
                now,
                json.dumps({"values": values, "problem": translate_text(problem), "positions": positions}),
            )

    async def stream(self) -> AsyncIterator[str]:
        """A `live` event's id is the laptop's time, by which a page knows one that was held up on its way."""
        state, live, sent = "", "", 0.0
        while not self._stopping.is_set():
            self._refresh()
            text, now = "", time.perf_counter()
            if self._state != state:
                text += f"event: state\ndata: {(state := self._state)}\n\n"
            if text or self._live != live or now - sent >= _HEARTBEAT:
                text, sent = f"{text}event: live\nid: {1000 * now:.0f}\ndata: {(live := self._live)}\n\n", now
                yield text
            await asyncio.sleep(_PACE - time.perf_counter() % _PACE)  # all pages wake together
