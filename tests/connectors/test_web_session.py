"""Trust, passwords, tokens and signals of the Web API connector, and peers that misbehave."""

import json
import os
import signal
from contextlib import closing

import pytest

from connectors.web import live, password, project, scanned  # noqa: F401
from plcsafety import DeviceError, InputError, load_project
from plcsafety.connectors.survey import connection_to
from support import codes, eventually, posix_only, write_project
from web_wire import PASSWORD, PEM, Error, WebCpu, certificate, http, module, station
from wire import Listener


def colons(fingerprint):
    return bytes.fromhex(fingerprint).hex(":").upper()


@pytest.mark.parametrize("trust", [[], ["--fingerprint", "AB" * 32], ["--certificate", "other.pem"]])
def test_an_untrusted_certificate_is_exit_3_before_anything_is_sent(cli, tmp_path, trust):
    (tmp_path / "other.pem").write_bytes(certificate()[1].public_bytes(PEM))
    with WebCpu() as cpu:
        for command in (["scan"], ["init", "--from"]):
            result = cli(*command, cpu.url, "--user", "eng", *trust, exit=3)
            assert f'fingerprint: "{colons(cpu.fingerprint)}"' in result.stderr
    assert cpu.requests == [] and not (tmp_path / "plcsafety.yaml").exists()


def test_each_way_to_trust_it(tmp_path):
    authority = certificate("Plant CA")
    (tmp_path / "ca.pem").write_bytes(authority[1].public_bytes(PEM))
    for identity, trusted_by_authority in (
        (certificate(issuer=authority), True),
        (certificate(issuer=authority, host="127.0.0.2"), False),
        (certificate(issuer=authority, years=(2010, 2012)), False),
        (certificate(issuer=certificate("Plant CA")), False),
    ):
        (tmp_path / "own.pem").write_text(identity[1].public_bytes(PEM).decode(), encoding="utf-16", newline="\r\n")
        with WebCpu(identity=identity) as cpu:
            states = [
                scanned(cpu, **{"fingerprint": None, **trust}).devices[0].inventory.state
                for trust in (
                    {"fingerprint": cpu.fingerprint},
                    {"fingerprint": colons(cpu.fingerprint)},
                    {"certificate": tmp_path / "own.pem"},
                    {"certificate": tmp_path / "ca.pem"},
                )
            ]
        assert states == ["run"] * 3 + ["run" if trusted_by_authority else "unreachable"]


def test_a_projects_certificate_is_beside_it(cli, tmp_path):
    (tmp_path / "sub").mkdir()
    with WebCpu() as cpu:
        (tmp_path / "cpu.pem").write_bytes(cpu.certificate.public_bytes(PEM))
        cli("init", "sub/new.yaml", "--from", cpu.url, "--user", "eng", "--certificate", "cpu.pem")
        cli("scan", "sub/new.yaml")
    (tmp_path / "cpu.pem").write_text("nothing")
    assert "certificate" in cli.refused("scan", "sub/new.yaml")


def with_a_test(folder, cpu, **device):
    cpu.tags = {'"Door"': False, '"Reset"': False, '"Motor"': False}
    signals = {
        "door": {"tag": "Door", "safe": False},
        "reset": {"tag": "Reset", "safe": False},
        "motor": {"tag": "Motor"},
    }
    path = project(folder, cpu, signals=signals, **device)
    test = "{procedure: stop, function: SF, limits: {response_time: 1 s}, drive: {guard_clear: door, reset: reset}, "
    path.write_text(path.read_text() + f"tests:\n  a: &a {test}observe: {{output_on: motor}}}}\n  b: *a\n")
    return path


@pytest.mark.parametrize(
    "command", [["scan"], ["test", "--arm"], ["test", "--observe", "1s"], ["watch", "--for", "1s"]]
)
def test_a_wrong_password_is_sent_once_and_shown_nowhere(cli, tmp_path, command):
    cli.env["PLCSAFETY_PASSWORD"] = "wr0ng-pass"
    with WebCpu() as cpu:
        result = cli(command[0], with_a_test(tmp_path, cpu), *command[1:], exit=3)
    assert [call["method"] for (call,) in cpu.requests] == ["Api.Login"] and "login failed" in result.stderr
    assert "wr0ng" not in result.stdout + result.stderr
    assert not any(b"wr0ng" in path.read_bytes() for path in tmp_path.iterdir())


