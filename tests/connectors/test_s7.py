import json
import re
import struct

import pytest

from connectors.connected import connected
from plcsafety import DeviceError, assess, scan
from plcsafety.connectors.s7 import status_block as decoder
from support import ROOT, codes, free_port, outside, write_project
from wire import Listener, S7Device, cpu_lists, status_block

DB, INPUTS, OUTPUTS, FLAGS = 0x84, 0x81, 0x82, 0x83
F_DI = "6ES7 136-6BA00-0CA0"


def real_lists(cpu):
    lists = {}
    for entry in json.loads(outside("s7-status-lists.json").read_text(encoding="utf-8"))[cpu]:
        data, size = bytes.fromhex(entry["data_hex"]), entry["record_length"]
        lists[int(entry["szl_id"], 16), int(entry["index"], 16)] = [
            data[i : i + size] for i in range(0, len(data), size)
        ]
    return lists


@pytest.mark.parametrize(
    ("cpu", "number", "firmware", "state"),
    [
        ("CPU 315-2 PN/DP", "6ES7 315-2EH14-0AB0", "V3.2.7", "run"),
        ("CPU 1516F-3 PN/DP", "6ES7 516-3FN02-0AB0", "V2.9.2", "unknown"),
        ("CPU 1510SP F-1 PN", "6ES7 510-1SK03-0AB0", "V3.0.3", "unknown"),
    ],
)
def test_replies_of_real_cpus(cli, cpu, number, firmware, state):
    with S7Device(real_lists(cpu)) as plc:
        (device,) = cli.json("scan", f"s7://127.0.0.1:{plc.port}")["devices"]
    (module,) = device["modules"]
    assert (module["order_number"], module["firmware"], module["slot"], device["state"]) == (number, firmware, 1, state)
    assert (device["safety_mode"], device["signature"]) == (None, None)
    if state == "run":
        assert len(device["diagnostics"]) == 10
        assert device["diagnostics"][0] == {
            "time": "2016-02-08T23:08:10.264",
            "code": "0x4302",
            "text": "Mode changed from start-up to RUN",
        }
        assert (device["details"]["LEDs"], device["details"]["protection level"]) == ("RUN", "1, no password")
        assert module["serial"] == "S C-B1U393142011"


def test_a_long_diagnostic_buffer_comes_in_fragments():
    entries = [
        struct.pack(">H", 0x3900 + n) + bytes(10) + bytes.fromhex(f"2403311405{n % 60:02}2501") for n in range(120)
    ]
    with S7Device({**cpu_lists("6ES7 416-3FR05-0AB0"), (0x00A0, 0): entries}) as plc:
        found = scan(f"s7://127.0.0.1:{plc.port}").devices[0].inventory.diagnostics
    assert [entry.code for entry in found] == [f"0x{0x3900 + n:04X}" for n in range(120)]
    assert found[59].time.isoformat() == "2024-03-31T14:05:59.250000"


def module_record(index, slot, expected, actual, flags):
    return struct.pack(">HBB6H", index, slot, 0, 0, expected, actual, 0, 0xB400 | flags, 0)


@pytest.mark.parametrize(
    ("actual", "flags", "verdict", "code"),
    [
        (0x87C2, 0x02, "met", "module-by-export"),
        (0x9FC2, 0x02, "not-met", "module-mismatch"),
        (0x87C2, 0x03, "not-met", "module-fault"),
        (0x0000, 0x04, "not-met", "module-missing"),
    ],
)
def test_an_s7_300_confirms_the_exports_modules_by_type(tmp_path, actual, flags, verdict, code):
    (tmp_path / "station.cfg").write_text(
        'RACK 0, SLOT 2, "6ES7 315-2FJ14-0AB0" "V3.2", "CPU 315F-2"\n'
        'DPSUBSYSTEM 1, DPADDRESS 10, SLOT 4, "6ES7 326-1BK00-0AB0", "F-DI"\n'
    )
    lists = {**cpu_lists("6ES7 315-2FJ14-0AB0"), (0x0D91, 0x010A): [module_record(0x010A, 4, 0x87C2, actual, flags)]}
    with S7Device(lists, slot=2) as plc:
        device = {
            "connector": "s7",
            "host": "127.0.0.1",
            "port": plc.port,
            "slot": 2,
            "inventory": {"file": "station.cfg"},
        }
        project = {
            "devices": {"plc": device},
            "parts": {"di": {"at": {"device": "plc", "station": 10, "slot": 4}, "use": "SIL 3"}},
            "functions": {"SF": {"requires": "SIL 3", "chain": ["di"]}},
        }
        result = assess(write_project(tmp_path, project), live=True)
    assert result.verdict == verdict
    assert code in codes(result.findings)


