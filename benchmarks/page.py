"""Benchmarks of the page: how soon it shows a change (needs Chromium), and how it slows the sampling."""

import json
import random
import shutil
import subprocess
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from statistics import median

import yaml

from measure import EXAMPLES, PLCSAFETY, Row
from plcsafety import load_project
from plcsafety.connectors.survey import connection_to
from plcsafety.runs.simulation import build_cell
from plcsafety_simulators.cell import SimulatedCell
from plcsafety_simulators.traits import Traits

_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))
_STAMP = """() => new MutationObserver(() => stamps.push(Date.now()))
    .observe(document.querySelector("td[data-signal=muting_1]"), {childList: true}, window.stamps = [])"""


@contextmanager
def _served(folder: Path) -> Iterator[tuple[str, SimulatedCell]]:
    """Run `serve` in its own process, connected to simulators that run in this one."""
    demo = yaml.load((EXAMPLES / "demo.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)
    project = load_project(EXAMPLES / "demo.yaml")
    with build_cell(project, project.devices, ["infeed_muting"], Traits()) as cell:
        for name, device in cell.project.devices.items():
            demo["devices"][name]["port"] = device.port
        path = folder / "demo.yaml"
        path.write_text(yaml.safe_dump(demo), encoding="utf-8")
        command = [PLCSAFETY, "serve", path, "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
            try:
                yield process.stdout.readline().split()[1], cell
            finally:
                process.terminate()


def _start_a_test(url: str) -> None:
    _OPENER.open(url.replace("/?", "/runs?"), json.dumps({"test": "infeed_muting"}).encode()).close()
    time.sleep(2)


def delay(folder: Path) -> Iterator[Row]:
    from playwright.sync_api import sync_playwright

    with _served(folder) as (url, cell), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"{url}#signals")
        page.wait_for_selector("td[data-signal=muting_1]:has-text('off')")
        with closing(connection_to(cell.project, "rig_io", {})) as rig:
            for when in ("between tests", "during a test"):
                page.evaluate(_STAMP)
                delays = []
                for number in range(40):
                    time.sleep(0.05 + random.random() / 2)
                    page.evaluate("stamps.length = 0")
                    written = time.time()
                    rig.write(cell.project.signals["muting_1"], number % 2 == 0)
                    time.sleep(0.5)
                    delays.append(page.evaluate("stamps[0]") / 1000 - written)
                yield Row(f"A change reaches Chromium {when}, worst of 40", max(delays), "the limit", 0.2, 1)
                if when == "between tests":
                    _start_a_test(url)


def _listen(stream: Iterator[bytes]) -> None:
    with suppress(Exception):  # The main thread closes the stream.
        for _ in stream:
            pass


def five_pages(folder: Path) -> Iterator[Row]:
    """Each page is only a reader of the events, because drawing on a phone costs the server nothing."""
    with _served(folder) as (url, cell):
        requests = 0
        access = cell.plant.access

        def counted(**options: bool) -> object:
            nonlocal requests
            requests += 1
            return access(**options)

        cell.plant.access = counted
        _start_a_test(url)
        periods: dict[int, list[float]] = {0: [], 5: []}
        for pages in (0, 5) * 5:
            with ExitStack() as stack:
                for _ in range(pages):
                    stream = stack.enter_context(_OPENER.open(url.replace("/?", "/events?")))
                    threading.Thread(target=_listen, args=(stream,), daemon=True).start()
                before = requests
                for number in range(6):
                    cell.plant.act({"muting_1": number % 2 == 0})
                    time.sleep(0.5)
                periods[pages].append(3 / (requests - before))
        yield Row(
            "Time between requests in a test, five pages open", median(periods[5]), "none open", median(periods[0]), 1.1
        )
