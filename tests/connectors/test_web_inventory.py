"""What the Web API connector makes of a CPU's replies."""

import json
import struct

import pytest

from connectors.test_exports import item
from connectors.test_exports import station as exported
from connectors.web import live, password, project, scanned  # noqa: F401
from plcsafety import load_project, scan
from support import codes, outside
from web_wire import CPU, F_DI, F_DQ, IM, Error, WebCpu, module, station


def recorded():
    entries = json.loads(outside("s7-web-api-replies.json").read_text(encoding="utf-8"))
    return {(entry["method"], entry["case"]): entry["reply"] for entry in entries}


def replaying(cpu, replies):
    cpu.canned = {method: reply["result"] for (method, case), reply in replies.items() if case == "usual"}
    del cpu.canned["Api.Login"]
    identify, fail_safe = "Modules.ReadIdentificationMaintenance", "Failsafe.ReadParameters"
    cpu.canned[identify] = lambda params: replies[identify, params["type"]]["result"]
    cpu.canned[fail_safe] = replies[fail_safe, "CPU"]["result"]


def test_siemens_own_replies():
    with WebCpu() as cpu:
        replaying(cpu, recorded())
        result = scanned(cpu).to_json()
    (device,) = result["devices"]
    (found,) = device["modules"]
    assert (device["state"], device["safety_mode"], device["signature"]) == ("run", True, "BC7C0410")
    assert {key: found[key] for key in ("station", "slot", "order_number", "serial", "firmware", "status", "kind")} == {
        "station": 0,
        "slot": 1,
        "order_number": "6ES7 518-3AT10-0AB0",
        "serial": "10S C-521E1fFj24",
        "firmware": "V4.1.0",
        "status": "ok",
        "kind": "standard",
    }
    assert device["details"] == {
        "station": "1513F",
        "type": "CPU 1513F-1 PN",
        "operating mode": "run",
        "F-runtime group 1": "signature E70AFF00, cycle 550 ms of at most 600 ms",
        "RTG_2": "signature CBA57022, cycle 110 ms of at most 200 ms",
    }
    assert [(entry["time"], entry["code"], entry["text"][:10]) for entry in device["diagnostics"]] == [
        ("2012-04-23T18:25:43.511+00:00", "02:4001", "Boot up - "),
        ("2023-06-07T18:25:43.511+00:00", "03:66CB", "SHORT TEXT"),
    ]
    assert codes(result["findings"]) == {"no-safety-modules"}


def test_siemens_other_replies():
    replies = recorded()
    with WebCpu() as cpu:
        of_module = replies["Failsafe.ReadParameters", "module"]["result"]
        cpu.canned["Failsafe.ReadParameters"] = lambda params: None if params["hwid"] == 49 else of_module
        for case in ("usual", "with expiry"):
            cpu.canned["Api.Login"] = login = replies["Api.Login", case]["result"]
            cpu.tokens = {login["token"]}
            assert scanned(cpu).to_json()["devices"][0]["modules"][2]["f_parameters"] == {
                "f_monitoring_time": 0.542,
                "f_source_address": 321,
                "f_destination_address": 123,
                "f_par_crc": "DBB32A1A",
            }
        del cpu.canned["Api.Login"]
        for case, state in (("stop", "stop"), ("redundant", "run")):
            cpu.canned["Plc.ReadOperatingMode"] = replies["Plc.ReadOperatingMode", case]["result"]
            assert scanned(cpu).devices[0].inventory.state == state
        cpu.canned["Api.Browse"] = replies["Api.Browse", "old firmware"]["result"]
        inventory = scanned(cpu).devices[0].inventory
    assert (inventory.state, inventory.safety_mode, inventory.complete) == ("run", None, False)


@pytest.mark.parametrize("shape", ["top", "under", "nested"])
@pytest.mark.parametrize("largest", [131072, 16384, None])
def test_200_modules_take_at_most_20_requests_within_the_cpus_limit(shape, largest):
    stations = [station(n, *(module(slot, F_DI) for slot in range(1, 20))) for n in range(1, 11)]
    with WebCpu(stations, shape=shape, largest=largest) as cpu:
        cpu.lacks |= set() if largest else {"Api.GetQuantityStructures"}
        found = scanned(cpu).devices[0].inventory
    assert [m.place for m in found.modules] == [(0, 1), *((n, slot) for n in range(1, 11) for slot in range(20))]
    assert found.complete and {m.status for m in found.modules} == {"ok"}
    assert all(bool(m.f_parameters) == (m.order_number == F_DI) for m in found.modules)
    assert len(cpu.requests) <= 20 and max(cpu.sizes) <= (largest or 64000)