def scan_of_a_400(tmp_path, lists):
    rows = "".join(f'DPSUBSYSTEM 1, DPADDRESS {n}, SLOT 4, "6ES7 326-1BK00-0AB0", "F-DI"\n' for n in range(3, 33))
    (tmp_path / "station.cfg").write_text('RACK 0, SLOT 3, "6ES7 416-3FR05-0AB0", "CPU"\n' + rows)
    with S7Device({**cpu_lists("6ES7 416-3FR05-0AB0"), **lists}) as plc:
        device = {"connector": "s7", "host": "127.0.0.1", "port": plc.port, "slot": 3}
        path = write_project(tmp_path, {"devices": {"plc": {**device, "inventory": {"file": "station.cfg"}}}})
        return {module.station: module.status for module, _ in scan(path).devices[0].modules}


def test_an_s7_400_gives_its_modules_in_list_0e91(tmp_path):
    records = [module_record(0x0103, 4, 0x87C2, 0x87C2, 0x02), module_record(0x0104, 4, 0x87C2, 0, 0x04)]
    found = scan_of_a_400(tmp_path, {(0x0E91, 0): records})
    assert (found[3], found[4], found[5]) == ("ok", "missing", "unknown")


def test_a_module_list_that_is_cut_at_27_is_completed_station_by_station(tmp_path):
    records = {n: module_record(0x0100 | n, 4, 0x87C2, 0x87C2, 0x03 if n == 32 else 0x02) for n in range(3, 33)}
    lists = {(0x0E91, 0): list(records.values())[:27], **{(0x0D91, 0x0100 | n): [r] for n, r in records.items()}}
    assert scan_of_a_400(tmp_path, lists) == {0: "ok", **dict.fromkeys(range(3, 32), "ok"), 32: "fault"}


def test_fail_safe_events_have_texts():
    meanings = {0x72DB: "mode off", 0x73D8: "mode off", 0x73DB: "mode on", 0x79D3: "PROFIsafe", 0x79E6: "inconsistent"}
    meanings |= dict.fromkeys((0x79E3, 0x79E4, 0x79E5), "passivated") | dict.fromkeys((0x78E3, 0x78E4, 0x78E5), "ended")
    meanings |= dict.fromkeys((0x75D1, 0x75D2, 0x75D6, 0x75DD, 0x75DE), "safety program")
    entries = [struct.pack(">H", event) + bytes(18) for event in meanings]
    with S7Device({**cpu_lists("6ES7 416-3FR05-0AB0"), (0x00A0, 0): entries}) as plc:
        found = scan(f"s7://127.0.0.1:{plc.port}").devices[0].inventory.diagnostics
    assert [entry for entry, words in zip(found, meanings.values(), strict=True) if words not in entry.text] == []


@pytest.mark.parametrize(
    ("settings", "tsaps"),
    [
        ({}, ("0100", "0101")),
        ({"connection": "OP", "rack": 1, "slot": 3}, ("0100", "0223")),
        ({"connection": "basic", "slot": 2}, ("0100", "0302")),
        ({"local_tsap": "10.00", "remote_tsap": "03.01"}, ("1000", "0301")),
        ({"local_tsap": "0x4D57", "remote_tsap": "0200"}, ("4d57", "0200")),
        ({"remote_tsap": 769}, ("0100", "0301")),
    ],
)
def test_the_connection_type_and_tsaps_reach_the_cpu(tmp_path, settings, tsaps):
    with S7Device(cpu_lists()) as plc, connected(tmp_path, "s7", plc.port, {}, **settings) as (connection, _):
        connection.inventory()
    assert plc.tsaps == [tsaps]


def test_a_cpu_whose_pg_connection_is_taken_is_read_over_another(cli):
    with S7Device(cpu_lists()) as plc:
        plc.taken = {"01"}
        url = f"s7://127.0.0.1:{plc.port}"
        assert "set 'connection' to op or basic" in cli("scan", url, exit=3).stderr
        cli("init", "--from", url, "--connection", "op")
        assert cli.json("scan", "plcsafety.yaml")["devices"][0]["state"] == "run"


