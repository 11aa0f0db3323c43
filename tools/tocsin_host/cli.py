"""The `tocsin` command."""

from pathlib import Path

import click

from tocsin import VERSION
from tocsin_host.build import build
from tocsin_host.commands.clock import clock
from tocsin_host.commands.events import events
from tocsin_host.config import Config
from tocsin_host.flash import flash
from tocsin_host.options import panel_options
from tocsin_host.sim.command import sim


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="tocsin")
def main() -> None:
    """Build, flash and simulate a stand-in for an old alarm panel."""


@main.command("build")
@panel_options
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="A new or empty folder, or an earlier build.",
)
def build_command(config: Config, out: Path) -> None:
    """Write a board's whole file system to a folder."""
    build(config, out)
    click.echo(f"Built {_summary(config)} in {out}")


@main.command("flash")
@panel_options
@click.option(
    "--device",
    metavar="PORT",
    help="COM3, /dev/ttyACM0 or a pyserial URL.  [default: the only board plugged in]",
)
def flash_command(config: Config, device: str | None) -> None:
    """Install on a board that has MicroPython. Stored texts and alarms stay."""
    flash(config, device)
    click.echo(f"Installed {_summary(config)}. The board is restarting.")


main.add_command(sim)
main.add_command(events)
main.add_command(clock)


def _summary(config: Config) -> str:
    return f"{config['panel']} ({config['display']}) for {config['board']['name']}"
