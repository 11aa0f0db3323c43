"""Lets a simulated board apply a project, as a real one does after `tocsin flash`."""

from collections.abc import Callable
from pathlib import Path

from tocsin_host.errors import UserError
from tocsin_host.program.file import NAME, NAMES, project_files
from tocsin_host.project.model import Project
from tocsin_host.rig import Rig

_STEP_MS = 100
_LONGEST_FAULT_MS = 12_000  # one that is already over stands for 10 s


def leave_project(project: Project | None, flash: Path) -> None:
    """Call before power-on. Without a project, this removes the files that were left over."""
    try:
        for name in NAMES:
            (flash / name).unlink(missing_ok=True)
        for name, data in project_files(project).items():
            (flash / name).write_bytes(data)
    except OSError as error:
        raise UserError(f"Cannot write to {flash}: {error.strerror}.") from error


def await_project(rig: Rig, run: Callable[[int], None] | None = None) -> None:
    """Run until the firmware has stored it all. `run` lets so many ms pass, if not for it alone."""
    idle_ms = 0
    while Path(rig.root, NAME).exists():
        before = _progress(rig)
        (run or rig.run)(_STEP_MS)
        stuck = _progress(rig) == before and not rig.state()["healthy"]
        idle_ms = idle_ms + _STEP_MS if stuck else 0
        if idle_ms > _LONGEST_FAULT_MS:
            raise UserError(
                "The panel cannot store the project. Its EEPROM may hold another panel's data, or "
                "a text where the alarm schedule is to go: choose another --state folder."
            )


def _progress(rig: Rig) -> int:
    return sum(rig.page_writes())