@pytest.mark.long
def test_only_arm_writes_and_the_password_is_in_no_file(cli, tmp_path):
    with WebCpu() as cpu:
        path = with_a_test(tmp_path, cpu)
        cli("init", "new.yaml", "--from", cpu.url, "--user", "eng", "--fingerprint", cpu.fingerprint)
        cli("report", path, "--live", "-o", "report.html")
        cli("watch", path, "--once")
        cli("test", path, "--observe", "200ms", exit=3)
        assert cpu.calls("PlcProgram.Write") == []
        cli("test", path, "a", "--arm", exit=3)  # nothing answers the reset
    assert ('"Door"', True) in cpu.written and cpu.written[-2:] == [('"Door"', False), ('"Reset"', False)]
    assert not cpu.tokens and not any(b"s3cret" in file.read_bytes() for file in tmp_path.iterdir())


def test_password_env_names_the_only_variable_that_is_read(cli, tmp_path):
    with WebCpu() as cpu:
        path = project(tmp_path, cpu, password_env="PRESS_PASSWORD")
        assert "PRESS_PASSWORD" in cli.refused("scan", path) and cpu.requests == []
        cli.env |= {"PRESS_PASSWORD": PASSWORD, "PLCSAFETY_PASSWORD": "another"}
        cli("scan", path)


@posix_only
def test_at_a_terminal_it_asks_once_and_does_not_echo(cli, tmp_path):
    del cli.env["PLCSAFETY_PASSWORD"]
    ours, theirs = os.openpty()
    with WebCpu() as cpu:
        arguments = "test", with_a_test(tmp_path, cpu), "--observe", "200ms"
        with cli.start(*arguments, stdin=theirs, start_new_session=True) as process:
            assert process.stderr.read(11) == "Password of"
            os.write(ours, PASSWORD.encode() + b"\n")
            assert "Password" not in "".join(process.communicate(timeout=120))
    os.set_blocking(ours, False)
    with pytest.raises(BlockingIOError):
        os.read(ours, 100)
    assert cpu.calls("PlcProgram.Read") and not cpu.tokens


@pytest.mark.parametrize(
    "device", [{"password": "hunter2"}, {"password_env": "hunter2!"}, {"fingerprint": "hunter2"}, {"verify": "false"}]
)
def test_a_password_in_a_project_is_refused_and_not_repeated(cli, tmp_path, device):
    settings = {"connector": "s7-web", "host": "127.0.0.1", "user": "eng", **device}
    said = cli.refused("scan", write_project(tmp_path, {"devices": {"plc": settings}}))
    assert next(iter(device)) in said and "hunter2" not in said


@pytest.mark.parametrize("url", ["https://eng:hunter2@127.0.0.1", "https://127.0.0.1/?password=hunter2"])
def test_a_password_in_a_url_is_refused_and_not_repeated(cli, url):
    assert "hunter2" not in cli.refused("scan", url) + cli.refused("init", "--from", url)


def test_with_no_user_it_says_which_right_one_needs(cli):
    with WebCpu() as cpu:
        result = cli.json("scan", cpu.url, "--fingerprint", cpu.fingerprint, exit=3)
    assert "read_diagnostics" in result["findings"][0]["message"] and cpu.calls("Api.Login") == []
    assert [result["devices"][0][key] for key in ("state", "safety_mode", "signature")] == ["unknown", None, None]


@pytest.mark.parametrize("after", range(3, 7))
def test_a_token_that_expires_in_a_scan_is_renewed(tmp_path, after):
    with WebCpu() as cpu:
        cpu.spoil = lambda calls, replies: (len(cpu.requests) == after and cpu.tokens.clear(), [http(replies)])[1]
        assert live(tmp_path, cpu)[0] == ["met", "met"]
    assert len(cpu.calls("Api.Login")) == 2 and not cpu.tokens


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("command", ["url", "scan", "watch"])
@pytest.mark.long_beyond(2)
def test_an_interrupted_command_logs_out(cli, tmp_path, command, name):
    with WebCpu() as cpu:
        path = with_a_test(tmp_path, cpu)
        arguments = (
            ["scan", cpu.url, "--user", "eng", "--fingerprint", cpu.fingerprint]
            if command == "url"
            else [command, path]
        )

        def interrupt(calls, replies):
            if calls[0]["method"] == ("PlcProgram.Read" if command == "watch" else "Api.Browse"):
                eventually(lambda: running)[0].send_signal(getattr(signal, name))
            return [http(replies)]

        cpu.spoil, running = interrupt, []
        with cli.start(*arguments) as process:
            running.append(process)
            assert "Traceback" not in process.communicate(timeout=120)[1]
    assert cpu.calls("Api.Login") and not cpu.tokens