@pytest.mark.parametrize(
    ("changes", "status", "verdict", "words"),
    [
        ({}, "ok", "met", ""),
        ({"own": "error"}, "fault", "not-met", "module-fault"),
        ({"own": "error", "messages": ["Channel passivated"]}, "passivated", "not-met", "Channel passivated"),
        ({"own": "io_not_available"}, "fault", "not-met", "module-fault"),
        ({"own": "not_reachable", "actual": Error(1102)}, "missing", "not-met", "module-missing"),
        ({"own": "deactivated"}, "missing", "not-met", "deactivated"),
        (
            {"moved": {"removed_by_configuration_control": True, "slot": 0}},
            "missing",
            "not-met",
            "configuration control",
        ),
        ({"subordinate": "error"}, "fault", "not-met", "module-fault"),
        *(
            ({"own": word}, "unknown", "unknown", "healthy")
            for word in ("unknown", "Good", "excellent", None, 1, ["good"])
        ),
        *(({key: "maintenance_demanded"}, "unknown", "unknown", "maintenance") for key in ("own", "subordinate")),
        ({"configured": "6ES7 136-6BA01-0CA0"}, "ok", "not-met", "module-mismatch"),
        ({"configured": "6ES7136-6BA0*-0CA0"}, "ok", "met", ""),
        ({"actual": Error(1102)}, "ok", "unknown", "order number"),
        ({"actual": ""}, "ok", "unknown", "order number"),
        ({"mode": "disabled"}, "ok", "not-met", "safety-mode-off"),
        ({"mode": "partly"}, "ok", "unknown", "safety-mode-unknown"),
    ],
)
def test_only_a_healthy_module_of_the_configured_type_is_met(tmp_path, changes, status, verdict, words):
    with WebCpu([station(1, module(1, F_DI, **changes))]) as cpu:
        cpu.nodes[49]["subordinate"] = "error"
        assert scanned(cpu).devices[0].inventory.at((1, 1)).status == status
        verdicts, said = live(tmp_path, cpu)
    assert verdicts == [verdict, "met"] and words in said


def test_an_unread_configured_number_is_no_match(tmp_path):
    with WebCpu() as cpu:
        cpu.nodes[cpu.hwid("m1_1")]["configured"] = Error(3)
        assert live(tmp_path, cpu)[0] == ["unknown", "met"]


def test_a_station_that_is_unreachable_has_no_healthy_module(tmp_path):
    with WebCpu() as cpu:
        cpu.nodes[cpu.hwid("io1")]["own"] = "not_reachable"
        assert live(tmp_path, cpu)[0] == ["not-met", "met"]


def test_a_fail_safe_submodule_counts_for_its_module(tmp_path):
    with WebCpu([station(1, module(1, F_DI, attributes=[]))]) as cpu:
        hwid = cpu.add(cpu.hwid("m1_1"), name="F", type="submodule", attributes=["failsafe"], **module(1, None))
        assert scanned(cpu).devices[0].inventory.at((1, 1)).f_parameters == {"f_destination_address": hwid}
        cpu.nodes[hwid]["own"] = "error"
        assert live(tmp_path, cpu)[0] == ["not-met", "met"]


@pytest.mark.parametrize(
    ("method", "result", "verdict", "words"),
    [
        *(("Plc.ReadOperatingMode", mode, "met", "") for mode in ("run_redundant", "run_syncup")),
        *(("Plc.ReadOperatingMode", mode, "unknown", "cpu-stop") for mode in ("stop", "stop_fwupdate", "hold")),
        *(("Plc.ReadOperatingMode", mode, "unknown", "mode is") for mode in ("startup", "syncup", "new", 1, Error(3))),
        ("Plc.ReadOperatingMode", Error(2), "unknown", "read_diagnostics"),
        ("Failsafe.ReadParameters", Error(2), "unknown", "read_diagnostics"),
        ("Failsafe.ReadParameters", Error(1100), "unknown", "safety-mode-unknown"),
        ("Failsafe.ReadParameters", {"safety_mode": "enabled", "type": "f_cpu"}, "not-met", "no-safety-program"),
        ("Failsafe.ReadParameters", {"safety_mode": True, "parameters": []}, "unknown", "safety-mode-unknown"),
        ("Modules.Browse", Error(2), "unknown", "read_diagnostics"),
        ("Modules.Browse", {"nodes": []}, "unknown", "could be listed"),
        ("Modules.ReadParameters", Error(3), "unknown", "could be listed"),
        ("Modules.ReadStatus", Error(2), "unknown", "read_diagnostics"),
        ("DiagnosticBuffer.Browse", Error(2), "met", "read_diagnostics"),
        ("DiagnosticBuffer.Browse", {"entries": [None, {"timestamp": 5, "short_text": "\ud800"}]}, "met", ""),
    ],
)
def test_what_is_not_known_of_the_cpu_is_never_met(tmp_path, method, result, verdict, words):
    with WebCpu() as cpu:
        cpu.canned[method] = result
        verdicts, said = live(tmp_path, cpu, expect={"signature": "5A3C9F01"})
        assert not cpu.tokens
    assert verdicts == [verdict] * 2 and words in said


