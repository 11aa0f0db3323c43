"""The `tocsin sim` command."""

from contextlib import ExitStack, closing
from pathlib import Path

import click

from tocsin_host.commands.options import panel_options
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.project.model import Project
from tocsin_host.rig.remote import RUNTIMES
from tocsin_host.sim.browser import open_page
from tocsin_host.sim.console import Console
from tocsin_host.sim.demo import load_demo
from tocsin_host.sim.endpoints.spec import Spec, open_endpoint, parse_spec
from tocsin_host.sim.hints import welcome
from tocsin_host.sim.loop import run
from tocsin_host.sim.network import TcpPort
from tocsin_host.sim.station import DEFAULT_PORTS, Station
from tocsin_host.sim.stop import stop_requests


@click.command()
@panel_options
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep the EEPROM in this folder.  [default: forget it at the end]",
)
@click.option(
    "--serial",
    type=parse_spec,
    metavar="SPEC",
    help=f"tcp:PORT, pty, or a real port such as COM3.  [default: tcp:{DEFAULT_PORTS['serial']}]",
)
@click.option(
    "--rs485",
    type=parse_spec,
    metavar="SPEC",
    help=f"The same for the RS-485 port.  [default: tcp:{DEFAULT_PORTS['rs485']}, unless off]",
)
@click.option(
    "--http",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help=f"The front panel, and the calls for scripts.  [default: {DEFAULT_PORTS['http']}]",
)
@click.option(
    "--runtime",
    type=click.Choice(RUNTIMES),
    default="cpython",
    show_default=True,
    help="What runs the firmware.",
)
@click.option("--demo", is_flag=True, help="Give a blank panel an example machine's texts.")
@click.option("--no-browser", is_flag=True, help="Do not open the front panel in a browser.")
def sim(
    config: Config,
    project: Project | None,
    state: Path | None,
    serial: Spec | None,
    rs485: Spec | None,
    http: int | None,
    runtime: str,
    demo: bool,
    no_browser: bool,
) -> None:
    """Run the firmware on this computer, against simulated chips."""
    if demo and project:
        raise UserError("--demo would overwrite the project's texts. Give one or the other.")
    specs = _specs(config, {"serial": serial, "rs485": rs485})
    with ExitStack() as stack:
        stopping = stack.enter_context(stop_requests())
        console = stack.enter_context(closing(Console()))
        station = Station(stack, config, project, state, runtime)
        if demo and station.folder.held_data:
            console.say(f"{state} already holds data, so the demo texts were not loaded.")
        elif demo:
            load_demo(station.rig, config)

        endpoints = {
            port: stack.enter_context(closing(open_endpoint(spec))) for port, spec in specs.items()
        }
        web_port = _default("http") if http is None else TcpPort(http)
        loop, url = station.listen(endpoints, web_port, console.say)
        console.say(welcome(config, endpoints, url, loop.seen["inputs"][0]))
        if not no_browser:
            open_page(url)
        run([loop], stopping)


def _specs(config: Config, given: dict[str, Spec | None]) -> dict[str, Spec]:
    """The ports to open: those that the user named, and those that the firmware uses."""
    for port, spec in given.items():
        if spec and port not in config["ports"]:
            raise UserError(f"--{port}: the board {config['board']['name']} has no [{port}] port.")
    in_use = [name for name, port in config["ports"].items() if port["protocol"] != "off"]
    return {port: spec or _default(port) for port, spec in given.items() if spec or port in in_use}


def _default(name: str) -> TcpPort:
    return TcpPort(DEFAULT_PORTS[name], or_any=True)