def trickle(cpu):
    for byte in http(b" " * 10**6):
        if not cpu.closing.wait(0.01):
            yield bytes([byte])


SPOILT = {
    "wrong ids": lambda cpu, replies: [http([{**reply, "id": reply["id"] + 1} for reply in replies])],
    "ids as text": lambda cpu, replies: [http([{**reply, "id": str(reply["id"])} for reply in replies])],
    "one id twice": lambda cpu, replies: [http([replies[0], *replies[:-1]])],
    "one reply less": lambda cpu, replies: [http(replies[1:])],
    "one reply more": lambda cpu, replies: [http([*replies, replies[0]])],
    "no result": lambda cpu, replies: [http([{"id": reply["id"]} for reply in replies])],
    "refused whole": lambda cpu, replies: [http([{"id": "d6jhjsjq", "error": {"code": 4, "message": "No Resources"}}])],
    "empty list": lambda cpu, replies: [http([])],
    "cut": lambda cpu, replies: [http(replies)[:-20], None],
    "cut and silent": lambda cpu, replies: [http(replies)[:-20]],
    "cut json": lambda cpu, replies: [http(json.dumps(replies).encode()[:-20])],
    "huge": lambda cpu, replies: [http(b"[", length=10**12), *[b" " * 2**20] * 64],
    "deep": lambda cpu, replies: [http(b"[" * 10**6)],
    "login page": lambda cpu, replies: [http(b"<!DOCTYPE html><form><input type=password></form>")],
    "redirect": lambda cpu, replies: [http(b"", "302 Found\r\nLocation: https://127.0.0.1:1/")],
    "error 500": lambda cpu, replies: [http(replies, "500 Oops")],
    "not http": lambda cpu, replies: [PASSWORD.encode() + b"\r\n\r\n"],
    "hangs up": lambda cpu, replies: [None],
    "dead": lambda cpu, replies: [],
    "trickles": lambda cpu, replies: trickle(cpu),
}


@pytest.mark.parametrize("kind", SPOILT)
@pytest.mark.parametrize("method", ["Plc.ReadOperatingMode", "Modules.ReadStatus"])
def test_a_corrupted_reply_is_cannot_tell(tmp_path, kind, method):
    with WebCpu() as cpu:

        def spoil(calls, replies):
            return SPOILT[kind](cpu, replies) if any(call["method"] == method for call in calls) else [http(replies)]

        cpu.spoil = spoil
        verdicts, said = live(tmp_path, cpu, timeout="1 s")
        eventually(lambda: not cpu.tokens, "the logout")
    assert verdicts == ["unknown"] * 2 and "device-unreachable" in said
    assert "s3cret" not in said and "its connector failed" not in said


def test_a_reordered_batch_is_matched_by_id(tmp_path):
    with WebCpu([station(1, module(1, "6ES7 136-6BA00-0CA0", own="error"), module(2, "6ES7 136-6DB00-0CA0"))]) as cpu:
        in_order = scanned(cpu).to_json()
        cpu.spoil = lambda calls, replies: [http(replies[::-1] if isinstance(replies, list) else replies)]
        assert scanned(cpu).to_json() == in_order
    assert [m["status"] for m in in_order["devices"][0]["modules"]] == ["ok", "ok", "fault", "ok"]


def test_a_batch_that_is_too_much_for_the_cpu_is_halved():
    with WebCpu([station(1, *(module(n, "6ES7 131-6BH01-0BA0") for n in range(1, 30)))]) as cpu:
        cpu.spoil = lambda calls, replies: [http([{"id": 0, "error": {"code": 4}}] if len(calls) > 40 else replies)]
        assert len(scanned(cpu).devices[0].modules) == 31


def test_a_tree_without_end_ends():
    with WebCpu() as cpu:
        cpu.canned["Modules.Browse"] = lambda params: {
            "nodes": [{"hwid": params.get("hwid", 1000) + 1, "type": "device", "has_children": True}]
        }
        assert codes(scanned(cpu).findings) == {"device-unreachable"}


class Silent(Listener):
    def serve(self, connection):
        self.closing.wait()


class Plain(Listener):
    def serve(self, connection):
        connection.sendall(http(b"", "400 Bad Request"))
        self.closing.wait()


