"""The `tocsin` command."""

import click

from tocsin import VERSION
from tocsin_host.commands.apply import apply
from tocsin_host.commands.backup import backup
from tocsin_host.commands.build import build_command
from tocsin_host.commands.check import check
from tocsin_host.commands.clock import clock
from tocsin_host.commands.events import events
from tocsin_host.commands.flash import flash_command
from tocsin_host.commands.import_ import import_
from tocsin_host.commands.init import init
from tocsin_host.commands.mpremote import mpremote
from tocsin_host.commands.record import record
from tocsin_host.commands.replay import replay
from tocsin_host.commands.restore import restore
from tocsin_host.commands.send import send
from tocsin_host.commands.sim import sim
from tocsin_host.sim.shared_line import line


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="tocsin")
def main() -> None:
    """Build, flash and simulate a stand-in for an old alarm panel."""


main.add_command(build_command)
main.add_command(flash_command)
main.add_command(apply)
main.add_command(init)
main.add_command(check)
main.add_command(import_)
main.add_command(sim)
main.add_command(line)
main.add_command(events)
main.add_command(clock)
main.add_command(backup)
main.add_command(restore)
main.add_command(send)
main.add_command(record)
main.add_command(replay)
main.add_command(mpremote)
