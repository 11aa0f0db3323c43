"""The options that say which panel to build, shared by `build`, `flash` and `sim`."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from tocsin.panels import PANELS
from tocsin_host.boards import board_names
from tocsin_host.config import DEFAULT_BOARD, DEFAULT_PANEL, DISPLAYS, make_config
from tocsin_host.errors import UserError, one_of
from tocsin_host.project import load_project


def panel_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add an optional PROJECT, and --board, --panel, --display and --set, which win over it.

    `command` gets `config`, and `project`, which may be None.
    """

    @click.argument("project", required=False, type=click.Path(path_type=Path))
    @click.option(
        "--board",
        metavar="BOARD",
        help=one_of([*board_names(), "the path of a board file."])
        + f"  [default: {DEFAULT_BOARD}]",
    )
    @click.option(
        "--panel",
        metavar="PANEL",
        help=f"The device to stand in for: {one_of(PANELS)}.  [default: {DEFAULT_PANEL}]",
    )
    @click.option("--display", metavar="SIZE", help=f"{one_of(DISPLAYS)}.  [default: the panel's]")
    @click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="A setting, such as serial.baud=19200. May be repeated.",
    )
    @wraps(command)
    def with_config(
        project: Path | None,
        board: str | None,
        panel: str | None,
        display: str | None,
        assignments: tuple[str, ...],
        **others: Any,
    ) -> None:
        settings, problems = _settings(assignments)
        given = {"board": board, "panel": panel, "display": display, "settings": settings}
        overrides: Any = {key: it for key, it in given.items() if it is not None}
        try:
            loaded = load_project(project, overrides) if project else None
            config = loaded.config if loaded else make_config(**overrides)
        except UserError as error:
            problems += error.problems
        if problems:
            raise UserError(*problems)
        command(config=config, project=loaded, **others)

    return with_config


def _settings(assignments: tuple[str, ...]) -> tuple[dict[str, str], list[str]]:
    """Those that are well formed, and the problems of the others."""
    settings = {}
    problems = []
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if equals:
            settings[key.strip().lower()] = value
        else:
            problems.append(f"--set {assignment}: write KEY=VALUE, without spaces.")
    return settings, problems
