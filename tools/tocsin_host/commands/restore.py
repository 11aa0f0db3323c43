"""`tocsin restore`."""

from pathlib import Path

import click

from tocsin_host.boards.form import EEPROM_PARTS
from tocsin_host.commands.backup import FILE, check_place, place_options
from tocsin_host.wording.terminal import say, shell_line


@click.command(short_help="Make a spare into the panel of a backup.")
@click.argument("file", type=FILE)
@place_options
@click.option(
    "--board",
    metavar="BOARD",
    help="The spare's kind, or the path of its board file.  [default: the backup's]",
)
@click.option(
    "--eeprom",
    type=click.Choice((*EEPROM_PARTS, "none"), case_sensitive=False),
    help="The spare's EEPROM.  [default: the board's]",
)
@click.option("--force", is_flag=True, help="Replace the texts and alarms that the spare holds.")
def restore(
    file: Path,
    device: str | None,
    state: Path | None,
    board: str | None,
    eeprom: str | None,
    force: bool,
) -> None:
    """Make a spare into the panel that was saved in FILE, firmware and all.

    The spare needs only MicroPython. It stands still meanwhile, and is restarted afterwards.
    """
    from tocsin_host.backup import spare, transfer
    from tocsin_host.backup.file import load
    from tocsin_host.panels.visual.restoring import fit_schedule

    check_place(device, state)
    saved = load(file)
    config, schedule, warnings = fit_schedule(saved, spare.fit(saved.config, board, eeprom))
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    options = shell_line(*spare.options(config))
    done = f"Restored the {config['panel']} of {saved.made}."
    if state:
        transfer.to_folder(config, saved.image, state, force, schedule)
        say(f"{done} Start it with:\n  tocsin sim --state {shell_line(state)} {options}")
    else:
        transfer.to_board(config, saved.image, device, force, schedule)
        say(f"{done} The board is restarting. For a later update:\n  tocsin flash {options}")
    if "instruments" in config:
        click.echo("PROJECT stands for the project that lists this panel's instruments.")
