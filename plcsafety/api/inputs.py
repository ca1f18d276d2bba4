"""The project argument, which every public function takes as a `Project` or as a path."""

from plcsafety.api.load_project import load_project
from plcsafety.files import File
from plcsafety.project.project import Project

ProjectLike = Project | File


def as_project(project: ProjectLike) -> Project:
    """Load the project, unless it is loaded already."""
    return project if isinstance(project, Project) else load_project(project)
