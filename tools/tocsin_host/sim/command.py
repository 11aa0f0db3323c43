"""The `tocsin sim` command: its options, and the order in which the parts start."""

from contextlib import ExitStack, closing
from pathlib import Path

import click

from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.options import panel_options
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project.model import Project
from tocsin_host.rig import Rig, open_rig
from tocsin_host.rig.remote import RUNTIMES, MicroPythonError
from tocsin_host.sim.browser import open_page
from tocsin_host.sim.console import Console, FacePrinter
from tocsin_host.sim.demo import load_demo
from tocsin_host.sim.endpoints.spec import Spec, open_endpoint, parse_spec
from tocsin_host.sim.front import Front
from tocsin_host.sim.hints import welcome
from tocsin_host.sim.loop import Loop
from tocsin_host.sim.network import TcpPort
from tocsin_host.sim.state import StateFolder, open_state
from tocsin_host.sim.stop import stop_requests
from tocsin_host.sim.web import WebServer

DEFAULT_PORTS = {"serial": 4001, "rs485": 4002, "http": 8016}
BOOT_MS = 500  # run before anything listens, so that whoever can connect finds the panel in service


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
        folder = stack.enter_context(open_state(state, config))
        leave_project(project, folder.flash)
        rig = stack.enter_context(closing(_open_rig(folder, runtime)))

        rig.power(True)
        rig.run(BOOT_MS)
        await_project(rig)
        if demo and folder.held_data:
            console.say(f"{state} already holds data, so the demo texts were not loaded.")
        elif demo:
            load_demo(rig, config)
        folder.save(rig.take_eeprom_writes())

        endpoints = {
            port: stack.enter_context(closing(open_endpoint(spec))) for port, spec in specs.items()
        }
        front = Front(config, rig, folder, endpoints)
        loop = Loop(rig, folder, list(front.links.values()), FacePrinter(console.say))
        web_port = _default("http") if http is None else TcpPort(http)
        web = stack.enter_context(closing(WebServer(web_port, loop, front)))

        console.say(welcome(config, endpoints, web.url))
        if not no_browser:
            open_page(web.url)
        loop.run(stopping)


def _open_rig(folder: StateFolder, runtime: str) -> Rig:
    try:
        return open_rig(folder.flash, runtime, eeprom=folder.eeprom)
    except MicroPythonError as error:
        raise UserError(str(error)) from error


def _specs(config: Config, given: dict[str, Spec | None]) -> dict[str, Spec]:
    """The ports to open: those that the user named, and those that the firmware uses."""
    for port, spec in given.items():
        if spec and port not in config["ports"]:
            raise UserError(f"--{port}: the board {config['board']['name']} has no [{port}] port.")
    in_use = [name for name, port in config["ports"].items() if port["protocol"] != "off"]
    return {port: spec or _default(port) for port, spec in given.items() if spec or port in in_use}


def _default(name: str) -> TcpPort:
    return TcpPort(DEFAULT_PORTS[name], or_any=True)
