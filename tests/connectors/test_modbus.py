import shutil
import struct
import subprocess

import pytest

from connectors.connected import connected
from plcsafety import DeviceError, assess, scan
from support import codes, eventually, write_project
from wire import ModbusDevice

WORDS = dict(enumerate(struct.unpack(">7H", struct.pack(">hif", -5, -70000, 2.5) + b"\x80\x01\x00\x00")))
SIGNALS = {
    "int": {"address": "input 0", "type": "int", "scale": 0.1},
    "dint": {"address": "input 1", "type": "dint"},
    "real": {"address": "input 3", "type": "real"},
    "uint": "input 5",
    "high": "input 5.15",
    "low": "input 5.0",
    "middle": "input 5.8",
    "coil": "coil 9",
    "discrete": {"address": "discrete 2", "invert": True},
}
EXPECTED = {
    "int": -0.5,
    "dint": -70000,
    "real": 2.5,
    "uint": 0x8001,
    "high": True,
    "low": True,
    "middle": False,
    "coil": True,
    "discrete": True,
}


@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_every_table_and_type(tmp_path, framing):
    with ModbusDevice(rtu=framing == "rtu", input=WORDS, coil={9: 1}, discrete={2: 0}) as device:
        with connected(tmp_path, "modbus", device.port, SIGNALS, framing=framing) as (connection, signals):
            assert connection.reader(signals)() == EXPECTED
        assert len(device.reads) == 3


@pytest.mark.skipif(not shutil.which("socat"), reason="needs socat: apt-get install socat")
def test_serial_rtu_on_a_socat_pair(tmp_path):
    near, far = tmp_path / "near", tmp_path / "far"
    with ModbusDevice(
        rtu=True, unit=7, identity=["Acme", "S-1", "2.1"], input=WORDS, coil={9: 1}, discrete={2: 0}
    ) as device:
        relays = [subprocess.Popen(["socat", f"pty,raw,echo=0,link={near}", f"pty,raw,echo=0,link={far}"])]
        try:
            eventually(lambda: near.exists() and far.exists())
            relays.append(subprocess.Popen(["socat", f"{far},raw,echo=0", f"tcp:127.0.0.1:{device.port}"]))
            eventually(lambda: device.connections)
            signals = {**SIGNALS, "coil": {"address": "coil 9", "safe": False}}
            with connected(tmp_path, "modbus", str(near), signals, unit=7, parity="none", baudrate=115200) as (
                connection,
                signals,
            ):
                assert connection.reader(signals)() == EXPECTED
                connection.write(signals["coil"], False)
                assert connection.inventory().modules[0].order_number == "S-1"
            assert device.tables["coil"][9] == 0
        finally:
            for relay in relays:
                relay.kill()
                relay.wait()


@pytest.mark.parametrize(("order", "words"), [("big", [0x4020, 0]), ("little", [0, 0x4020])])
def test_word_order_in_both_directions(tmp_path, order, words):
    signal = {"value": {"address": "holding 4", "type": "real", "safe": 0}}
    with (
        ModbusDevice(holding={4: 0, 5: 0}) as device,
        connected(tmp_path, "modbus", device.port, signal, word_order=order) as (connection, signals),
    ):
        connection.write(signals["value"], 2.5)
        assert list(device.tables["holding"].values()) == words
        assert connection.reader(signals)() == {"value": 2.5}


def test_a_register_bit_is_written_without_its_neighbours(tmp_path):
    signal = {"bit": {"address": "holding 0.4", "safe": False}}
    with (
        ModbusDevice(holding={0: 0x0101}) as device,
        connected(tmp_path, "modbus", device.port, signal) as (connection, signals),
    ):
        connection.write(signals["bit"], True)
    assert (device.tables["holding"][0], device.reads, [write[0] for write in device.writes]) == (0x0111, [], [22])


def test_a_refused_range_is_split_and_remembered(tmp_path):
    registers = {address: address for address in (0, 1, 2, 50, 51, 100)}
    wanted = {f"r{address}": f"holding {address}" for address in registers}
    with (
        ModbusDevice(holding=registers) as device,
        connected(tmp_path, "modbus", device.port, wanted) as (connection, signals),
    ):
        assert connection.reader(signals)() == {f"r{address}": address for address in registers}
        device.reads.clear()
        connection.reader(signals)()
    assert device.reads == [(3, 0, 3), (3, 50, 2), (3, 100, 1)]


def test_ranges_stay_within_the_protocols_limit(tmp_path):
    wanted = {f"r{n}": f"input {5 * n}" for n in range(64)}
    with (
        ModbusDevice(input=dict.fromkeys(range(400), 1)) as device,
        connected(tmp_path, "modbus", device.port, wanted) as (connection, signals),
    ):
        connection.reader(signals)()
    assert [count for _, _, count in device.reads] == [121, 121, 66]