def test_a_function_that_places_no_part_still_needs_the_safety_mode(cli, tmp_path):
    with WebCpu() as cpu:
        cpu.lacks = {"Failsafe"}
        path = project(tmp_path, cpu)
        path.write_text(
            path.read_text().replace("    at:", "    # at:").replace("      device", "#").replace("      s", "#")
        )
        assert "safety-mode-unknown" in codes(cli.json("assess", path, "--live", exit=3)["findings"])


def test_the_cpus_of_a_redundant_pair_must_agree(tmp_path):
    with WebCpu() as cpu:
        rack = cpu.add(None, name="PLC_2", type="device", subtype="central_device", **module(0, None))
        twin = cpu.add(rack, name="PLC_2", type="module", subtype="cpu", geo=(0, 0, 1), **module(1, CPU))
        assert scanned(cpu).devices[0].inventory.signature == "5A3C9F01"
        cpu.nodes[twin] |= {"signature": "00000001", "mode": "disabled"}
        found = scanned(cpu).devices[0].inventory
    assert (found.signature, found.safety_mode) == (None, False)


def two_systems():
    sound, faulty = module(1, F_DI), module(1, F_DI, own="error")
    return WebCpu([station(1, sound, name="Infeed"), station(1, faulty, name="Outfeed", system=101), station(2, sound)])


@pytest.mark.parametrize(
    ("given", "verdict", "words"),
    [
        (1, "unknown", "'Infeed' or 'Outfeed'"),
        ("infeed", "met", ""),
        ("Outfeed", "not-met", "module-fault"),
        (2, "met", ""),
        ("io2", "met", ""),
        ("Infed", "unknown", "Did you mean 'Infeed'"),
        (3, "not-met", "module-missing"),
    ],
)
@pytest.mark.long_beyond(2)
def test_where_two_systems_share_a_number_the_name_decides(cli, tmp_path, given, verdict, words):
    with two_systems() as cpu:
        verdicts, said = live(tmp_path, cpu, station=given)
        cli("report", "project.yaml", "--live", "-o", "r.html", exit={"met": 0, "not-met": 1, "unknown": 3}[verdict])
    assert verdicts[0] == verdict and words in said


def test_init_names_the_stations_that_share_a_number(cli, tmp_path):
    with two_systems() as cpu:
        cli("init", "--from", cpu.url, "--user", "eng", "--fingerprint", cpu.fingerprint)
        listed = cli.json("scan", "plcsafety.yaml", exit=1)["devices"][0]["modules"]
    assert [(m["station"], m["station_name"]) for m in listed if m["order_number"] == F_DI] == [
        (1, "Infeed"),
        (1, "Outfeed"),
        (2, "io2"),
    ]
    assert [p.at.station for p in load_project(tmp_path / "plcsafety.yaml").parts.values()] == [
        0,
        "Infeed",
        "Outfeed",
        2,
    ]


def test_a_system_that_cannot_be_browsed_could_hide_the_same_number(tmp_path):
    with two_systems() as cpu:
        cpu.canned["Modules.Browse"] = lambda params: Error(3) if params.get("hwid") == 101 else None
        assert live(tmp_path, cpu, station=1)[0] == ["unknown", "unknown"]


def test_two_modules_in_one_slot_leave_it_unknown(tmp_path):
    with WebCpu([station(1, module(1, F_DI), module(1, F_DI, own="error"))]) as cpu:
        assert live(tmp_path, cpu)[0] == ["unknown", "met"]


def export(folder, *stations):
    main = exported("Main", item("PLC", 1, f"OrderNumber:{CPU}", DeviceItemType="CPU"))
    others = (
        exported(name, item("IM", 0, f"OrderNumber:{IM}"), item("F", 1, f"OrderNumber:{n}")) for name, n in stations
    )
    text = f"<CAEXFile><InstanceHierarchy>{main}{''.join(others)}</InstanceHierarchy></CAEXFile>"
    (folder / "cell.aml").write_text(text, encoding="utf-8")
    return {"file": "cell.aml"}


def test_an_exports_stations_are_matched_by_name_and_not_by_their_order(tmp_path):
    with WebCpu([station(1, module(1, F_DQ), name="B"), station(2, module(1, F_DI), name="A")]) as cpu:
        inventory = export(tmp_path, ("A", F_DI), ("B", F_DQ))
        assert live(tmp_path, cpu, station="A", inventory=inventory)[0] == ["met", "met"]
    with WebCpu([station(1, module(1, F_DI)), station(2, module(1, F_DI, own="error"))]) as cpu:
        assert live(tmp_path, cpu, station="A", inventory=inventory)[0] == ["unknown", "met"]


