import re

import pytest

from language.messages import CATALOGUE, asked_for, entries, left_english
from plcsafety.checks import GENERAL_CHECKS
from plcsafety.language.translation import localise_numbers, translate_text, use_language
from plcsafety_rigs.procedures.specs import BUILT_IN, SPECS
from plcsafety_simulators.faults import FAULTS

SLOT = re.compile(r"\{\w+\}")


def test_it_has_every_message_and_no_other():
    assert {*asked_for()} == entries().keys()


def test_every_procedure_check_and_fault_is_named():
    assert BUILT_IN.keys() <= entries("procedure").keys()
    checks = [*GENERAL_CHECKS, *(check for spec in SPECS.values() for check in spec.checks)]
    assert {check.id for check in checks} == entries("check").keys()
    assert {check.shows for check in checks} == entries("check shows").keys()
    assert left_english(each.text for spec in SPECS.values() for each in spec.relaxations) == []
    assert left_english(fault.description for fault in FAULTS.values()) == []


def test_a_translation_keeps_its_slots_and_its_figures():
    def kept(text):
        return {*SLOT.findall(text)}, sorted(re.findall(r"\d+", SLOT.sub("", text)))

    assert [entry.msgid for entry in CATALOGUE if not entry.msgstr or kept(entry.msgid) != kept(entry.msgstr)] == []
    assert [pattern for pattern in entries("sentence") if "}{" in pattern] == []


def test_no_translation_loses_a_not():
    denial = re.compile(r"\b(not|no|never|cannot|none|nothing|neither|without)\b", re.IGNORECASE)
    german = re.compile(
        r"nicht|kein|\bnie|\bnein|ohne|weder|\bun|fehl|erst\b|blieb.* aus|ausgenommen|\bno\b", re.IGNORECASE
    )
    assert [e.msgid for e in CATALOGUE if denial.search(SLOT.sub("", e.msgid)) and not german.search(e.msgstr)] == []


@pytest.mark.parametrize(
    ("english", "german"), [("1,234.5 ms", "1\u202f234,5 ms"), ("4.40e-9", "4,40e-9"), ("V2.9.2", "V2.9.2")]
)
def test_figures_take_a_decimal_comma(english, german):
    with use_language("de"):
        assert localise_numbers(english) == german
    assert localise_numbers(english) == english


def test_a_sentence_that_is_only_partly_known_stays_as_it_is():
    with use_language("de"):
        assert translate_text("Fit the module. Never fit the module.") == "Die Baugruppe stecken. Never fit the module."


def test_a_name_is_not_translated_and_keeps_its_full_stop():
    with use_language("de", ["door 1.5 and gate"]):
        assert translate_text("No data for door 1.5 and gate.") == "Keine Daten zu door 1.5 and gate."


def test_a_late_standstill_is_not_told_as_a_short_one():
    with use_language("de"):
        assert (
            translate_text("the standstill took 500.0 to 520.0 ms") == "der Stillstand trat nach 500,0 bis 520,0 ms ein"
        )