@pytest.mark.parametrize(("peer", "words"), [(Silent, "timed out"), (Plain, "does not speak TLS")])
def test_a_peer_that_is_no_web_server(cli, peer, words):
    with peer() as other:
        assert (
            words in cli("scan", f"https://127.0.0.1:{other.port}", "--user", "eng", "--timeout", "1s", exit=3).stderr
        )


def connected(folder, cpu, signals):
    loaded = load_project(project(folder, cpu, signals=signals))
    return closing(connection_to(loaded, "plc", {})), loaded.signals


def test_signals_are_read_by_name_in_one_batch(tmp_path):
    signals = {f"s{n}": {"tag": f"Cell.doors[{n}].closed"} for n in range(300)}
    signals |= {
        "a": {"tag": '"Safety"."E stop"', "invert": True},
        "v": {"tag": "Tool speed", "type": "int", "scale": 0.5},
    }
    with WebCpu() as cpu:
        cpu.tags = {f'"Cell".doors[{n}].closed': n % 3 == 0 for n in range(300)} | {
            '"Safety"."E stop"': True,
            '"Tool speed"': -7,
        }
        opened, resolved = connected(tmp_path, cpu, signals)
        with opened as connection:
            assert connection.reader(resolved)() == {f"s{n}": n % 3 == 0 for n in range(300)} | {"a": False, "v": -3.5}
    assert [len(calls) for calls in cpu.requests if calls[0]["method"] == "PlcProgram.Read"] == [302]


@pytest.mark.parametrize(
    ("kind", "value", "words"),
    [
        ("bool", 1, "is a number"),
        ("real", True, "is a Bool"),
        ("bool", "false", "neither"),
        ("real", float("nan"), "whole JSON"),
        ("bool", Error(200), "Accessible from HMI"),
        ("bool", Error(2), "read_value"),
    ],
)
def test_a_value_of_another_kind_is_no_value(tmp_path, kind, value, words):
    with WebCpu() as cpu:
        cpu.canned["PlcProgram.Read"] = value
        opened, resolved = connected(tmp_path, cpu, {"x": {"tag": "X", "type": kind}})
        with opened as connection, pytest.raises(DeviceError, match=words):
            connection.reader(resolved)()


def test_a_write_is_sent_once_whatever_happens_to_it(tmp_path):
    with WebCpu() as cpu:
        cpu.tags = {'"X"': False}
        opened, resolved = connected(tmp_path, cpu, {"x": {"tag": "X", "safe": False}})
        with opened as connection:
            connection.write(resolved["x"], True)
            cpu.tokens.clear()
            with pytest.raises(DeviceError, match="write_value"):
                connection.write(resolved["x"], True)
            connection.write(resolved["x"], False)
            cpu.spoil = lambda calls, replies: [None if calls[0]["method"] == "PlcProgram.Write" else http(replies)]
            with pytest.raises(DeviceError, match="connection broke"):
                connection.write(resolved["x"], True)
    assert [call["params"]["value"] for call in cpu.calls("PlcProgram.Write")] == [True, True, False, True]


def test_a_cpu_that_closes_each_connection_is_checked_again_each_time(tmp_path):
    with WebCpu() as cpu:
        cpu.spoil = lambda calls, replies: [http(replies, "200 OK\r\nConnection: close"), None]
        assert live(tmp_path, cpu)[0] == ["met", "met"]
        cpu.tags = {'"X"': False}
        opened, resolved = connected(tmp_path, cpu, {"x": {"tag": "X"}})
        with opened as connection, WebCpu() as impostor:
            assert connection.reader(resolved)() == {"x": False}
            cpu.context, before = impostor.context, len(cpu.requests)
            with pytest.raises(DeviceError, match="not trusted"):
                connection.reader(resolved)()
    assert len(cpu.requests) == before


@pytest.mark.parametrize(
    ("signals", "inventory", "words"),
    [
        ({"x": {"address": "%I0.0"}}, {}, "by name"),
        ({"x": {"tag": '"Safety.x'}}, {}, "not a tag's name"),
        ({"x": {"tag": "A.b", "safe": True}, "y": {"tag": '"a"."B"', "safe": False}}, {}, "same address"),
        ({"x": {"tag": '"RTG1SysInfo".F_SYSINFO.MODE'}}, {"safety_mode": "x"}, "invert: true"),
    ],
)
def test_signals_that_cannot_be_right_are_refused(tmp_path, signals, inventory, words):
    with WebCpu() as cpu, pytest.raises(InputError, match=words):
        load_project(project(tmp_path, cpu, signals=signals, inventory=inventory))