def test_firmware_without_modules_takes_them_from_the_export(tmp_path):
    with WebCpu() as cpu:
        cpu.lacks = {"Modules"}
        cpu.canned["DiagnosticBuffer.Browse"] = {"entries": [{"short_text": "RUN"}]}
        verdicts, said = live(tmp_path, cpu, inventory=export(tmp_path, ("A", F_DI)))
        (device,) = scan(tmp_path / "project.yaml").to_json()["devices"]
    assert verdicts == ["unknown", "met"] and "inventory.db" in said
    assert (device["state"], device["signature"], device["safety_mode"], len(device["diagnostics"])) == (
        "run",
        "5A3C9F01",
        True,
        1,
    )
    assert [(m["order_number"], m["status"], m["source"]) for m in device["modules"]] == [
        (CPU, "ok", "device"),
        (IM, "unknown", "export"),
        (F_DI, "unknown", "export"),
    ]


@pytest.mark.parametrize(
    ("flags", "verdict"), [({"present"}, "met"), ({"present", "qbad"}, "not-met"), ({"unread"}, "unknown")]
)
def test_firmware_without_modules_reads_the_status_block_by_name(tmp_path, flags, verdict):
    block = {"moduleCount": 1, "signature": struct.unpack(">I", bytes.fromhex("5A3C9F01"))[0], "safetyMode": 1}
    block |= {f"mark[{n}]": letter for n, letter in enumerate("PSI1")}
    entry = {"station": 1, "slot": 1, "diag": 0, **{f"firmware[{n}]": byte for n, byte in enumerate(b"V\1\2\3")}}
    entry |= {f"orderNumber[{n}]": letter for n, letter in enumerate(F_DI.ljust(20))}
    entry |= {f"serial[{n}]": " " for n in range(16)}
    entry |= {flag: flag in flags for flag in ("present", "faulty", "passOut", "qbad", "ackReq", "unread")}
    block |= {f"modules[0].{name}": value for name, value in entry.items()}
    with WebCpu() as cpu:
        cpu.lacks, cpu.tags = {"Modules", "Failsafe"}, {f'"plcsafety_Status".{k}': v for k, v in block.items()}
        cpu.canned["PlcProgram.Read"] = lambda params: len(cpu.requests) if "heartbeat" in params["var"] else None
        assert live(tmp_path, cpu, inventory={"db": 9900}, expect={"signature": "5A3C9F01"})[0] == [verdict, "met"]


def test_a_copied_signature_never_replaces_the_cpus_own(tmp_path):
    with WebCpu() as cpu:
        cpu.nodes[49]["signature"], cpu.tags = "0BADC0DE", {'"Copy"': 0x5A3C9F01}
        settings = {"inventory": {"signature": "copy"}, "expect": {"signature": "5A3C9F01"}}
        verdicts, said = live(tmp_path, cpu, signals={"copy": {"tag": "Copy", "type": "udint"}}, **settings)
    assert verdicts == ["not-met"] * 2 and "signature-changed" in said


@pytest.mark.parametrize(
    ("name", "changes", "verdict"),
    [
        *(("io1", {"own": word}, "unknown") for word in ("error", "io_not_available", "unknown", None)),
        ("m1_0", {"own": "not_reachable"}, "unknown"),
        ("m1_1", {"messages": ["F-module passivated"]}, "unknown"),
        ("m1_1", {"attributes": [], "mode": "disabled"}, "not-met"),
        ("m1_1", {"attributes": [], "mode": None}, "unknown"),
        ("m1_1", {"attributes": []}, "met"),
        ("m1_2", {"own": "not_reachable", "moved": {"device": 0, "slot": 0}}, "met"),
    ],
)
def test_what_lies_around_a_module_counts(tmp_path, name, changes, verdict):
    with WebCpu() as cpu:
        cpu.nodes[cpu.hwid(name)] |= changes
        assert live(tmp_path, cpu)[0] == [verdict, "met"]


def test_a_module_whose_submodules_cannot_be_listed_is_unknown(tmp_path):
    with WebCpu() as cpu:
        hwid = cpu.hwid("m1_1")
        cpu.add(hwid, name="F", type="submodule", attributes=["failsafe"], **module(1, None))
        cpu.canned["Modules.Browse"] = lambda params: Error(1) if params.get("hwid") == hwid else None
        assert live(tmp_path, cpu)[0] == ["unknown", "met"]


def test_an_io_system_with_no_station_hides_nothing(tmp_path):
    with WebCpu([station(1, module(1, F_DI)), station(2, system=101)]) as cpu:
        cpu.canned["Modules.Browse"] = lambda params: {"nodes": []} if params.get("hwid") == 101 else None
        assert live(tmp_path, cpu)[0] == ["met", "met"]
