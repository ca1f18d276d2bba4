"""Collects the inputs of the schedule of proof tests and replacements."""

from datetime import date

from plcsafety.components.loading import load_database
from plcsafety.connectors.exports import exports_of
from plcsafety.errors import DeviceError
from plcsafety.inventory import Survey
from plcsafety.project.project import Project
from plcsafety.records.store.log import Log
from plcsafety.records.validity.schedule import Schedule, schedule
from plcsafety.reliability.assessment import rate_parts
from plcsafety.reliability.installation.comparison import compare_installation
from plcsafety.reliability.parts.wear import replacement


def identify_devices(project: Project) -> Survey:
    """Read all devices, so that the schedule can compare them with those that were tested.

    A device that cannot be identified is an error, because a change to it would go unseen.
    """
    from plcsafety.runs.survey import read_devices

    survey = read_devices(project, project.devices, exports_of(project), simulate=False, fault=None)
    for inventory in survey.inventories.values():
        if inventory.state == "unreachable":
            raise DeviceError(inventory.findings[0].message)
    for name, inventory in survey.inventories.items():
        if project.devices[name].expect and not inventory.signature:
            raise DeviceError(f"{name}: its signature cannot be read. 'plcsafety scan' says why.")
    return survey


def schedule_of(project: Project, log: Log, day: date, survey: Survey | None) -> Schedule:
    """Return what is due on `day`. The caller must have checked that the log is intact."""
    database = load_database(project)
    installation = compare_installation(project, database, exports_of(project), survey)
    parts = rate_parts(project, database, installation, survey, date.today())
    replacements = (replacement(part, day) for part in parts.values())
    return schedule(project, log, filter(None, replacements), day, survey)