def with_block(block, **options):
    return S7Device(cpu_lists(mode=options.pop("mode", 8)), {(DB, 9): block}, **{"beating": 9, **options})


def test_256_modules_through_a_240_byte_pdu():
    modules = [(1 + n // 32, n % 32, F_DI, 1, 0) for n in range(256)]
    with with_block(status_block(modules), mode=None) as plc:
        found = scan(f"s7://127.0.0.1:{plc.port}", status_db=9).devices[0].inventory
    assert [module.place for module in found.modules] == [(0, 1), *(entry[:2] for entry in modules)]
    assert (found.state, found.signature, found.safety_mode) == ("run", "5A3C9F01", True)
    assert (found.modules[-1].serial, found.modules[-1].firmware) == ("S8-31", "V1.0.5")


def test_a_block_that_changes_between_requests_is_read_again():
    before, after = (status_block([(1, n, F_DI, flags, 0) for n in range(20)]) for flags in (1, 3))
    with with_block(before) as plc:
        plc.after_read = lambda: len(plc.reads) == 4 and plc.areas.update({(DB, 9): after})
        found = scan(f"s7://127.0.0.1:{plc.port}", status_db=9).devices[0].inventory
    assert {module.status for module in found.modules[1:]} == {"fault"}


def test_a_block_that_keeps_changing_is_stale():
    with with_block(status_block([(1, n, F_DI, 1, 0) for n in range(20)])) as plc:
        plc.after_read = lambda: plc.areas[DB, 9].__setitem__(11, len(plc.reads) % 256)
        result = scan(f"s7://127.0.0.1:{plc.port}", status_db=9)
    assert "inventory-stale" in codes(result.findings)
    assert result.devices[0].inventory.signature is None


def test_a_failed_modulestates_call_is_no_empty_slot(tmp_path):
    source = (ROOT / "configs" / "plc" / "plcsafety_status.scl").read_text(encoding="ascii")
    unread = 1 << declared_layout(source, "plcsafety_Module")["unread"] - 8 * 44
    with with_block(status_block([(1, 1, "", unread, 0)])) as plc:
        project = {
            "devices": {"plc": {"connector": "s7", "host": "127.0.0.1", "port": plc.port, "inventory": {"db": 9}}},
            "parts": {"di": {"component": F_DI, "at": {"device": "plc", "station": 1, "slot": 1}}},
            "functions": {"SF": {"requires": "SIL 3", "chain": ["di"]}},
        }
        result = assess(write_project(tmp_path, project), live=True)
    assert result.verdict == "unknown" and "ModuleStates" in result.findings[0].message


def test_flags_and_diag_come_in_words(cli):
    with with_block(status_block([(1, 1, F_DI, 0b11101, 0b00010010), (1, 2, F_DI, 0, 0)])) as plc:
        result = cli.json("scan", f"s7://127.0.0.1:{plc.port}", "--status-db", 9, exit=1)
    _, passivated, missing = result["devices"][0]["modules"]
    assert (passivated["status"], missing["status"]) == ("passivated", "missing")
    for words in ("PASS_OUT", "QBAD", "ACK_REQ", "module or channel fault", "timeout seen by the CPU"):
        assert words in " ".join(passivated["details"])


@pytest.mark.parametrize(
    ("device", "arguments", "words"),
    [
        (lambda: with_block(status_block([]), error=0x8104), [], "PUT/GET"),
        (lambda: S7Device(cpu_lists()), [], "Optimized block access"),
        (lambda: with_block(status_block([(1, 1, F_DI, 1, 0)])[:40]), [], "too short"),
        (lambda: with_block(bytearray(64)), [], "does not start with PSI1"),
        (lambda: with_block(status_block([]), beating=None), [], "heartbeat"),
        (lambda: with_block(status_block([]), slot=2), ["--slot", 3], "rack 0, slot 3"),
        (lambda: with_block(status_block([]), mode=4), [], "STOP"),
    ],
)
def test_each_usual_failure_has_its_own_message(cli, device, arguments, words):
    with device() as plc:
        result = cli.json("scan", f"s7://127.0.0.1:{plc.port}", "--status-db", 9, *arguments, exit=3)
    assert words in " ".join(finding["message"] for finding in result["findings"])


class Silent(Listener):
    def serve(self, connection):
        self.closing.wait()


@pytest.mark.parametrize("connector", ["s7", "modbus"])
def test_refused_and_timed_out_have_different_messages(tmp_path, connector):
    with (
        connected(tmp_path, connector, free_port(), {}) as (connection, _),
        pytest.raises(DeviceError, match=r"dev .*refused"),
    ):
        connection.inventory()
    with Silent() as silent, connected(tmp_path, connector, silent.port, {}, timeout="100 ms") as (connection, _):
        with pytest.raises(DeviceError, match="timed out"):
            connection.inventory()
        assert silent.connections


def test_every_address_form_and_type(tmp_path):
    block = bytearray(b"\x02\xfe" + struct.pack(">hHiIf", -2, 65534, -70000, 4_000_000_000, 1.5))
    areas = {
        (DB, 5): block,
        (INPUTS, 0): bytearray(10) + b"\x81",
        (OUTPUTS, 0): bytearray(b"\x04\x07"),
        (FLAGS, 0): bytearray(4) + b"\x01\x02",
    }
    areas[0x80, 0] = bytearray(256) + b"\x6c\x00"
    expected = {
        "DB5.DBX0.1": True,
        "%DB5.DBX0.0": False,
        "db5.dbb1": 254,
        "DB5.DBW4": 65534,
        "DB5.DBD10": 4_000_000_000,
        "%I10.0": True,
        "E 10.7": True,
        "%IX10.1": False,
        "A 0.2": True,
        "%QB1": 7,
        "AW 0": 0x0407,
        "%MW4": 0x0102,
        "M 5.1": True,
        "PEW 256": 27648,
        "%IW256:P": 27648,
    }
    typed = {
        "sint": ({"address": "DB5.DBB1", "type": "int"}, -2),
        "int": ({"address": "DB5.DBW2", "type": "int", "scale": 0.5}, -1.0),
        "dint": ({"address": "DB5.DBD6", "type": "dint"}, -70000),
        "real": ({"address": "DB5.DBD14", "type": "real"}, 1.5),
        "inverted": ({"address": "%I10.0", "invert": True}, False),
    }
    signals = {**{address: address for address in expected}, **{name: signal for name, (signal, _) in typed.items()}}
    with S7Device(areas=areas) as plc, connected(tmp_path, "s7", plc.port, signals) as (connection, resolved):
        assert connection.reader(resolved)() == {**expected, **{name: value for name, (_, value) in typed.items()}}


def test_64_scattered_signals_take_one_request(tmp_path):
    signals = {f"s{n}": f"DB1.DBX{3 * n}.{n % 8}" for n in range(64)}
    with (
        S7Device(areas={(DB, 1): bytearray(b"\x55" * 200)}) as plc,
        connected(tmp_path, "s7", plc.port, signals) as (connection, resolved),
    ):
        assert connection.reader(resolved)() == {f"s{n}": n % 2 == 0 for n in range(64)}
    assert len(plc.reads) == 1


def test_a_bit_is_written_as_a_bit(tmp_path):
    signals = {
        "bit": {"address": "DB1.DBX1.3", "safe": False},
        "real": {"address": "DB1.DBD2", "type": "real", "safe": 0},
        "no": "DB1.DBX0.0",
    }
    with (
        S7Device(areas={(DB, 1): bytearray(b"\0\x81" + bytes(4))}) as plc,
        connected(tmp_path, "s7", plc.port, signals) as (connection, resolved),
    ):
        connection.write(resolved["bit"], True)
        connection.write(resolved["real"], 2.5)
        with pytest.raises(DeviceError, match="no 'safe' value"):
            connection.write(resolved["no"], True)
    assert plc.writes == [(DB, 1, 1, 3, b"\x01"), (DB, 1, 2, None, struct.pack(">f", 2.5))]
    assert plc.reads == []


def test_signature_and_safety_mode_can_be_ordinary_signals(tmp_path):
    with S7Device(cpu_lists(), {(DB, 2): bytearray(bytes.fromhex("DEADBEEF00"))}) as plc:
        inventory = {"signature": "signature", "safety_mode": "mode"}
        project = {
            "devices": {
                "plc": {
                    "connector": "s7",
                    "host": "127.0.0.1",
                    "port": plc.port,
                    "inventory": inventory,
                    "expect": {"signature": "16#deadbeef"},
                }
            },
            "signals": {
                "signature": {"device": "plc", "address": "DB2.DBD0", "type": "dint"},
                "mode": {"device": "plc", "address": "DB2.DBX4.0", "invert": True},
            },
            "parts": {"cpu": {"at": {"device": "plc", "slot": 1}}},
            "functions": {"SF": {"requires": "SIL 3", "chain": ["cpu"]}},
        }
        path = write_project(tmp_path, project)
        assert assess(path, live=True).verdict == "met"
        plc.areas[DB, 2][3:5] = b"\xee\x01"
        assert {"signature-changed", "safety-mode-off"} <= codes(assess(path, live=True).findings)


@pytest.mark.parametrize(("mode", "safety_mode", "verdict"), [(0, True, "met"), (1, False, "not-met")])
def test_the_manuals_recipe_takes_a_mode_of_1_for_safety_mode_off(tmp_path, mode, safety_mode, verdict):
    page = (ROOT / "docs" / "status-block.md").read_text(encoding="utf-8")
    recipe = re.search(r"```yaml\n(.*?)```", page, re.S)[1]
    rated = "parts: {cpu: {at: {device: plc, slot: 1}}}\nfunctions: {SF: {requires: SIL 3, chain: [cpu]}}\n"
    with S7Device(cpu_lists(), {(DB, 20): bytearray([0x5A, 0x3C, 0x9F, 0x01, mode])}) as plc:
        text = recipe.replace("    host:", f"    port: {plc.port}\n    host:") + rated
        result = assess(write_project(tmp_path, text), live=True)
    assert (result.survey.inventories["plc"].safety_mode, result.verdict) == (safety_mode, verdict)


def declared_layout(source, name):
    """Offsets in bits, by the rules of a block without optimised access: all but bits and bytes start on a word."""
    body = re.search(rf'(?:TYPE|DATA_BLOCK) "{name}".*?STRUCT(.*?)END_STRUCT', source, re.S)[1]
    sizes, offsets, at = {"Bool": 1, "Byte": 8, "Char": 8, "UInt": 16, "DWord": 32}, {}, 0
    for member, last, kind in re.findall(r"(\w+) : (?:Array\[0\.\.(\d+)\] of )?\"?(\w+)", body):
        size = sizes.get(kind) or declared_layout(source, kind)["end"]
        alignment = 16 if last or size > 8 else size
        offsets[member] = at = -(-at // alignment) * alignment
        at += size * (int(last or 0) + 1)
    return {**offsets, "end": at}


def test_the_scl_source_declares_the_layout_that_is_decoded():
    source = (ROOT / "configs" / "plc" / "plcsafety_status.scl").read_text(encoding="ascii")
    header, entry = declared_layout(source, "plcsafety_Status"), declared_layout(source, "plcsafety_Module")
    assert (header["modules"], entry["end"]) == (8 * decoder.HEADER.size, 8 * decoder.ENTRY.size) == (128, 384)
    assert header["end"] == header["modules"] + decoder.MAX_MODULES * entry["end"]
    assert (header["mark"], header["heartbeat"], header["moduleCount"]) == (0, 32, 48)
    assert "".join(re.findall(r"mark\[\d\] := '(.)'", source)).encode() == decoder.MARK
    for flag, status, words in [
        ("faulty", "fault", "fault"),
        ("passOut", "passivated", "PASS_OUT"),
        ("qbad", "passivated", "QBAD"),
        ("ackReq", "passivated", "ACK_REQ"),
    ]:
        data = bytearray(64)
        values = {"signature": b"\x12\x34\x56\x78", "safetyMode": b"\x02"}
        members = {
            "station": b"\0\3",
            "slot": b"\0\7",
            "orderNumber": b"N" * 20,
            "serial": b"S" * 16,
            "firmware": b"V\1\2\3",
            "diag": b"\x40",
        }
        for base, layout, fields in ((0, header, values), (16, entry, members)):
            for name, value in fields.items():
                data[base + layout[name] // 8 : base + layout[name] // 8 + len(value)] = value
        for bit in (entry["present"], entry[flag]):
            data[16 + bit // 8] |= 1 << bit % 8
        block = decoder.decode(bytes(data))
        (module,) = block.modules
        assert (block.signature, block.safety_mode) == ("12345678", False)
        assert (module.place, module.order_number, module.serial, module.firmware) == (
            (3, 7),
            "N" * 20,
            "S" * 16,
            "V1.2.3",
        )
        assert module.status == status and words in module.details[0] and "CRC error" in module.details[1]
