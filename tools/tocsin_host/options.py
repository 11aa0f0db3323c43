"""The options that say which panel to build, shared by `build`, `flash` and `sim`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from tocsin.panels import PANELS
from tocsin_host.boards import board_names
from tocsin_host.config import DEFAULT_BOARD, DEFAULT_PANEL, DISPLAYS, Config, make_config
from tocsin_host.errors import UserError, one_of


def panel_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --board, --panel, --display and --set; `command` gets the result as `config`."""

    @click.option(
        "--board",
        default=DEFAULT_BOARD,
        show_default=True,
        metavar="BOARD",
        help=one_of([*board_names(), "the path of a board file."]),
    )
    @click.option(
        "--panel",
        default=DEFAULT_PANEL,
        show_default=True,
        metavar="PANEL",
        help=f"The device to stand in for: {one_of(PANELS)}.",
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
        board: str, panel: str, display: str | None, assignments: tuple[str, ...], **others: Any
    ) -> None:
        command(config=_config(board, panel, display, assignments), **others)

    return with_config


def _config(board: str, panel: str, display: str | None, assignments: tuple[str, ...]) -> Config:
    settings = {}
    problems = []
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if equals:
            settings[key.strip().lower()] = value
        else:
            problems.append(f"--set {assignment}: write KEY=VALUE, without spaces.")
    try:
        config = make_config(board, panel, display, settings)
    except UserError as error:
        problems += error.problems
    if problems:
        raise UserError(*problems)
    return config
