"""Starts `plcsafety serve`, and uses it as an HTTP client or as an operator who follows the page."""

import json
import re
import shutil
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium: apt-get install chromium")
PHONE, DESKTOP = {"width": 375, "height": 667}, {"width": 1280, "height": 800}
_SPY = """
window.felt = [];
navigator.vibrate = (pattern) => felt.push(pattern);
const start = OscillatorNode.prototype.start;
window.tones = 0;
OscillatorNode.prototype.start = function (at) { tones++; start.call(this, at); };
"""


@contextmanager
def served(cli, *arguments):
    """Yields the address and the process."""
    with cli.start(*arguments) as process:
        try:
            word, _, url = process.stdout.readline().strip().partition(" ")
            assert word == "ready", process.stderr.read()
            yield url, process
        finally:
            process.terminate()
        assert "Traceback" not in process.stderr.read()


class Client:
    def __init__(self, url, context=None):
        self.base, _, self.query = url.partition("?")
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
        )

    def open(self, path, body=None, method=None, query=None, **headers):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        request = urllib.request.Request(
            f"{self.base}{path}?{self.query if query is None else query}", data, headers, method=method
        )
        try:
            return self._opener.open(request, timeout=120)
        except urllib.error.HTTPError as refusal:
            return refusal

    def status(self, *arguments, **more):
        with self.open(*arguments, **more) as response:
            return response.status

    def __call__(self, *arguments, **more):
        with self.open(*arguments, **more) as response:
            content = response.read()
            assert response.status == 200, content
            return json.loads(content) if response.headers["content-type"] == "application/json" else content

    def until(self, event, condition):
        """Return the first event of that kind that meets the condition."""
        with self.open("events") as stream:
            for count, line in enumerate(stream):
                assert count < 20_000, "it never came"
                if line == f"event: {event}\n".encode():
                    data = json.loads(next(each for each in stream if each.startswith(b"data: "))[6:])
                    if condition(data):
                        return data
        raise AssertionError("the stream ended")

    def run(self, *phases):
        return self.until("state", lambda state: state["run"] and state["run"]["phase"] in phases)["run"]


@contextmanager
def page_at(url, size):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport=size)
        problems = []
        page.on("pageerror", problems.append)
        page.on("console", lambda message: "Content Security" in message.text and problems.append(message.text))
        origin = url.partition("?")[0]
        page.on("request", lambda request: request.url.startswith((origin, "blob:")) or problems.append(request.url))
        page.add_init_script(_SPY)
        page.goto(url)
        yield page
        browser.close()
    assert problems == []


class Hands:
    """An operator who does what the current step says, using only the keyboard."""

    def __init__(self, page):
        from playwright.sync_api import expect

        self.page = page
        self.expect = expect

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).press("Enter")

    def put(self, name, is_on, then=0.3):
        """Set a switch, and wait `then` seconds so that the machine sees it."""
        control = self.page.locator("#controls").get_by_role("button", name=name, exact=True)
        if control.get_attribute("aria-pressed") != str(is_on).lower():
            control.press("Space")
            self.expect(control).to_have_attribute("aria-pressed", str(is_on).lower())
            self.page.wait_for_timeout(1000 * then)

    def begin(self, test, name="A. Tester"):
        self.page.get_by_role("link", name="Test", exact=True).press("Enter")
        self.page.get_by_label("Your name").fill(name)
        self.press(f"Start {test}")
        self.expect(self.page.locator("#steps li").first).to_be_visible()

    def start_machine(self, at_rest):
        self.put("hold reset", False)
        for name, is_on in at_rest.items():
            self.put(name, is_on)
        if any("off" in text and "lamp" not in text for text in self.page.locator("#outputs span").all_inner_texts()):
            self.put("hold reset", True)
            self.put("hold reset", False, 0.5)

    def follow(self, text, guard):
        actions = {
            r"[Cc]over sensor (\d)|within [\d.]+ \w+ sensor (\d)": lambda n: self.put(f"sensor {n}", True, 0.15),
            r"[Uu]ncover sensor (\d)": lambda n: (setattr(self, "last", n), self.put(f"sensor {n}", False)),
            r"cover it (again)": lambda _: self.put(f"sensor {self.last}", True),
            r"uncover the (sensors)": lambda _: [self.put(f"sensor {n}", False) for n in (1, 2)],
            r"([Pp]ut) the rod": lambda _: self.put("curtain clear", False),
            r"trip (\w+) alone": lambda name: (setattr(self, "guard", name), self.put(name, False, 0.9)),
            r"([Tt]ake it out|restore it)": lambda _: self.put(self.guard, True),
            r"wait more than ([\d.]+) s|all for more than ([\d.]+) s": lambda s: self.page.wait_for_timeout(
                1000 * float(s) + 400
            ),
            r"Wait (\d) s|holding for (\d) s": lambda s: self.page.wait_for_timeout(1000 * int(s)),
            r"(Hold) reset down": lambda _: self.put("hold reset", True),
        }
        self.guard = guard
        found = [
            (m.start(), act, m[m.lastindex])
            for words, act in actions.items()
            for m in re.finditer(rf"\b(?:{words})", text)
        ]
        for _, act, word in sorted(found, key=lambda each: each[0]):
            act(word)
        self.page.wait_for_timeout(400)

    def work(self, at_rest, until=lambda: False):
        """Step by step, and a step again if it did not count."""
        for _ in range(60):
            self.start_machine(at_rest)
            text = self.page.locator("#step .text").inner_text()
            if "No step is left" in text or until():
                return
            self.follow(text, next(iter(at_rest)))
        raise AssertionError(self.page.locator("#steps").inner_text())

    def finish(self):
        self.press("Finish and record")
        verdict = self.page.locator("#outcome .verdict")
        self.expect(verdict).to_be_visible()
        return verdict.inner_text()
