"""Finds a panel's host modules by its name, so that no tool has a list of the panels."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from tocsin_host.errors import UserError

# Where else to look, for a module named like the panel. A panel that was written for release 0.1
# has its modules there, and so has Modbus, which is a dialect but no panel.
_SHARED_PACKAGES = {
    "dialect": "tocsin_host.dialects",
    "example": "tocsin_host.sim.panels",
    "project": "tocsin_host.project.panels",
    "program": "tocsin_host.program",
}


def find_module(panel: str, role: str) -> ModuleType | None:
    """The module `tocsin_host.panels.<panel>.<role>`, or None if the panel has no such module."""
    folder = f"tocsin_host.panels.{panel}"
    names = [f"{folder}.{role}"] if find_spec(folder) else []
    if role in _SHARED_PACKAGES:
        names.append(f"{_SHARED_PACKAGES[role]}.{panel}")
    return next((import_module(name) for name in names if find_spec(name)), None)


def panel_module(panel: str, role: str) -> ModuleType:
    if module := find_module(panel, role):
        return module
    raise UserError(f"The panel {panel} needs tocsin_host/panels/{panel}/{role}.py for this.")
