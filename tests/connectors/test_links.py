"""Gateways, adapters and register maps that go wrong on site."""

import os
import struct
import threading
from contextlib import closing, suppress

import pytest

from connectors.connected import connected
from connectors.field_devices import Door, Fragmenting, Gateway, ShiftingDevice, Wago
from machines import loaded
from machines.builders import stop
from plcsafety import DeviceError, InputError, load_project, open_log, run_tests, scan, simulate, watch
from plcsafety.connectors.survey import connection_to
from rigs.served import ROOMY, again_after_a_pause
from support import ROOT, codes, eventually, posix_only, write_project
from wire import ModbusDevice, Proxy, S7Device, crc

FAR_APART = {"a": "holding 0", "b": "holding 1000"}


@pytest.mark.parametrize("late", [0.35, 0.62, 1.4, 2.5])
@pytest.mark.parametrize("which", [1, 4])
def test_a_late_reply_never_swaps_two_signals(tmp_path, late, which):
    unit = ModbusDevice(holding={0: 11, 1000: 22})
    with (
        Gateway({1: unit}, lambda number: late if number == which else 0.01) as gateway,
        connected(tmp_path, "modbus", gateway.port, FAR_APART, framing="rtu", timeout="300 ms") as (link, signals),
    ):
        read, good = link.reader(signals), []
        for _ in range(40):
            with suppress(DeviceError):
                good += [read()] if len(good) < 8 else []
    assert good == [{"a": 11, "b": 22}] * 8


@posix_only
def test_two_units_share_a_serial_line_that_echoes(tmp_path):
    units = {1: ModbusDevice(coil={0: 0}), 2: ModbusDevice(holding={0: 7})}
    ours, theirs = os.openpty()

    def line():
        with suppress(OSError):
            while frame := os.read(ours, 256):
                reply = frame[:1] + units[frame[0]]._answer(frame[1:-2])
                os.write(ours, frame + reply + crc(reply))

    threading.Thread(target=line, daemon=True).start()
    devices = {f"u{n}": {"connector": "modbus", "serial": os.ttyname(theirs), "parity": "N", "unit": n} for n in units}
    signals = {
        "on": {"device": "u1", "address": "coil 0", "safe": False},
        "none": {"device": "u1", "address": "coil 9", "safe": False},
        "seven": {"device": "u2", "address": "holding 0"},
    }
    project = loaded(tmp_path, {"devices": devices, "signals": signals})
    with closing(connection_to(project, "u1", {})) as first, closing(connection_to(project, "u2", {})) as second:
        first.write(project.signals["on"], True)
        assert second.reader({"seven": project.signals["seven"]})() == {"seven": 7}
        with pytest.raises(DeviceError, match="exception 2"):  # its echo looks like a confirmation
            first.write(project.signals["none"], True)
    assert units[1].writes == [(5, 0, 0xFF00), (5, 9, 0xFF00)]
    os.close(theirs)


def door_at(port, **settings):
    project = stop(["guard_clear"], ROOMY, restart="automatic")
    project["devices"] = {
        name: {"connector": "modbus", "host": "127.0.0.1", "port": port, **settings} for name in ("rig", "plc")
    }
    project["signals"]["out_output_on"]["address"] = "discrete 0"
    return project


@pytest.mark.parametrize("echoes", [False, True])
@again_after_a_pause
@pytest.mark.long
def test_an_armed_run_behind_a_gateway_that_takes_one_connection(cli, tmp_path, echoes):
    door = Door()
    with Gateway({1: door, 2: door}, lambda number: 0.001, echoes=echoes) as gateway:
        project = door_at(gateway.port, framing="rtu")
        project["devices"]["plc"]["unit"] = 2
        run = cli("test", write_project(tmp_path, project), "--arm")
    assert (gateway.turned_away, door.tables["coil"], "NO WATCHDOG on rig:" in run.stderr) == (0, {0: 0}, True)


@again_after_a_pause
@pytest.mark.long
def test_an_armed_run_keeps_a_link_for_writing_alive(cli, tmp_path):
    with Door() as door, Gateway({1: door}, idle=1.0) as gateway:
        project = door_at(door.port)
        project["devices"]["rig"] |= {"port": gateway.port, "framing": "rtu"}
        cli("test", write_project(tmp_path, project), "--arm")
    assert gateway.closed_idle == 0


