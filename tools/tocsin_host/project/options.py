"""The options of `init`, `check` and `import`. Unlike those of `build`, they have no defaults."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from tocsin.panels import PANELS
from tocsin_host.config import DISPLAYS
from tocsin_host.errors import UserError, one_of
from tocsin_host.project.draft import Draft
from tocsin_host.project.hardware import Overrides


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """`command` gets them as `overrides`."""

    @click.option("--board", metavar="BOARD", help="A board's name, or the path of a board file.")
    @click.option("--panel", metavar="PANEL", help=f"{one_of(PANELS)}.")
    @click.option("--display", metavar="SIZE", help=f"{one_of(DISPLAYS)}.")
    @click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        callback=lambda _context, _option, assignments: dict(map(_split, assignments)),
        help="A setting, such as charset=latin1. May be repeated.",
    )
    @click.option(
        "--encoding",
        metavar="NAME",
        help="The code page of a file that is not Unicode: cp1252 (Windows), cp850 or cp437 (DOS).",
    )
    @click.option("--worksheet", metavar="NAME", help="Which of an xlsx file's has the messages.")
    @wraps(command)
    def with_overrides(**given: Any) -> None:
        overrides = {key: given.pop(key) for key in Overrides.__annotations__}
        command(overrides=overrides, **given)

    return with_overrides


def _split(assignment: str) -> tuple[str, str]:
    key, equals, value = assignment.partition("=")
    if not equals:
        raise UserError(f"--set {assignment}: write KEY=VALUE, without spaces.")
    return key.strip().lower(), value


def say(text: str) -> None:
    """Print, also on a console whose code page lacks a character."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    click.echo(text.encode(encoding, "replace").decode(encoding))


def conclude(draft: Draft) -> None:
    """Print the notes, and raise the problems."""
    for note in draft.report.notes:
        say(f"Note: {note}")
    draft.report.refuse()
