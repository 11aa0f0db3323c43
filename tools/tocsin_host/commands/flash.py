"""`tocsin flash`: build, and install over USB."""

import click

from tocsin_host.commands.options import panel_options
from tocsin_host.config import Config
from tocsin_host.install.build import summary
from tocsin_host.install.flash import flash
from tocsin_host.project.model import Project


@click.command("flash")
@panel_options
@click.option(
    "--device",
    metavar="PORT",
    help="COM3, /dev/ttyACM0 or a pyserial URL.  [default: the only board plugged in]",
)
def flash_command(config: Config, project: Project | None, device: str | None) -> None:
    """Install on a board that has MicroPython. Stored texts and alarms stay.

    With a PROJECT, the board then stores its texts and parameters over those that it has.
    If that changes the input mode, the standing alarms are cleared.
    """
    flash(config, device, project)
    click.echo(f"Installed {summary(config)}. The board is restarting.")
    if project:
        click.echo("It then stores the project in the background.")
