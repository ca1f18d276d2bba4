"""Finds the station that a part's `at` means, in a hardware export and in a device.

A station can be given by its name or its number. The export and the device can number the same
station differently, and two stations of one device can have the same number.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from plcsafety.errors import suggest
from plcsafety.inventory import Export, Inventory, Place, Station
from plcsafety.project.parts import Location
from plcsafety.project.project import Project


class UnknownStation(Exception):
    """It is not certain which station is meant."""


def show_place(device: str, place: Place) -> str:
    return f"{device} station {place[0]} slot {place[1]}"


def _named(stations: Sequence[Station], name: str) -> list[Station]:
    return [station for station in stations if station.name.casefold() == name.strip().casefold()]


def _numbered(stations: Sequence[Station], number: int) -> list[Station]:
    return [station for station in stations if station.number == number]


def places_of(project: Project, exports: Mapping[str, Export]) -> dict[str, Place]:
    """Return each part's place as designed. With no export, a station name cannot be resolved yet, and is kept."""
    return {name: _designed_place(project, name, part.at, exports) for name, part in project.parts.items() if part.at}


def _designed_place(project: Project, name: str, at: Location, exports: Mapping[str, Export]) -> Place:
    if isinstance(at.station, int) or at.device not in exports:
        return at.station, at.slot
    stations = exports[at.device].stations
    found = _named(stations, at.station)
    if len(found) != 1:
        hint = "Give its number." if found else suggest(at.station, (station.name for station in stations))
        raise project.document.error(
            ("parts", name, "at", "station"),
            f"the export has {len(found) or 'no'} stations named '{at.station}'. {hint}",
        )
    return found[0].number, at.slot


def live_place(at: Location, inventory: Inventory, export: Export | None) -> Place:
    """Return a part's place in a device that names its stations. Raise UnknownStation unless exactly one fits."""
    stations = inventory.stations
    if isinstance(at.station, int):
        sharing = _numbered(stations, at.station)
        if len(sharing) > 1:
            names = " or ".join(f"'{station.name}'" for station in sharing)
            raise UnknownStation(f"{len(sharing)} stations have the number {at.station}. Give 'station' as {names}.")
        return at.station, at.slot
    found = _named(stations, at.station)
    if not found and export:
        # The device may know the station by its number, if the export states one.
        for planned in _named(export.stations, at.station):
            if planned.counted:
                continue
            if in_device := _station_in_device(planned, export, inventory):
                found.append(in_device)
    if len(found) != 1:
        hint = "Rename one." if found else suggest(at.station, (station.name for station in stations))
        raise UnknownStation(f"The CPU has {len(found) or 'no'} stations named '{at.station}'. {hint}")
    station = found[0]
    if _shares_its_number(station, inventory):
        return station.name, at.slot
    return station.number, at.slot


def _shares_its_number(station: Station, inventory: Inventory) -> bool:
    return len(_numbered(inventory.stations, station.number)) > 1


def _station_in_device(planned: Station, export: Export, inventory: Inventory) -> Station | None:
    """Return the device's station for a station of the export: by name, or else by number."""
    by_name = _named(inventory.stations, planned.name)
    if by_name:
        return by_name[0] if len(by_name) == 1 else None
    by_number = _numbered(inventory.stations, planned.number)
    if len(by_number) != 1:
        return None
    # If its name is also in the export, it belongs to that other station.
    return None if _named(export.stations, by_number[0].name) else by_number[0]


def align_export(export: Export | None, inventory: Inventory | None) -> Export | None:
    """Return the export with its modules moved to the station numbers and names that the device uses."""
    if export is None or inventory is None or not inventory.stations:
        return export
    new_station: dict[int, tuple[int, str | None]] = {}
    for planned in export.stations:
        in_device = _station_in_device(planned, export, inventory)
        if in_device is None:
            new_station[planned.number] = (planned.number, f"{planned.name} (export)")
        elif _shares_its_number(in_device, inventory):
            new_station[planned.number] = (in_device.number, in_device.name)
        else:
            new_station[planned.number] = (in_device.number, None)
    modules = []
    for module in export.modules:
        number, name = new_station[module.station]
        modules.append(replace(module, station=number, known_as=name))
    return replace(export, modules=tuple(modules))
