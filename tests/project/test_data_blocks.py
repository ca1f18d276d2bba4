"""Offsets in data blocks. Each expected one was worked out from the rules of the standard layout."""

import pytest

from plcsafety import InputError
from plcsafety.project.tags import list_tags
from project.test_tags import listed, signal
from support import ROOT


def block(members, name='"B"', access="FALSE"):
    attribute = f"{{ S7_Optimized_Access := '{access}' }}" if access else ""
    return f"DATA_BLOCK {name}\n{attribute}\nVERSION : 0.1\n  STRUCT\n{members}\n  END_STRUCT;\nBEGIN\nEND_DATA_BLOCK\n"


VALVE = 'TYPE "Valve"\nVERSION : 0.1\n STRUCT\n open : Bool;\n at : Int;\n worn : Bool;\n END_STRUCT;\nEND_TYPE\n'


@pytest.mark.parametrize(
    ("members", "offsets"),
    [
        ("a : Bool; b : Bool; c : Byte; d : Bool; e : Int; f : Real;", "X0.0 X0.1 B1 X2.0 W4 D6"),
        ("a : Char; b : SInt; c : USInt; d : DInt; e : WChar;", "B0 B1 B2 D4 W8"),
        ("a : Bool; b : LReal; c : DTL; d : Date_And_Time; e : Bool;", "X0.0 P2.0 P10.0 P22.0 X30.0"),
        ("a : Byte; b : String[5]; c : Byte; d : String; e : Bool;", "B0 P2.0 B10 P12.0 X268.0"),
        ("a : WString[3]; b : WString; c : Time_Of_Day; d : S5Time;", "P0.0 P10.0 D522 W526"),
        ("a : Bool; s : Struct b : Bool; t : Struct c : Byte; END_STRUCT; END_STRUCT; d : Bool;", "X0.0 X2.0 B4 X6.0"),
        ("a : Bool; b : Array[-1..1] of Bool; c : Bool;", "X0.0 X2.0 X2.1 X2.2 X4.0"),
        ("a : Array[1..3] of Byte; b : Byte;", "B0 B1 B2 B4"),
        ("a : Array[0..1] of String[1]; b : Byte;", "P0.0 P4.0 B8"),
        ("a : Array[0..1, 5..6] of Int; b : Bool;", "W0 W2 W4 W6 X8.0"),
        ('a : Bool; v : Array[1..2] of "Valve"; b : Bool;', "X0.0 X2.0 W4 X6.0 X8.0 W10 X12.0 X14.0"),
        ("a, b : Int; c : bool;", "W0 W2 X4.0"),
    ],
)
def test_the_standard_layout(tmp_path, members, offsets):
    expected = [f"P#DBX{each[1:]}" if each[0] == "P" else f"DB{each}" for each in offsets.split()]
    assert [address for _, address in listed(tmp_path, block(members) + VALVE)] == expected


def test_the_status_block_has_the_length_that_its_connector_reads():
    """A head of 16 bytes, and 48 for each of 256 modules."""
    tags = dict(list_tags(ROOT / "configs" / "plc" / "plcsafety_status.scl"))
    assert tags["plcsafety_Status.modules[255].spare2"] == f"DBB{16 + 256 * 48 - 1}"


CLASSIC = """TYPE UDT 3
  STRUCT
   on : BOOL ;\t//it's; a : INT;
   t : TIME_OF_DAY  := TOD#12:30:0.0;
  END_STRUCT ;
END_TYPE
FUNCTION FC 1 : VOID
TITLE =don't (* mind
BEGIN
      U     E      1.0;
END_FUNCTION
DATA_BLOCK DB 7
TITLE =STRUCT of the door's data
AUTHOR : 'me'
VERSION : 0.1
  STRUCT
   text : STRING  [4 ] := 'a;$'//';
   grid : ARRAY  [1 .. 2, 1 .. 3 ] OF //comment
   BOOL  := TRUE, 5 (FALSE);
   (* old : INT; *)
   drive { S7_m_c := 'true' }: UDT 3;
  END_STRUCT ;
BEGIN
   text := 'END_DATA_BLOCK';
END_DATA_BLOCK
DATA_BLOCK DB8
 UDT 3
BEGIN
END_DATA_BLOCK
DATA_BLOCK DB 9
 FB 2
BEGIN
END_DATA_BLOCK
"""


def test_a_source_of_step_7_with_several_blocks(tmp_path):
    tags = dict(listed(tmp_path, CLASSIC))
    assert len(tags) == 12
    assert [tags[f"DB7.{name}"] for name in ("grid[1,3]", "grid[2,1]", "drive.on", "drive.t")] == [
        "DB7.DBX6.2",
        "DB7.DBX7.0",
        "DB7.DBX8.0",
        "DB7.DBD10",
    ]
    assert (tags["DB8.t"], tags["DB9"]) == ("DB8.DBD2", None)
    assert signal(tmp_path, "DB7.grid[2, 2]", {"a.awl": CLASSIC}) == ("DB7.DBX7.1", "bool")


@pytest.mark.parametrize(
    "unknown",
    ['"Missing"', '"Int"', "IEC_TIMER", 'Array[0.."MAX"] of Int', "String[#N]", "Array[0..1, 0..2] of Bool"],
)
def test_nothing_has_an_offset_after_a_member_of_unknown_size(tmp_path, unknown):
    files = {"a.db": block(f"a : Int; b : {unknown}; c : Bool;", "DB 2")}
    assert signal(tmp_path, "a", files) == ("DB2.DBW0", "int")
    with pytest.raises(InputError, match=r"'c' has no address: .*'b'.*not known"):
        signal(tmp_path, "c", files)