def test_a_write_finds_out_that_the_connection_was_closed_and_goes_out_once(tmp_path):
    signals = {"on": {"address": "coil 0", "safe": False}}
    with (
        Gateway({1: (door := Door())}, idle=0.2) as gateway,
        connected(tmp_path, "modbus", gateway.port, signals, framing="rtu") as (link, found),
    ):
        link.reader(found)()
        eventually(lambda: gateway.closed_idle and gateway.connections[0].fileno() < 0)
        link.write(found["on"], True)
    assert door.writes == [(5, 0, 0xFF00)]


@posix_only
@again_after_a_pause
@pytest.mark.long
def test_a_wago_drops_its_outputs_after_sigkill_and_takes_the_next_run(cli, tmp_path):
    with Wago() as wago:
        project = door_at(wago.port)
        project["devices"]["rig"]["profile"] = "wago750"
        path, elsewhere = write_project(tmp_path, project), tmp_path / "other"
        elsewhere.mkdir(exist_ok=True)
        with cli.start("test", path, "--arm") as run:
            eventually(wago.outputs, "the guard being closed")
            run.kill()
        with connected(elsewhere, "modbus", wago.port, {"seen": "discrete 0"}) as (other, signals):

            def has_dropped():
                with suppress(DeviceError):  # another client's reads must not keep it alive
                    other.reader(signals)()
                return not wago.outputs() and wago.status == 2

            eventually(has_dropped, "the outputs dropping")
        assert "NO WATCHDOG" not in cli("test", path, "--arm").stderr
    assert (wago.status, wago.outputs()) == (0, 0)


@pytest.mark.parametrize("profile", [path.stem for path in (ROOT / "configs" / "profiles").glob("*.yaml")])
def test_each_bundled_profile_scans_its_simulator(tmp_path, profile):
    device = {"connector": "modbus", "host": "127.0.0.1", "profile": profile}
    found = scan(write_project(tmp_path, {"devices": {"dev": device}}), simulate=True)
    assert found.devices[0].inventory.state in ("run", "unknown") and "device-unreachable" not in codes(found.findings)


def test_the_simulator_follows_the_profile(tmp_path):
    devices = {
        n: {"connector": "modbus", "host": "127.0.0.1", "profile": n}
        for n in ("pnozmulti2", "flexi-compact", "wago750")
    }
    signals = {
        "bit": {"device": "pnozmulti2", "address": "holding 0.3", "safe": False},
        "result": {"device": "flexi-compact", "address": "input 260.1"},
        "command": {"device": "flexi-compact", "address": "holding 256", "safe": 0},
        "relay": {"device": "wago750", "address": "coil 512", "safe": False},
    }
    with simulate(write_project(tmp_path, {"devices": devices, "signals": signals})) as served:
        pilz, sick, wago = (connection_to(served, name, {}) for name in devices)
        with closing(pilz), closing(sick), closing(wago):
            with pytest.raises(DeviceError, match="illegal function"):
                pilz.write(served.signals["bit"], True)
            sick.write(served.signals["command"], 5)
            assert sick.reader({n: served.signals[n] for n in ("result", "command")})() == {
                "result": False,
                "command": 5,
            }
            wago.feed_watchdog()
            wago.write(served.signals["relay"], True)
            read = wago.reader({"relay": served.signals["relay"]})
            with pytest.raises(DeviceError, match="exception 4"):
                eventually(lambda: not read()["relay"])
            wago.clear_watchdog()
            assert read() == {"relay": False}


def test_a_bit_that_the_device_cannot_write_is_refused_in_a_simulation_too(tmp_path):
    project = stop()
    project["devices"]["rig"]["profile"] = "pnozmulti2"
    project["signals"]["in_reset"]["address"] = "holding 0.3"
    with pytest.raises(InputError, match="takes function 22"):
        run_tests(loaded(tmp_path, project), mode="simulate", log=False)


