"""Reads tags from XML: AutomationML, TIA Portal's PLCTags.xml, and exports of its Openness interface."""

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from plcsafety.project.tags.block_source import type_of
from plcsafety.project.tags.listing import OPTIMISED, Array, DataBlock, Member, NamedType, Struct, Tag, TagListing, Type

_AREAS = {"input": "I", "output": "Q", "memory": "M"}
# The second of each is the name in TIA Portal V13 and V14.
_TAG_ELEMENTS = ("SW.Tags.PlcTag", "SW.ControllerTag")
_TYPE_ELEMENTS = ("SW.Types.PlcStruct", "SW.ControllerDatatype")
_BLOCK_ELEMENTS = ("SW.Blocks.GlobalDB", "SW.DataBlock", "SW.Blocks.InstanceDB", "SW.Blocks.ArrayDB")


def read_xml_tags(root: Element) -> TagListing:
    if root.tag == "CAEXFile":
        return TagListing(tuple(_automationml_tags(root)))
    if root.tag == "Document":
        return _openness_listing(root)
    tags = (tag for table in root.iter("Tagtable") for tag in table.findall("Tag"))
    return TagListing(tuple(Tag(tag.text or "", tag.get("addr", ""), tag.get("type", "")) for tag in tags))


def _automationml_tags(root: Element) -> Iterator[Tag]:
    for hierarchy in root.iter("InstanceHierarchy"):
        for interface in hierarchy.iter("ExternalInterface"):
            if not interface.get("RefBaseClassPath", "").endswith("/Tag"):
                continue
            values = {a.get("Name"): (a.findtext("Value") or "").strip() for a in interface.findall("Attribute")}
            address = values.get("LogicalAddress", "")
            # TIA Portal writes the area apart from the rest: Input and W42.
            if re.match(r"[XBWD]?\d", address):
                area = _AREAS.get(values.get("IoType", "").casefold())
                address = area + address if area else ""
            if address in _AREAS.values():  # only the letter of an area, which is no address
                address = ""
            yield Tag(interface.get("Name", ""), address, values.get("DataType", ""))


def _value(element: Element, name: str) -> str:
    return (element.findtext(f"AttributeList/{name}") or "").strip()


def _openness_listing(root: Element) -> TagListing:
    # Without its defaults, an export may show only those members of a user's type that differ from them.
    is_complete = "WithDefaults" in (root.findtext("DocumentInfo/ExportSetting") or "")
    tags = []
    blocks = []
    types = []
    for element in root.iter():
        if element.tag in _TAG_ELEMENTS:
            kind = _value(element, "DataTypeName") or (element.findtext("LinkList/DataType/Name") or "").strip()
            tags.append(Tag(_value(element, "Name"), _value(element, "LogicalAddress"), kind))
        elif element.tag in _TYPE_ELEMENTS:
            types.append((_value(element, "Name"), _interface(element, is_complete)))
        elif element.tag in _BLOCK_ELEMENTS:
            digits = _value(element, "Number")
            number = int(digits) if re.fullmatch(r"[1-9][0-9]{0,4}", digits) else None
            blocks.append(
                DataBlock(_value(element, "Name"), number, _interface(element, is_complete), _why_no_offsets(element))
            )
    return TagListing(tuple(tags), tuple(blocks), tuple(types))


def _why_no_offsets(block: Element) -> str:
    """Return why the block's members can have no offsets, or "" for a block with standard access."""
    layout = _value(block, "MemoryLayout").casefold()
    if layout.startswith("optimi") or block.tag.endswith("ArrayDB"):
        return OPTIMISED
    is_instance = block.tag.endswith("InstanceDB") or _value(block, "InstanceOfName")
    if is_instance or len(block.findall("AttributeList/Interface/Sections/Section[Member]")) > 1:
        return "its block is an instance, for which no offsets are computed. Give 'address' instead"
    return "" if layout == "standard" else "the export states no MemoryLayout. Export the block with its defaults"


def _interface(block: Element, is_complete: bool) -> Struct:
    return _struct(block.findall("AttributeList/Interface/Sections/Section/Member"), is_complete)


def _struct(members: list[Element], is_complete: bool) -> Struct:
    return Struct(tuple(_member(member, is_complete) for member in members))


def _member(member: Element, is_complete: bool) -> Member:
    text = member.get("Datatype", "").strip()
    # The parser of sources expects members after `Struct`. In XML they are child elements instead,
    # so the word is replaced by a type name, which `_with_members` recognises.
    kind = type_of(re.sub(r"(?i)\bStruct$", "_Struct", text))
    offset_text = (member.findtext("AttributeList/IntegerAttribute[@Name='Offset']") or "").strip()
    offset = int(offset_text) if re.fullmatch(r"[0-9]{1,9}", offset_text) else None
    return Member(member.get("Name", "").strip('"'), _with_members(kind, member, is_complete), offset)


def _with_members(kind: Type, member: Element, is_complete: bool) -> Type:
    """Complete the type with the members that are listed inside the XML element."""
    if isinstance(kind, Array):
        return replace(kind, element=_with_members(kind.element, member, is_complete))
    children = member.findall("Member")
    if kind == NamedType("_Struct") and children:
        return _struct(children, is_complete)
    # Siemens' own types are not quoted, and can have members that are not shown.
    inline_members = member.findall("Sections/Section[@Name='None']/Member")
    if isinstance(kind, NamedType) and kind.is_quoted and inline_members and is_complete:
        return replace(kind, inline_members=_struct(inline_members, is_complete))
    return kind
