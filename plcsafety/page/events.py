"""Sends updates to the open pages as server-sent events.

A `state` event has the project, its tests and the run. A `live` event has the signals' values.
Each is encoded once, however many pages are open.
"""

import asyncio
import json
import threading
import time
from collections.abc import AsyncIterator

from plcsafety.language.translation import translate_text
from plcsafety.page.machine_service import MachineService

_INTERVAL = 0.04  # seconds between two checks for changes
_HEARTBEAT = 0.4  # seconds after which an unchanged `live` event is sent again


class EventSource:
    """Holds the latest data of both events, and streams them until `stopping` is set."""

    def __init__(self, service: MachineService, stopping: threading.Event) -> None:
        self._service = service
        self._stopping = stopping
        self._state_json = ""
        self._state_version = -1
        self._live_json = ""
        self._live_encoded_at = -_INTERVAL

    def _refresh(self) -> None:
        service = self._service
        now = time.perf_counter()
        version = service.version
        if version != self._state_version:
            self._state_json = json.dumps(service.to_json())
            self._state_version = version
        if now - self._live_encoded_at >= _INTERVAL / 2:
            values, problem = service.live_values()
            positions = service.panel.positions() if service.panel else {}
            live = {"values": values, "problem": translate_text(problem), "positions": positions}
            self._live_json = json.dumps(live)
            self._live_encoded_at = now

    async def stream(self) -> AsyncIterator[str]:
        """Yield the events for one page.

        The id of a `live` event is this computer's time in ms, so the page can detect a delay.
        """
        sent_state = ""
        sent_live = ""
        sent_at = 0.0
        while not self._stopping.is_set():
            self._refresh()
            now = time.perf_counter()
            text = ""
            if self._state_json != sent_state:
                sent_state = self._state_json
                text += f"event: state\ndata: {sent_state}\n\n"
            if text or self._live_json != sent_live or now - sent_at >= _HEARTBEAT:
                sent_live = self._live_json
                sent_at = now
                yield f"{text}event: live\nid: {1000 * now:.0f}\ndata: {sent_live}\n\n"
            # All streams wake at the same moment, so that they share one refresh.
            await asyncio.sleep(_INTERVAL - time.perf_counter() % _INTERVAL)