def with_a_hole(folder, port, **settings):
    project = door_at(port, **settings)
    project["signals"] = {
        n: {"device": "plc", "address": f"input {at}.0"} for n, at in (("in_guard_clear", 0), ("out_output_on", 2))
    }
    test = project["tests"]["it"]
    test["observe"] |= test.pop("drive")
    return load_project(write_project(folder, project))


def test_a_block_with_shifted_values_is_read_separately(tmp_path):
    with ShiftingDevice(input={0: 1, 2: 1, 3: 0}) as device:
        project = with_a_hole(tmp_path, device.port)
        assert [signal.value for signal in watch(project).signals] == [True, True]
        assert {count for *_, count in device.reads} == {1}
        run = run_tests(project, mode="observe", duration=0.2, log=tmp_path / "a.sqlite")
    assert "reads-shifted" in codes(run.findings)
    assert open_log(tmp_path / "a.sqlite").trace(1).channels["output_on"].values.tolist() == [1]


@pytest.mark.parametrize(("settings", "spoilt"), [({}, True), ({"read_gaps": False}, False)])
def test_a_shift_that_shows_only_afterwards_makes_the_run_inconclusive(tmp_path, settings, spoilt):
    with ShiftingDevice(input={0: 1, 2: 0, 3: 0}) as device:
        project = with_a_hole(tmp_path, device.port, **settings)
        run = run_tests(
            project, mode="observe", duration=0.2, log=False, progress=lambda _: device.tables["input"].update({2: 1})
        )
    assert ("installation" in {check.id for check in run.tests[0].checks}) == spoilt
    assert ({count for *_, count in device.reads} == {1}) != spoilt


@pytest.mark.parametrize("code", [1, 2, 3, 4, 6, 11, 0x55])
def test_a_refused_block_is_split_whatever_the_code(tmp_path, code):
    with ModbusDevice(holding={0: 11, 5: 22}) as device, Proxy(device.port) as proxy:
        proxy.spoil = lambda request, reply: [reply[:-1] + bytes([code]) if reply[7] & 0x80 else reply]
        with connected(tmp_path, "modbus", proxy.port, {"a": "holding 0", "b": "holding 5"}) as (link, signals):
            assert link.reader(signals)() == {"a": 11, "b": 22}


def test_a_modicon_number_gives_a_warning(tmp_path):
    addresses = ["holding 40001", "input 30010.2", "holding 30001", "coil 40001", "holding 50000"]
    signals = {address: {"device": "dev", "address": address} for address in addresses}
    project = loaded(tmp_path, {"devices": {"dev": {"connector": "modbus", "host": "127.0.0.1"}}, "signals": signals})
    assert [finding.subject for finding in project.findings] == addresses[:2]
    assert "'holding 0'" in project.findings[0].message


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ({}, [0x4009, 0x21FB, 0x5444, 0x2D18]),
        ({"word_order": "little"}, [0x2D18, 0x5444, 0x21FB, 0x4009]),
        ({"byte_order": "little"}, [0x0940, 0xFB21, 0x4454, 0x182D]),
        ({"word_order": "little", "byte_order": "little"}, [0x182D, 0x4454, 0xFB21, 0x0940]),
    ],
)
def test_64_bits_in_every_order(tmp_path, order, words):
    """π as an IEEE 754 double is 4009 21FB 5444 2D18."""
    signals = {kind: {"address": "holding 0", "type": kind} for kind in ("lreal", "lint", "ulint")}
    signals["out"] = {"address": "holding 4", "type": "lreal", "safe": 0}
    with (
        ModbusDevice(holding=dict(enumerate([*words, 0, 0, 0, 0]))) as device,
        connected(tmp_path, "modbus", device.port, signals, **order) as (link, found),
    ):
        link.write(found["out"], 3.141592653589793)
        whole = 0x400921FB54442D18
        assert link.reader(found)() == {
            "lreal": 3.141592653589793,
            "lint": whole,
            "ulint": whole,
            "out": 3.141592653589793,
        }
    with simulate(tmp_path / "project.yaml") as served, closing(connection_to(served, "dev", {})) as link:
        link.write(served.signals["out"], -2.5)
        assert link.reader({"out": served.signals["out"]})() == {"out": -2.5}


