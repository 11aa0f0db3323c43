"""`tocsin backup`."""

import os
from collections.abc import Callable
from pathlib import Path

import click

from tocsin_host.errors import UserError

FILE = click.Path(dir_okay=False, path_type=Path)


def place_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --device and --state."""
    device = click.option(
        "--device",
        metavar="PORT",
        help="The board's own USB port: COM3, /dev/ttyACM0 or a pyserial URL.  "
        "[default: the only board plugged in]",
    )
    state = click.option(
        "--state",
        type=click.Path(file_okay=False, path_type=Path),
        metavar="DIR",
        help="A stopped simulator's folder, in place of a board.",
    )
    return device(state(command))


def check_place(device: str | None, state: Path | None) -> None:
    if device and state:
        raise click.UsageError("Give --device or --state, not both.")


@click.command()
@click.argument("file", type=FILE)
@place_options
@click.option(
    "--csv", type=FILE, metavar="FILE", help="Also export the messages and their points as a sheet."
)
@click.option(
    "--project", type=FILE, metavar="FILE", help="Also export a VISUAL panel as a project."
)
@click.option("--force", is_flag=True, help="Replace files that exist.")
def backup(
    file: Path,
    device: str | None,
    state: Path | None,
    csv: Path | None,
    project: Path | None,
    force: bool,
) -> None:
    """Save a panel's configuration and all that it stores in FILE.

    The panel stands still meanwhile, and is restarted afterwards.
    """
    from tocsin_host.backup import image, transfer
    from tocsin_host.backup.file import encode, write_whole
    from tocsin_host.commands.export import exported

    check_place(device, state)
    if csv and csv.resolve() == file.resolve():
        raise UserError("--csv: the sheet needs a name of its own.")
    if project and project.resolve() in (file.resolve(), csv and csv.resolve()):
        raise UserError("--project: the project needs a name of its own.")
    for path in filter(None, (file, csv, project)):
        _check_target(path, force)  # before a panel is stopped for nothing
    taken = transfer.from_folder(state) if state else transfer.from_board(device)
    _check_target(file, force)
    write_whole(file, encode(taken))
    restarting = "" if state else " The board is restarting."
    click.echo(f"Saved the {taken.config['panel']} in {file}.{restarting}")
    if image.is_foreign(taken.image, taken.config):
        click.echo("Warning: its store holds another panel's data, saved as it is.", err=True)
    for path, data in exported(taken, csv, project).items() if csv or project else ():
        _check_target(path, force)
        write_whole(path, data)
        click.echo(f"Exported its {'messages' if path == csv else 'project'} to {path}.")


def _check_target(path: Path, force: bool) -> None:
    if os.path.lexists(path) and not force:
        raise UserError(f"{path} exists. Choose another name, or add --force to replace it.")
    if not os.path.isdir(path.parent):
        raise UserError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not os.access(path.parent, os.W_OK):
        raise UserError(f"Cannot write {path}: you have no permission.")
