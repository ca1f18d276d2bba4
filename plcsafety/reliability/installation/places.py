"""Which station a part means: in the export, and in a device that names its stations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from plcsafety.errors import suggest
from plcsafety.inventory import Export, Inventory, Place, Station
from plcsafety.project.parts import Location
from plcsafety.project.project import Project


class Unplaced(Exception):
    """It is not certain which station is meant."""


def show_place(device: str, place: Place) -> str:
    return f"{device} station {place[0]} slot {place[1]}"


def _named(stations: Sequence[Station], name: str) -> list[Station]:
    return [station for station in stations if station.name.casefold() == name.strip().casefold()]


def _numbered(stations: Sequence[Station], number: int) -> list[Station]:
    return [station for station in stations if station.number == number]


def places_of(project: Project, exports: Mapping[str, Export]) -> dict[str, Place]:
    """As designed. With no export, a station's name stays a name until its device is read."""
    return {name: _place(project, name, part.at, exports) for name, part in project.parts.items() if part.at}


def _place(project: Project, name: str, at: Location, exports: Mapping[str, Export]) -> Place:
    if isinstance(at.station, int) or at.device not in exports:
        return at.station, at.slot
    stations = exports[at.device].stations
    if len(found := _named(stations, at.station)) != 1:
        hint = "Give its number." if found else suggest(at.station, (station.name for station in stations))
        raise project.document.error(
            ("parts", name, "at", "station"),
            f"the export has {len(found) or 'no'} stations named '{at.station}'. {hint}",
        )
    return found[0].number, at.slot


def live_place(at: Location, inventory: Inventory, export: Export | None) -> Place:
    """For a device that names its stations."""
    stations = inventory.stations
    if isinstance(at.station, int):
        if len(sharing := _numbered(stations, at.station)) > 1:
            names = " or ".join(f"'{station.name}'" for station in sharing)
            raise Unplaced(f"{len(sharing)} stations have the number {at.station}. Give 'station' as {names}.")
        return at.station, at.slot
    found = _named(stations, at.station)
    if not found and export:
        stated = [station for station in _named(export.stations, at.station) if not station.counted]
        found = [twin for station in stated if (twin := _counterpart(station, export, inventory))]
    if len(found) != 1:
        hint = "Rename one." if found else suggest(at.station, (station.name for station in stations))
        raise Unplaced(f"The CPU has {len(found) or 'no'} stations named '{at.station}'. {hint}")
    return found[0].name if len(_numbered(stations, found[0].number)) > 1 else found[0].number, at.slot


def _counterpart(planned: Station, export: Export, inventory: Inventory) -> Station | None:
    """The device's station of the same name, or else of the same number if the export has no other claim to it."""
    found = _named(inventory.stations, planned.name)
    if not found and len(found := _numbered(inventory.stations, planned.number)) == 1:
        return None if _named(export.stations, found[0].name) else found[0]
    return found[0] if len(found) == 1 else None


def aligned(export: Export | None, inventory: Inventory | None) -> Export | None:
    """The export with its modules at the places by which the device knows them."""
    if export is None or inventory is None or not inventory.stations:
        return export
    moved: dict[int, tuple[int, str | None]] = {}
    for planned in export.stations:
        if twin := _counterpart(planned, export, inventory):
            shared = len(_numbered(inventory.stations, twin.number)) > 1
            moved[planned.number] = twin.number, twin.name if shared else None
        else:
            moved[planned.number] = planned.number, f"{planned.name} (export)"
    modules = (replace(m, station=moved[m.station][0], known_as=moved[m.station][1]) for m in export.modules)
    return replace(export, modules=tuple(modules))