@pytest.mark.parametrize("size", [1, 9, 100])
def test_an_s7_reply_in_several_frames_is_joined(tmp_path, size):
    block = bytearray(struct.pack(">dq", 2.5, -7) + bytes(180) + b"\x00\x2a")
    signals = {
        "x": {"address": "DB1.DBD0", "type": "lreal"},
        "n": {"address": "DB1.DBX8.0", "type": "lint"},
        "w": "DB1.DBW196",
    }
    with (
        S7Device(areas={(0x84, 1): block}) as plc,
        Fragmenting(plc.port, size) as cutter,
        connected(tmp_path, "s7", cutter.port, signals) as (link, found),
    ):
        assert link.reader(found)() == {"x": 2.5, "n": -7, "w": 42}


@pytest.mark.parametrize(
    "takes, beyond, requests",
    [(39, None, 13), (20, "cuts", 25), (20, "hangs up", 25), (16, "hangs up", 50), (1, "cuts", 500)],
)
def test_scattered_s7_signals_share_their_requests_as_far_as_the_cpu_allows(tmp_path, takes, beyond, requests):
    """No two are near enough to share a part, and a PDU of 480 bytes has room for 39 parts."""

    def answer(request, reply):
        if request[17] != 4 or request[18] <= takes:
            return [reply]
        return [reply[:20] + bytes([takes]) + reply[21:]] if beyond == "cuts" else None

    places = [(db, 500 * n) for db in range(1, 21) for n in range(25)]
    signals = {f"s{n}": {"device": "plc", "address": f"DB{db}.DBW{at}", "safe": n} for n, (db, at) in enumerate(places)}
    project = {"devices": {"plc": {"connector": "s7", "host": "127.0.0.1"}}, "signals": signals}
    with simulate(write_project(tmp_path, project)) as served, Proxy(served.devices["plc"].port) as proxy:
        project["devices"]["plc"]["port"] = proxy.port
        with closing(connection_to(through := loaded(tmp_path, project), "plc", {})) as link:
            read = link.reader(through.signals)
            proxy.spoil = answer
            for _ in range(2):
                proxy.exchanges.clear()
                assert read() == {name: signal["safe"] for name, signal in signals.items()}
    assert len(proxy.exchanges) == requests


class Contactor(ShiftingDevice):
    """The door at 0, the contactor at 2, and its command at 3. They differ only while the contactor drops."""

    def __init__(self):
        super().__init__(input={0: 1, 2: 1, 3: 1})
        self.sampled = 0

    def _answer(self, pdu):
        self.sampled += pdu == bytes([4, 0, 0, 0, 3])
        self.tables["input"] |= {0: int(self.sampled < 20), 2: int(self.sampled < 40), 3: int(self.sampled < 20)}
        return super()._answer(pdu)


def test_a_shift_that_shows_only_in_motion_makes_the_run_inconclusive(tmp_path):
    with Contactor() as device:
        run = run_tests(with_a_hole(tmp_path, device.port), mode="observe", duration=2, log=False)
    assert device.sampled > 40 and "read together" in run.tests[0].checks[-1].reason


def test_watch_shows_every_digit_and_a_nan_affects_only_itself(cli, tmp_path):
    kinds = {"count": ("holding 0", "ulint"), "broken": ("holding 4", "real")}
    with ModbusDevice(holding=dict(enumerate([0xFFFF] * 4 + [0x7FC0, 0]))) as device:
        signals = {name: {"device": "d", "address": at, "type": kind} for name, (at, kind) in kinds.items()}
        devices = {"d": {"connector": "modbus", "host": "127.0.0.1", "port": device.port}}
        path = write_project(tmp_path, {"devices": devices, "signals": signals})
        assert [each["value"] for each in cli.json("watch", path, "--once", exit=3)["signals"]] == [2**64 - 1, None]
        shown = cli("watch", path, "count", "--for", "0.1s", "-o", "count.csv").stdout
    assert str(2**64 - 1) in shown and str(2**64 - 1) in (tmp_path / "count.csv").read_text()
