"""Tests of `serve` over HTTP: access control, that it never writes to a device, and what it records."""

import hashlib
import io
import os
import re
import socket
import sqlite3
import ssl
import subprocess
import sys
from urllib.parse import urlsplit

import pypdf
import pytest
from PIL import Image

from machines import MACHINES
from machines.builders import machine, stop, with_column_only
from page.browsing import Client, served
from plcsafety import open_log
from rigs.served import ROOMY, behind_proxies
from support import Command, posix_only, write_project
from wire import modbus_writes, s7_writes

INJECTION = "<img src=x onerror=alert(1)> =1+1 '; --"
GETS = ["", "page.js", "page.css", "events", "machine", "records", "records/1", "report.pdf", "nothing"]


def picture(kind="JPEG", size=(40, 20), **more):
    content = io.BytesIO()
    Image.new("RGB", size, "red").save(content, kind, **more)
    return content.getvalue()


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    cli = Command(tmp_path_factory.mktemp("page"))
    path = write_project(cli.folder, stop(limits=ROOMY, checklist=["Firmly mounted?"]))
    with served(cli, "serve", path, "--simulate", "--port", 0) as (url, _):
        yield Client(url)


def start_run(client, test="it", **more):
    client("runs", {"test": test, **more})
    return f"runs/{client.run('running')['number']}"


def test_every_request_needs_the_token(page):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", page.base) and len(page.query) > 25
    for query in ("", "token=", page.query[:-1], page.query + "x", "token=%ff%00"):
        assert {page.status(path, query=query) for path in GETS} == {403}
        assert page.status("runs", {"test": "it"}, query=query) == 403
    assert page.status("") == 200


def test_a_foreign_host_or_origin_is_refused(page):
    port = urlsplit(page.base).port
    for host in ("example.invalid", f"example.invalid:{port}", "127.0.0.1:1", f"x@127.0.0.1:{port}", "127.0.0.1:x"):
        assert page.status("", Host=host) == 403
    for origin in ("null", "http://example.invalid", "http://127.0.0.1:1", f"https://127.0.0.1:{port}"):
        assert page.status("desk/fault", {"fault": None}, Origin=origin) == 403
    assert page.status("", Host=f"localhost:{port}", Origin=f"http://localhost:{port}") == 200


def test_an_upload_must_be_a_photo_of_a_fair_size(page):
    run = start_run(page)
    svg = b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'
    for content in (b"", svg, b"\xff\xd8\xff" + svg, picture("PNG")[:60], picture("TIFF")):
        assert page.status(f"{run}/photos/0", content, "PUT") == 415
    with socket.create_connection(("127.0.0.1", urlsplit(page.base).port)) as raw:
        head = f"PUT /{run}/photos/0?{page.query} HTTP/1.1\r\nHost: {urlsplit(page.base).netloc}\r\n"
        raw.sendall(f"{head}Content-Length: 99000000\r\n\r\n".encode())
        assert raw.recv(12) == b"HTTP/1.1 413"
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "Maker of the phone"  # it was held upright
    page(f"{run}/photos/0", picture(size=(4000, 2000), exif=exif) + b"a stowaway", "PUT")
    kept = page(f"{run}/photos/0")
    assert Image.open(io.BytesIO(kept)).size == (800, 1600) and b"stowaway" not in kept and b"Maker" not in kept
    assert page.status(f"{run}/photos/1", picture(), "PUT") == 409
    page(f"{run}/end", {"wish": "finish"})
    page.run("done")


def test_wrong_and_late_requests_change_nothing(page):
    for body in (b"{", [], {"test": 1}, {"test": "it", "mode": "arm"}, {"test": "it", "tester": "x" * 201}):
        assert page.status("runs", body) == 400
    assert page.status("runs", {"test": "other"}) == page.status("desk/fault", {"fault": "other"}) == 409
    first = start_run(page)
    assert page.status("runs", {"test": "it"}) == page.status("machine") == 409
    page(f"{first}/end", {"wish": "finish"})
    assert page.run("done")["result"]["verdict"] == "inconclusive"
    second = start_run(page)
    assert page.status(f"{first}/end", {"wish": "finish"}) == page.status(f"{first}/sheet/0", {"answer": True}) == 409
    page(f"{second}/end", {"wish": "finish"})
    page.run("done")


@pytest.mark.parametrize(
    ("project", "reason"),
    [
        (
            machine("two_hand", ["button_1", "button_2"], ["output_on"], {**ROOMY, "synchronous_time": "2 s"}),
            "synchronous_time is 2 s, and ISO 13851, type III allows at most 500 ms.",
        ),
        (with_column_only(stop(limits=ROOMY), "feedback_closed"), "The test names the role 'feedback_closed'"),
    ],
    ids=["limit", "role"],
)
def test_a_run_that_cannot_pass_says_so_at_each_start_and_can_be_finished(cli, tmp_path, project, reason):
    with served(cli, "serve", write_project(tmp_path, project), "--simulate", "--port", 0) as (url, _):
        client = Client(url)
        for request, phase in (("pause", "paused"), ("finish", "done")):
            run = start_run(client)
            assert client.run("running")["notices"][0].startswith(f"This run cannot pass. {reason}")
            client(f"{run}/end", {"wish": request})
            result = client.run(phase)["result"]
    assert (result["verdict"], result["record"]) == ("inconclusive", 1)


