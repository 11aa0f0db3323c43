"""Project files: reading, checking and writing them."""

from pathlib import Path

from tocsin_host.project.hardware import Overrides
from tocsin_host.project.model import Project
from tocsin_host.project.reading import read

__all__ = ["Overrides", "Project", "load_project"]


def load_project(path: str | Path, overrides: Overrides | None = None) -> Project:
    """Read a project, the one in a folder, or a sheet. Raises a `UserError` with every problem."""
    draft = read(Path(path), overrides or {}, only=("project", "sheet"))
    draft.report.refuse()
    return draft.project()
