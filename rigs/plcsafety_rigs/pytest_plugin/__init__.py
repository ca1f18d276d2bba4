"""The pytest plugin's options and fixtures.

pytest loads this module in every run, so it imports the rest only when a project is named.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from plcsafety.project.project import Project
    from plcsafety_rigs.bench.rig import Rig
    from plcsafety_rigs.pytest_plugin.plugin import ProjectPlugin

_PLUGIN_NAME = "plcsafety-project"


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("plcsafety", "safety functions and rig tests").addoption
    add("--plcsafety-project", metavar="FILE", help="collect this project's functions and tests")
    add("--plcsafety-mode", choices=("simulate", "arm"), help="simulate the cell, or drive the real rig")
    add("--plcsafety-fault", metavar="NAME", help="give the simulated cell this fault")
    add("--plcsafety-logic", metavar="FILE.py:NAME", help="simulate with this logic of your own")
    add("--plcsafety-log", metavar="FILE", help="the log (default: beside the project)")
    add("--plcsafety-no-log", action="store_true", help="do not record the runs")
    add("--plcsafety-tester", metavar="NAME", help="who is responsible for the runs")
    add("--plcsafety-key", metavar="FILE", help="sign the records with this private key")


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("plcsafety_project"):
        from plcsafety_rigs.pytest_plugin.plugin import ProjectPlugin

        config.pluginmanager.register(ProjectPlugin(config), _PLUGIN_NAME)
    elif config.getoption("plcsafety_mode"):
        raise pytest.UsageError("--plcsafety-mode needs a project. Add --plcsafety-project FILE.")


def _plugin(config: pytest.Config) -> ProjectPlugin:
    plugin: ProjectPlugin | None = config.pluginmanager.get_plugin(_PLUGIN_NAME)
    if plugin is None:
        # This is a failure and not a skip, because a skipped test would leave CI green.
        pytest.fail("no rig: run pytest --plcsafety-project FILE --plcsafety-mode simulate (or arm)", pytrace=False)
    return plugin


@pytest.fixture(scope="session")
def plcsafety_project(pytestconfig: pytest.Config) -> Project:
    """The loaded project."""
    return _plugin(pytestconfig).project


@pytest.fixture
def plcsafety_rig(request: pytest.FixtureRequest) -> Iterator[Rig]:
    """The project's signals, on a simulated cell or the real rig. They return to their safe values after the test."""
    yield from _plugin(request.config).rig(request.node)