def test_the_page_never_writes_to_a_device(cli, tmp_path):
    with (
        behind_proxies(tmp_path, stop(limits=ROOMY)) as (_, proxies),
        served(cli, "serve", "project.yaml", "--port", 0) as (url, _),
    ):
        client = Client(url)
        assert client.until("live", lambda live: live["values"])["values"]["in_guard_clear"] is False
        assert client("machine")["functions"][0]["verdict"] in ("met", "unknown")
        assert client("report.pdf").startswith(b"%PDF")
        assert client.status("desk", {"test": "it", "control": 0, "on": True}) == 404
        assert client.status("desk/fault", {"fault": None}) == 404
        client(f"{start_run(client)}/end", {"wish": "finish"})
        client.run("done")
        proxies["plc"].spoil = lambda request, reply: []  # it hangs
        assert "out_output_on" not in client.until("live", lambda live: "plc" in live["problem"])["values"]
    assert all(proxy.exchanges for proxy in proxies.values())
    assert s7_writes(proxies["plc"]) + modbus_writes(proxies["rig"]) == []


def test_photos_outlive_a_crash_lie_under_the_hash_and_reach_the_report(cli, tmp_path):
    path = write_project(tmp_path, stop(limits=ROOMY, checklist=["Firmly mounted?", INJECTION]))
    with served(cli, "serve", path, "--simulate", "--port", 0) as (url, process):
        client = Client(url)
        run = start_run(client, tester=INJECTION)
        client(f"{run}/photos/0", picture("PNG"), "PUT")
        client(f"{run}/sheet/0", {"answer": True, "note": INJECTION})
        process.kill()
    with served(cli, "serve", path, "--simulate", "--port", 0) as (url, _):
        client = Client(url)
        assert client.until("state", bool)["tests"][0]["paused"]
        client(f"{start_run(client)}/end", {"wish": "pause"})
        assert client.run("paused")["result"]["record"] is None
        run = start_run(client)
        client(f"{run}/sheet/1", {"answer": False})
        client(f"{run}/end", {"wish": "pause"})
        assert client.run("done")["result"] | {"findings": []} == {"verdict": "fail", "record": 1, "findings": []}
        photo, html, pdf = client("records/1/photos/0"), client("report.html").decode(), client("report.pdf")
        assert client("records/1/charts/0").startswith(b"<svg")
    record = open_log(path).record(1)
    assert (record.tester, record.evidence, record.checklist[0].note) == (INJECTION, "simulated", INJECTION)
    assert record.checklist[0].photo == photo and "data:image/jpeg" in html and "<img" not in html
    assert [image.image.size for sheet in pypdf.PdfReader(io.BytesIO(pdf)).pages for image in sheet.images] == [
        (40, 20)
    ]
    with sqlite3.connect(open_log(path).path) as log:
        log.executescript("DROP TRIGGER no_update; UPDATE records SET body = replace(body, '/9j/4', '/9j/5')")
    assert "altered" in cli("log", "verify", path, exit=1).stdout


def test_a_no_that_came_just_before_a_crash_is_filed_as_a_failure(cli, tmp_path):
    path = write_project(tmp_path, stop(limits=ROOMY, checklist=["Firmly mounted?"]))
    with served(cli, "serve", path, "--simulate", "--port", 0) as (url, process):
        client = Client(url)
        client(f"{start_run(client)}/sheet/0", {"answer": False})
        process.kill()
    with served(cli, "serve", path, "--simulate", "--port", 0) as (url, _):
        start_run(Client(url), anew=True)
    assert open_log(path).record(1).verdict == "fail"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has more than one loopback address")
def test_another_host_takes_tls(cli, tmp_path):
    path = write_project(tmp_path, MACHINES["guard"])
    with served(cli, "serve", path, "--simulate", "--port", 0, "--host", "127.0.0.2") as (url, process):
        address = urlsplit(url)
        certificate = ssl.get_server_certificate((address.hostname, address.port))
        assert (
            hashlib.sha256(ssl.PEM_cert_to_DER_cert(certificate)).digest().hex(" ").upper() in process.stderr.readline()
        )
        assert Client(url, ssl.create_default_context(cadata=certificate)).status("") == 200
        with pytest.raises(OSError):
            Client(url.replace("https", "http")).status("")
        assert "cannot listen on 127.0.0.2" in cli.refused("serve", path, "--host", "127.0.0.2", "--port", address.port)


@posix_only
def test_a_terminal_gets_a_qr_code_and_a_stop_files_the_run(cli, tmp_path):
    cli.env["BROWSER"] = "true"
    ours, theirs = os.openpty()
    with cli.start("demo", "--serve", stdout=theirs) as process, os.fdopen(ours, encoding="utf-8") as screen:
        try:
            start_run(Client(screen.readline().split()[1]), "zones")
            assert "█" in screen.readline()
        finally:
            process.terminate()
    assert process.returncode == 0
    assert open_log(tmp_path / "plcsafety-demo" / "cell.yaml").record(1).verdict == "inconclusive"


def test_no_other_command_loads_the_server(examples):
    code = "import sys, plcsafety.cli, plcsafety; plcsafety.run_tests('demo.yaml', 'zones', mode='simulate'); "
    code += "print({'starlette', 'uvicorn', 'segno', 'ifaddr'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=examples, text=True).strip() == "set()"