def test_an_optimised_block_has_no_offsets(tmp_path):
    text = block("a : Bool; b : Array[0..9999999] of Int;", access="TRUE").replace("END_STRUCT;", "END_VAR")
    text = text.replace("STRUCT", "VAR RETAIN")
    assert listed(tmp_path, text) == [("a", None), ("b", None)]
    with pytest.raises(InputError, match="optimised access"):
        signal(tmp_path, '"B".b[3]', {"a.db": text}, blocks={"B": 1})


def test_a_block_gets_its_number_from_the_device(tmp_path):
    files = {"a.db": block('v : "Valve";', '"DB5"'), "valve.udt": VALVE}
    with pytest.raises(InputError, match=r"DBW2 of 'DB5', whose number is not.*blocks: "):
        signal(tmp_path, "v.at", files)
    for spelling in ("v.at", "db5.V.at", '"DB5"."v".at'):
        assert signal(tmp_path, spelling, files, blocks={"DB5": 12}) == ("DB12.DBW2", "int")
    with pytest.raises(InputError, match=r"devices\.plc\.blocks: .*no data block 'DB6'"):
        signal(tmp_path, "v.at", files, blocks={"DB6": 12})
    with pytest.raises(InputError, match="the file says that 'DB7' is DB7"):
        signal(tmp_path, "text", {"b.awl": CLASSIC}, blocks={"DB7": 12})


def test_what_could_be_two_things_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"several blocks.*DB1\.a"):
        signal(tmp_path, "a", {"a.db": block("a : Bool;", "DB 1") + block("a : Bool;", "DB 2")})
    files = {"a.db": block('v : "Valve"; a : Bool;', "DB 1") + VALVE, "b.udt": VALVE.replace("Int", "DInt")}
    with pytest.raises(InputError, match="has no address"):
        signal(tmp_path, "a", files)


DOUBLING = "".join(f'TYPE "T{n}" STRUCT a, b : "T{n + 1}"; END_STRUCT END_TYPE\n' for n in range(40))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (block("a : Int\nb : Bool;"), r":6: ';' belongs here"),
        (block("a : Int := 5\nb1 : Bool;"), r":6: ';' belongs here"),
        (block("a : Int;").partition("END_STRUCT")[0], "not the end"),
        (block("a : Int;") * 2, "a second time"),
        (block("a : " + "Struct b : " * 500), "levels"),
        (block('a : "T";') + 'TYPE "T" STRUCT a : "T"; END_STRUCT END_TYPE', "contains itself"),
        (block('a : "T0";') + DOUBLING, "members"),
    ],
    ids=range(7),
)
def test_a_damaged_source_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        listed(tmp_path, text)


def exported(members, layout="Standard", setting="WithDefaults", kind="GlobalDB"):
    return (
        f"<Document><DocumentInfo><ExportSetting>{setting}</ExportSetting></DocumentInfo><SW.Blocks.{kind}>"
        '<AttributeList><Interface><Sections xmlns="http://www.siemens.com/automation/Openness/SW/Interface/v5">'
        f'<Section Name="Static">{members}</Section></Sections></Interface><MemoryLayout>{layout}</MemoryLayout>'
        f"<Name>Tank</Name><Number>20</Number></AttributeList></SW.Blocks.{kind}></Document>"
    )


MEMBERS = """<Member Name="full" Datatype="Bool"/>
<Member Name="pumps" Datatype="Array[1..2] of Struct"><Member Name="on" Datatype="Bool"/></Member>
<Member Name="valve" Datatype="&quot;Valve&quot;"><Sections><Section Name="None"><Member Name="open" Datatype="Bool"/>
<Member Name="at" Datatype="Int"/><Member Name="worn" Datatype="Bool"/></Section></Sections></Member>
<Member Name="level" Datatype="Real"><AttributeList><IntegerAttribute Name="Offset">96</IntegerAttribute>
</AttributeList></Member>"""


def test_a_block_of_the_openness_interface(tmp_path):
    assert listed(tmp_path, exported(MEMBERS)) == [
        ("full", "DB20.DBX0.0"),
        ("pumps[1].on", "DB20.DBX2.0"),
        ("pumps[2].on", "DB20.DBX4.0"),
        ("valve.open", "DB20.DBX6.0"),
        ("valve.at", "DB20.DBW8"),
        ("valve.worn", "DB20.DBX10.0"),
        ("level", "DB20.DBD12"),
    ]
    files = {"a.xml": exported(MEMBERS, setting="None"), "b.udt": VALVE}
    assert signal(tmp_path, "Tank.level", files) == ("DB20.DBD12", "real")


@pytest.mark.parametrize(
    "text",
    [
        exported(MEMBERS, "Optimized"),
        exported(MEMBERS, ""),
        exported(MEMBERS, kind="InstanceDB"),
        exported(MEMBERS, setting="None"),
        exported(MEMBERS.replace(">96<", ">112<")),
    ],
    ids=range(5),
)
def test_an_export_that_does_not_determine_an_offset_gives_none(tmp_path, text):
    assert dict(listed(tmp_path, text))["level"] is None
