"""The sheet and the project that `tocsin backup` writes beside a backup."""

from pathlib import Path

import click

from tocsin.panels.visual.parameters import MODE, MODES
from tocsin_host.backup import spare, texts
from tocsin_host.backup.file import Backup
from tocsin_host.errors import UserError
from tocsin_host.panels.visual import export
from tocsin_host.panels.visual.stored import PANELS, Stored, read_stored
from tocsin_host.project import Overrides, writing
from tocsin_host.project.panels import contents_of


def exported(backup: Backup, sheet: Path | None, project: Path | None) -> dict[Path, bytes]:
    """The contents of the files that are asked for. Prints what they lack."""
    config = backup.config
    if project and config["panel"] not in PANELS:
        raise UserError(
            f"--project: only a VISUAL panel is written as a project, and this is a "
            f"{config['panel']}. The backup is complete without one."
        )
    messages, damaged = texts.messages(backup, "--csv" if sheet else "--project")
    stored = read_stored(backup)
    files = {}
    if sheet:
        points = {}
        if stored and stored.schedule:
            points = export.points_of(stored, texts.charset_of(config), () if project else messages)
            if not project:
                click.echo("A sheet has no place for outputs and [alarms]: --project writes those.")
        files[sheet] = texts.sheet(messages, points)
    if stored and project:
        files[project] = _project(backup, stored, messages, sheet, project).encode()
    if damaged:
        _warn(f"damaged, and left empty: {', '.join(damaged)}.")
    if stored and stored.damaged and (project or stored.schedule):
        _warn(f"damaged, so check what was written of it: {', '.join(stored.damaged)}.")
    return files


def _project(
    backup: Backup, stored: Stored, messages: dict[int, list[str]], sheet: Path | None, path: Path
) -> str:
    config = backup.config
    if stored.parameters:
        mode = MODES[stored.parameters[MODE]]
        config = config | {"settings": config["settings"] | {"mode": mode}}
    board = spare.board_option(config)
    overrides: Overrides = {"board": board, "settings": spare.changed_settings(config)}
    if board == spare.BOARD_FILE:
        overrides["board"] = str(path.with_name(board))
        _warn(f"put the path of the board file {config['board']['name']} in the place of {board}.")
    if "instruments" in config:
        _warn("the project lacks the [[instruments]]. Copy them from the one that was flashed.")
    contents = contents_of(config["panel"])
    assert contents
    form = contents.form(config)
    points = export.points_of(stored, form.charset)
    if sheet and stored.schedule:
        # A row that has settings and no text leaves its message alone.
        blank: dict[int, list[str]] = {
            it: [] for it in points if it in messages and not any(messages[it])
        }
        points, messages = {}, blank
    elif sheet:
        messages = {}
    return writing.joined(
        writing.head(path, config, overrides),
        export.settings_sections(stored, points, form.points, form.charset),
        writing.sheet_section(path, sheet, overrides) if sheet else "",
        writing.messages_section(form, messages, mentions_sheet=False) if messages else "",
    )


def _warn(text: str) -> None:
    click.echo(f"Warning: {text}", err=True)
