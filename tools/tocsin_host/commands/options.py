"""The options that say which panel is meant. They win over a project's own keys."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from tocsin.panels import PANELS
from tocsin_host.boards import board_names
from tocsin_host.config import DEFAULT_BOARD, DEFAULT_PANEL, DISPLAYS, make_config
from tocsin_host.errors import UserError, one_of
from tocsin_host.install.heap import check_heap
from tocsin_host.project import Overrides, Project
from tocsin_host.project.reading import read

_Command = Callable[..., None]


def panel_options(command: _Command) -> _Command:
    """For `build`, `flash` and `sim`: `command` gets `config`, and `project`, which may be None."""

    @click.argument("project", required=False, type=click.Path(path_type=Path))
    @_hardware_options
    @wraps(command)
    def with_config(project: Path | None, **given: Any) -> None:
        overrides, problems = _take_overrides(given)
        try:
            loaded = _load(project, overrides) if project else None
            config = loaded.config if loaded else make_config(**overrides)
        except UserError as error:
            problems += error.problems
        if problems:
            raise UserError(*problems)
        command(config=config, project=loaded, **given)

    return with_config


def reading_options(command: _Command) -> _Command:
    """For `init`, `check` and `import`: `command` gets them all as `overrides`."""

    @_hardware_options
    @click.option(
        "--encoding",
        metavar="NAME",
        help="The code page of a file that is not Unicode: cp1252 (Windows), cp850 or cp437 (DOS).",
    )
    @click.option("--worksheet", metavar="NAME", help="The xlsx worksheet that has the messages.")
    @wraps(command)
    def with_overrides(encoding: str | None, worksheet: str | None, **given: Any) -> None:
        overrides, problems = _take_overrides(given)
        if problems:
            raise UserError(*problems)
        command(overrides=overrides | {"encoding": encoding, "worksheet": worksheet}, **given)

    return with_overrides


def _load(path: Path, overrides: Overrides) -> Project:
    """A bare sheet's notes are told, since they say what was assumed for it."""
    draft = read(path, overrides, only=("project", "sheet"))
    check_heap(draft)
    for note in draft.report.notes if draft.path.suffix.lower() != ".toml" else ():
        click.echo(f"Note: {note}", err=True)
    draft.report.refuse()
    return draft.project()


def _hardware_options(command: _Command) -> _Command:
    boards = one_of([*board_names(), "the path of a board file."])
    panels = f"The device to stand in for: {one_of(PANELS)}."
    options = (
        click.option("--board", metavar="BOARD", help=f"{boards}  [default: {DEFAULT_BOARD}]"),
        click.option("--panel", metavar="PANEL", help=f"{panels}  [default: {DEFAULT_PANEL}]"),
        click.option(
            "--display", metavar="SIZE", help=f"{one_of(DISPLAYS)}.  [default: the panel's]"
        ),
        click.option(
            "--set",
            "assignments",
            multiple=True,
            metavar="KEY=VALUE",
            help="A setting, such as serial.baud=19200 or language=en. May be repeated.",
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


def _take_overrides(given: dict[str, Any]) -> tuple[Any, list[str]]:
    """Remove those options from `given`. Returns the well-formed ones, and the others' problems."""
    settings = {}
    problems = []
    for assignment in given.pop("assignments"):
        key, equals, value = assignment.partition("=")
        if equals:
            settings[key.strip().lower()] = value
        else:
            problems.append(f"--set {assignment}: write KEY=VALUE, without spaces.")
    chosen = {key: given.pop(key) for key in ("board", "panel", "display")} | {"settings": settings}
    return {key: it for key, it in chosen.items() if it is not None}, problems