@pytest.mark.parametrize(
    ("settings", "words"), [({}, r"holding 8 .*illegal address"), ({"unit": 3}, r"unit 3.*Check 'unit'")]
)
def test_illegal_address_and_wrong_unit(tmp_path, settings, words):
    with ModbusDevice(holding={7: 0}) as device:
        link = connected(tmp_path, "modbus", device.port, {"a": "holding 7", "b": "holding 8"}, **settings)
        with link as (connection, signals), pytest.raises(DeviceError, match=words):
            connection.reader(signals)()


def test_nan_is_no_value(tmp_path):
    with ModbusDevice(input={0: 0x7FC0, 1: 0}) as device:
        link = connected(tmp_path, "modbus", device.port, {"speed": {"address": "input 0", "type": "real"}})
        with link as (connection, signals), pytest.raises(DeviceError, match="not a number"):
            connection.reader(signals)()


def test_identification_is_followed_to_its_end(cli):
    with ModbusDevice(identity=["Acme", "SC-100", "1.4", "", "Safety controller"]) as device:
        (found,) = cli.json("scan", f"modbus://127.0.0.1:{device.port}")["devices"]
    assert (found["modules"][0]["order_number"], found["modules"][0]["firmware"]) == ("SC-100", "V1.4")
    assert (found["details"]["product"], found["state"]) == ("Safety controller", "unknown")


def pnoz(leds=0x10):
    """Registers as Pilz's manual gives them: 000B C804 is 772100."""
    registers = dict.fromkeys([*range(4096, 4125), *range(8192, 8600)], 0)
    registers |= {511: leds, 4096: 0xA1B2, 4097: 0xC3D4, 4108: ord("Z"), 4109: ord("é"), 4110: 0xFFFF}
    registers |= {8192: 0x000B, 8193: 0xC804, 8195: 77, 8228: 0x000B, 8229: 0xC82E, 8534: 0x000B, 8535: 0xC822}
    return ModbusDevice(input=registers)


def test_the_pnozmulti2_profile(cli):
    with pnoz() as device:
        result = cli.json("scan", f"modbus://127.0.0.1:{device.port}", "--profile", "pnozmulti2")
    (found,) = result["devices"]
    assert [(m["slot"], m["order_number"], m["status"]) for m in found["modules"]] == [
        (-2, "772130", "ok"),
        (0, "772100", "ok"),
        (1, "772142", "ok"),
    ]
    assert (found["state"], found["signature"], found["details"]["project"]) == ("run", "A1B2", "Zé")
    assert "profile-unconfirmed" in codes(result["findings"])
    assert device.writes == []


@pytest.mark.parametrize(
    ("leds", "slot", "verdict"), [(0x10, 0, "met"), (0x12, 0, "not-met"), (0x00, 0, "unknown"), (0x10, 2, "not-met")]
)
def test_a_lit_fault_led_is_a_fault_of_the_base_unit(tmp_path, leds, slot, verdict):
    with pnoz(leds) as device:
        project = {
            "devices": {
                "pnoz": {"connector": "modbus", "host": "127.0.0.1", "port": device.port, "profile": "pnozmulti2"}
            },
            "parts": {"base": {"component": "772100", "pfh": "1e-9", "sil": 3, "at": {"device": "pnoz", "slot": slot}}},
            "functions": {"SF": {"requires": "SIL 3", "chain": ["base"]}},
        }
        assert assess(write_project(tmp_path, project), live=True).verdict == verdict


def test_a_users_own_profile_and_a_register_it_gets_wrong(tmp_path):
    profile = tmp_path / "acme.yaml"
    profile.write_text(
        "name: Acme\nsource: its manual\nword_order: little\nrun: {address: discrete 0}\n"
        "signature: {address: holding 10, words: 2, format: hex}\n"
        "modules: {order_number: {offset: 0, words: 2, format: ascii}, fault: {offset: 2, bit: 1},\n"
        "  slots: [{address: holding 20, first: 1, count: 2, stride: 3}]}\n"
    )
    holding = {10: 0x5678, 11: 0x1234, 20: 0x4142, 21: 0x4300, 22: 0, 23: 0x5859, 24: 0, 25: 2}
    with ModbusDevice(holding=holding, discrete={0: 1}) as device:
        found = scan(f"modbus://127.0.0.1:{device.port}", profile=str(profile)).devices[0].inventory
        assert (found.signature, [(m.order_number, m.status) for m in found.modules]) == (
            "12345678",
            [("ABC", "ok"), ("XY", "fault")],
        )
        del device.tables["discrete"][0]
        assert any(
            finding.doubt for finding in scan(f"modbus://127.0.0.1:{device.port}", profile=str(profile)).findings
        )
