"""The `tocsin line` command: several simulators whose `rs485` ports are wired together."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import click

from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.program.simulated import await_project
from tocsin_host.project import load_project
from tocsin_host.project.model import Project
from tocsin_host.sim.browser import open_page
from tocsin_host.sim.console import Console
from tocsin_host.sim.endpoints.base import Endpoint
from tocsin_host.sim.endpoints.spec import open_endpoint
from tocsin_host.sim.endpoints.wire import Drop
from tocsin_host.sim.hints import describe_port
from tocsin_host.sim.loop import Loop, run
from tocsin_host.sim.network import TcpPort
from tocsin_host.sim.station import DEFAULT_PORTS, Station
from tocsin_host.sim.stop import stop_requests

EXAMPLE = Path(__file__).with_name("cold-store")
_LONGEST_POLL_MS = 200
STEP_US = 4000  # the boards' clocks stay this close, so that a busy computer causes no time-out


@click.command("line")
@click.argument("paths", metavar="[PROJECT]...", nargs=-1, type=click.Path(path_type=Path))
@click.option("--demo", is_flag=True, help="Run the example: a cold store with a scale.")
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep each EEPROM in a folder here, named like its project.  [default: forget them]",
)
@click.option("--no-browser", is_flag=True, help="Do not open the front panels in a browser.")
def line(paths: Sequence[Path], demo: bool, state: Path | None, no_browser: bool) -> None:
    """Simulate a panel and its instruments on one RS-485 line.

    Each PROJECT becomes a simulator with a page of its own.
    """
    if demo == bool(paths):
        raise UserError("Name the projects of the boards on the line, or give --demo alone.")
    projects = _load(paths or sorted(EXAMPLE.glob("*.toml")))
    with ExitStack() as stack:
        stopping = stack.enter_context(stop_requests())
        console = stack.enter_context(closing(Console()))
        drops: list[Drop] = []
        stations, loops, urls = [], [], []
        for place, (name, project) in enumerate(projects.items()):
            folder = state and state / name
            station = Station(stack, project.config, project, folder, awaits_project=False)
            _drop_early_polls(station)
            endpoints = _endpoints(stack, station, drops, place)
            http = TcpPort(DEFAULT_PORTS["http"] + place, or_any=True)
            loop, url = station.listen(endpoints, http, partial(_say_as, console, name))
            console.say(_welcome(name, project.config, endpoints, url))
            stations.append(station)
            loops.append(loop)
            urls.append(url)
        for station in stations:  # alone, a panel would meanwhile find its instruments silent
            await_project(station.rig, partial(_run_ahead, loops))
        if demo:
            console.say("On the cold room's page, raise the room above 8 °C: the panel rings.")
        console.say("Stop with Ctrl-C.\n")
        for url in () if no_browser else urls:
            open_page(url)
        run(loops, stopping, STEP_US)


def _run_ahead(loops: Sequence[Loop], ms: int) -> None:
    for _ in range(1000 * ms // STEP_US):
        for loop in loops:
            loop.feed(from_hosts=False)
            loop.run_ahead(STEP_US)


def _load(paths: Sequence[Path]) -> dict[str, Project]:
    projects: dict[str, Project] = {}
    problems = []
    for path in paths:
        name = path.resolve().parent.name if path.name == "tocsin.toml" else path.resolve().stem
        try:
            if name in projects:
                raise UserError(f"{path}: another project is named {name} too. Rename one.")
            projects[name] = load_project(path)
        except UserError as error:
            problems += error.problems
    if problems := problems or _mismatches(projects):
        raise UserError(*problems)
    return projects


def _mismatches(projects: Mapping[str, Project]) -> list[str]:
    ports = {name: project.config["ports"].get("rs485") for name, project in projects.items()}
    if unwired := [name for name, port in ports.items() if not port or port["protocol"] == "off"]:
        return [f"{name}: it has no rs485 port in use." for name in unwired]
    if len({(port["baud"], port["parity"], port["stop"]) for port in ports.values()}) == 1:
        return []
    found = "; ".join(f"{name} has {describe_port(port)}" for name, port in ports.items())
    return [f"One line takes one baud, parity and stop in [ports.rs485], but {found}."]


def _endpoints(
    stack: ExitStack, station: Station, drops: list[Drop], place: int
) -> dict[str, Endpoint]:
    endpoints: dict[str, Endpoint] = {}
    if station.config["ports"]["serial"]["protocol"] != "off":
        port = TcpPort(DEFAULT_PORTS["serial"] + place, or_any=True)
        endpoints["serial"] = stack.enter_context(closing(open_endpoint(port)))
    endpoints["rs485"] = Drop(drops, partial(_driving, station))
    return endpoints


def _driving(station: Station) -> bool:
    enable = station.config["board"]["rs485"].get("enable")
    return enable is not None and station.rig.pin(enable) == 1


def _drop_early_polls(station: Station) -> None:
    """Those from before the line was wired, and the rest of one that is on its way."""
    for _ in range(_LONGEST_POLL_MS):
        if _driving(station):
            station.rig.run(1)
    station.rig.receive("rs485")


def _welcome(name: str, config: Config, endpoints: Mapping[str, Endpoint], url: str) -> str:
    ports = [
        f"  {port:<7} {endpoint.name}  ({describe_port(config['ports'][port])})"
        for port, endpoint in endpoints.items()
    ]
    return "\n".join([f"{name}: {config['panel']}", *ports, f"  http    {url}"])


def _say_as(console: Console, name: str, face: str) -> None:
    console.say(face.replace("\n", f"  {name}\n", 1))
