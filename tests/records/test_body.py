"""The typed body of a record, and the decision whether a record still counts."""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from plcsafety import load_project, open_log
from plcsafety.records.body.record_body import RecordBody
from plcsafety.records.store.log import Log
from plcsafety.records.validity.invalidation import CurrentTest, DeviceReading, LaterEvidence, invalidation_reason
from records.filed import file_run

FIRST_RELEASE_LOG = Path(__file__).parent / "fixtures" / "format-1.records.sqlite"


@pytest.fixture
def old_records(tmp_path):
    return list(Log(shutil.copy(FIRST_RELEASE_LOG, tmp_path)).records())


def test_a_body_of_the_first_release_is_read_whole_and_written_back_unchanged(old_records):
    for record in old_records:
        body = record.body
        assert json.dumps(body.to_json()) == json.dumps(record.details)
        assert body.unknown_keys == {} and body.build is None and body.basis.signals is None
        assert [check.id for check in body.checks] == [check["id"] for check in record.details["checks"]]
    _, imported, simulated = old_records
    assert [recording.file for recording in imported.body.run.files] == ["muting-sound.csv"]
    assert simulated.body.devices[0].modules[1].place == (1, 1)


def test_a_new_body_is_written_back_unchanged(examples):
    file_run(examples)
    file_run(examples)
    for record in open_log(examples / "recordings.yaml").records():
        assert json.dumps(record.body.to_json()) == json.dumps(record.details)
        assert record.body.unknown_keys == {}


def test_keys_of_a_later_release_survive_a_change_to_the_body(old_records):
    stored = {**old_records[2].details, "recording": old_records[0].details["recording"]}
    basis = stored["basis"]
    device = stored["devices"][0]
    objects = [stored, basis, basis["limits"], basis["parts"], device, device["modules"][0]]
    for each in (*objects, stored["checks"][0], stored["recording"]):
        each["later"] = [1]
    body = RecordBody.from_json(stored)
    assert body.checks[0].id == "stop" and body.devices[0].modules[0].serial == "SIM-CPU"
    assert replace(body, note="changed").to_json() == {**stored, "note": "changed"}


def old_test(record):
    return load_project(FIRST_RELEASE_LOG.with_name("format-1.yaml")).tests[record.test]


def test_whether_a_pass_still_counts_is_decided_without_a_log(old_records):
    _, passed, simulated = old_records
    basis = passed.body.basis
    plc = replace(simulated.body.devices[0], simulated=False)

    test = old_test(passed)

    def reason(current=basis, found=plc, roles=test.signals):
        later = LaterEvidence([DeviceReading(None, math.inf, [found])])
        return invalidation_reason(passed, roles, CurrentTest(test, current, {"plc"}), later)

    assert reason() is None
    assert (
        reason(roles=test.signals.keys() - {"muting_lamp"})
        == "the last pass did not record muting_lamp, which the test names"
    )
    assert reason(replace(basis, signatures={"plc": "1"})) == "the expected signature changed since"
    assert reason(found=replace(plc, signature="01")) == "the live reading shows another signature on 'plc'"
    assert reason(found=replace(plc, safety_mode=False)) == "the live reading shows safety mode off on 'plc'"
    assert reason(found=replace(plc, signature="01", simulated=True)) is None


def test_a_scripted_run_is_no_pass_of_a_test_with_the_same_name(old_records):
    passed = old_records[1]
    scripted = replace(passed, details={**passed.details, "procedure": "pytest", "basis": None})
    current = CurrentTest(old_test(passed), passed.body.basis, ())
    assert invalidation_reason(passed, current.test.signals, current, LaterEvidence()) is None
    assert invalidation_reason(scripted, current.test.signals, current, LaterEvidence())
