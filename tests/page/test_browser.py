"""Chromium does whole tests against the simulated cell, by keyboard."""

import signal

import pytest

from page.browsing import DESKTOP, PHONE, Hands, needs_chromium, page_at, served
from page.test_serve import INJECTION, picture
from plcsafety import open_log
from support import example, posix_only, thorough_only, write_project

pytestmark = [needs_chromium, pytest.mark.long]
MUTING = {"curtain clear": True, "sensor 1": False, "sensor 2": False}
ZONES = dict.fromkeys(["front_door", "estop_panel"], True)


def widths(usual):
    sizes = {"phone": PHONE, "desktop": DESKTOP}
    return pytest.mark.parametrize(
        "size",
        [pytest.param(size, id=name, marks=() if name in usual else thorough_only) for name, size in sizes.items()],
    )


@pytest.fixture
def project(tmp_path):
    """The demo, with limits that a busy computer keeps and a small matrix."""
    demo = example("demo.yaml")
    muting, zones = demo["tests"]["infeed_muting"], demo["tests"]["zones"]
    muting["limits"] |= {"response_time": "200 ms", "max_muting_time": "6 s"}
    zones |= {"limits": {"response_time": "200 ms"}, "checklist": [INJECTION], "effects": {}}
    zones["matrix"] = {"front_door": ["spindle"], "estop_panel": ["spindle", "loader"]}
    return write_project(tmp_path, demo | {"tests": {"infeed_muting": muting, "zones": zones}})


def fits(page, size):
    return page.evaluate("document.documentElement.scrollWidth") <= size["width"]


@widths(["phone"])
def test_a_sound_machine(cli, project, size):
    with served(cli, "serve", project, "--simulate", "--port", 0) as (url, _), page_at(url, size) as page:
        hands = Hands(page)
        hands.expect(page.locator("#glance")).to_contain_text("6ES7136-6BA00-0CA0")
        assert page.locator("#glance tr", has_text="SF2").inner_text().endswith("✓ met") and fits(page, size)
        hands.begin("infeed_muting", INJECTION)
        hands.work(MUTING)
        assert page.locator("#steps li", has_text="✓ seen").count() == 11 and fits(page, size)
        assert page.evaluate("tones >= 6 && felt.length >= 6")
        assert hands.finish() == "✓ pass"
        hands.begin("zones", INJECTION)
        assert page.locator("#grid td").all_inner_texts() == ["x?", "?", "x?", "x?"]
        hands.work(ZONES)
        assert [text.isdigit() or text for text in page.locator("#grid td").all_inner_texts()] == [
            True,
            "·",
            True,
            True,
        ]
        hands.press("✓ Yes")
        page.get_by_label("Photo").set_input_files({"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture()})
        hands.expect(page.locator("#photo-0 img")).to_have_js_property("naturalWidth", 40)
        page.locator("#note-0").fill(INJECTION)
        assert hands.finish() == "✓ pass"
        page.get_by_role("link", name="Record 2").press("Enter")
        hands.expect(page.locator("#records img.chart").first).not_to_have_js_property("naturalWidth", 0)
        assert page.locator("#records").inner_text().count(INJECTION) == 4 and fits(page, size)
        with page.expect_download(timeout=120_000) as download:
            hands.press("Download the report, PDF")
        assert download.value.path().read_bytes().startswith(b"%PDF")
    assert [(r.verdict, r.evidence, r.tester) for r in open_log(project).records()] == [
        ("pass", "simulated", INJECTION)
    ] * 2


@widths(["desktop"])
def test_a_machine_with_a_fault(cli, project, size):
    with served(cli, "serve", project, "--simulate", "--port", 0) as (url, _), page_at(url + "#test", size) as page:
        hands = Hands(page)
        for test, fault, at_rest in (
            ("infeed_muting", "one-sensor-mutes", MUTING),
            ("zones", "outputs-swapped", ZONES),
        ):
            with page.expect_response(lambda response: "desk/fault" in response.url):
                page.get_by_label("Fault of the simulated machine").select_option(fault)
            hands.begin(test)
            hands.work(at_rest, lambda: page.locator("#failures p").count())
            hands.expect(page.locator("#steps li", has_text="✗ failed").first).to_be_visible()
            cells = page.locator("#grid td").all_inner_texts()
            assert hands.finish() == "✗ fail"
        assert cells[:2] == ["✗on", "✗off"]
        assert [400, 120, 400] in page.evaluate("felt")


@posix_only
@widths(["desktop"])
def test_a_reload_and_a_dropped_connection_midway(cli, project, size):
    with served(cli, "serve", project, "--simulate", "--port", 0) as (url, process), page_at(url, size) as page:
        hands, seen = Hands(page), page.locator("#steps li[data-state=seen]")
        for test, at_rest in (("infeed_muting", MUTING), ("zones", ZONES)):
            hands.begin(test)
            hands.work(at_rest, seen.count)
            page.reload()
            hands.expect(seen.first).to_be_visible()
            process.send_signal(signal.SIGSTOP)  # the silence of a lost radio link, with no word from the socket
            try:
                hands.expect(page.get_by_role("alert").filter(has_text="No connection")).to_be_visible()
                assert set(page.locator("[data-signal]").all_text_contents()) == {"? unknown"}
            finally:
                process.send_signal(signal.SIGCONT)
            page.route("**/sheet?*", lambda route: route.abort())
            page.get_by_label("Note on the whole run").fill("typed with no link")
            page.keyboard.press("Tab")
            hands.expect(page.locator("#problem")).to_contain_text("did not reach the laptop")
            page.unroute("**/sheet?*")
            hands.expect(page.locator("#lost")).to_be_hidden()
            hands.expect(page.locator("#outputs")).not_to_contain_text("unknown")
            hands.work(at_rest)
            if test == "zones":
                hands.press("✓ Yes")
                hands.expect(page.get_by_role("button", name="✓ Yes")).to_have_attribute("aria-pressed", "true")
            assert hands.finish() == "✓ pass"
    assert [record.details["note"] for record in open_log(project).records()] == ["typed with no link"] * 2
