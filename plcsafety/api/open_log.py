"""`open_log`: open the log of a project's test records."""

from pathlib import Path

from plcsafety.api.inputs import ProjectLike
from plcsafety.files import File
from plcsafety.project.project import Project
from plcsafety.records.store.log import Log
from plcsafety.records.store.opening import open_project_log


def open_log(project: ProjectLike, log: File | None = None) -> Log:
    """Open the project's log, or the file `log`.

    It opens even if the project no longer loads. `project` may also be the path of a log.
    """
    path = project.path if isinstance(project, Project) else Path(project)
    return open_project_log(path, log)
