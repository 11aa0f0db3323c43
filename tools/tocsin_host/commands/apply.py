"""`tocsin apply`: program a running panel, Tocsin or original, over its serial lines."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from tocsin_host.config import Config, make_config
from tocsin_host.dialects import dialect_of
from tocsin_host.errors import UserError
from tocsin_host.lines.modbus import connect
from tocsin_host.lines.port import PARITIES, open_port
from tocsin_host.program.plan import Route, Step, plan, planner
from tocsin_host.program.sender import Outcome, Sender
from tocsin_host.project import Project, load_project

_LINE = {
    "baud": click.IntRange(1200, 115200),
    "parity": click.Choice(list(PARITIES)),
    "stop": click.IntRange(1, 2),
}
_NAMED = 8  # steps in a list, before the rest are only counted
_PARTLY = "The panel may hold part of the project. Repeat the command."
_UNCONFIRMED = (
    "Warning: this line cannot confirm that those items were stored. The panel acknowledges none "
    "of them, so a short power cut or noise loses some without a sign.\n"
    "To verify them, repeat the command with --modbus PORT added, which reads a Tocsin panel back "
    "and sends again what differs. On an original, read each in the panel's menus."
)


def _line_options(prefix: str, addresses: click.IntRange) -> Callable[[Any], Any]:
    text = f"For --{prefix.rstrip('-') or 'device'}.  [default: the project's]"

    def decorate(command: Any) -> Any:
        for key, kind in reversed({**_LINE, "address": addresses}.items()):
            option = click.option(f"--{prefix}{key}", type=kind, help=text)
            command = option(command)
        return command

    return decorate


@click.command(short_help="Send a project's texts and parameters to a running panel.")
@click.argument("path", metavar="PROJECT", type=click.Path(path_type=Path))
@click.option(
    "--device",
    metavar="PORT",
    help="The line that speaks the panel's own protocol: COM3, /dev/ttyUSB0 or a pyserial URL.",
)
@_line_options("", click.IntRange(0, 999))
@click.option(
    "--modbus",
    metavar="PORT",
    help="The line to a Tocsin panel's Modbus port, to read back and to send the alarm handling.",
)
@_line_options("modbus-", click.IntRange(1, 247))
@click.option("--dry-run", is_flag=True, help="List what would be sent, and open no port.")
@click.option("--yes", is_flag=True, help="Do not ask before standing alarms are cleared.")
def apply(
    path: Path, device: str | None, modbus: str | None, dry_run: bool, yes: bool, **given: Any
) -> None:
    """Send a project's texts and parameters to a running panel, or to an original."""
    project = load_project(path)
    if not (device or modbus or dry_run):
        raise click.UsageError("Give --device PORT, --modbus PORT or both.")
    line = _line(project.config, "panel", given, "")
    # The manual's frames have no address, so one is sent only where it is needed or asked for.
    addressed = given["address"] is not None or line["address"] != 1
    route = Route(bool(device) or not modbus, bool(modbus), line["address"] if addressed else None)
    steps = plan(project, route)
    sendable = [step for step in steps if step.command or (modbus and step.registers)]
    left = [step for step in steps if not (step.command or (modbus and step.registers))]
    if dry_run:
        for step in sendable:
            click.echo(f"{step.what}: {_spell(step, project.config['panel'])}")
        click.echo(f"Dry run: nothing was sent. Items to send: {len(sendable)}.")
        _list_not_sent(project, left)
        return

    with _if_interrupted("Nothing was stored."), ExitStack() as stack:
        session = client = None
        if device:
            port = open_port(device, line["baud"], line["parity"], line["stop"])
            session = planner(project.config["panel"]).session(stack.enter_context(port), route)
        if modbus:
            settings = _line(project.config, "modbus", given, "modbus_")
            client = stack.enter_context(connect(modbus, **settings))
        sender = Sender(session, client)
        sender.begin(project)
        if warning := sender.warning(project):
            click.echo(f"Warning: {warning}", err=True)
            if not yes and sys.stdin.isatty():
                click.confirm("Go on?", abort=True)
        try:
            with _if_interrupted():
                outcome = sender.send(sendable, _progress)
        except UserError as error:
            raise UserError(f"{error.message}\n{_PARTLY}") from error
    _report(outcome, project, left)


@contextmanager
def _if_interrupted(*consequences: str) -> Iterator[None]:
    """Ctrl-C becomes an error, which can say how the panel was left."""
    try:
        yield
    except (KeyboardInterrupt, click.Abort) as error:
        raise UserError(" ".join(["Interrupted.", *consequences])) from error


def _line(config: Config, protocol: str, given: dict[str, Any], prefix: str) -> dict[str, Any]:
    """The settings of the project's port for that protocol, or else the usual ones."""
    ports = [port for port in config["ports"].values() if port["protocol"] == protocol]
    usual = make_config(panel=config["panel"], settings={"serial.protocol": protocol})
    port = ports[0] if ports else usual["ports"]["serial"]
    return {
        key: port[key] if given[prefix + key] is None else given[prefix + key]
        for key in (*_LINE, "address")
    }


def _spell(step: Step, panel: str) -> str:
    if step.registers and not step.command:
        where = f"{step.registers.block} + {step.registers.offset}"
        return f"Modbus, {where}: {' '.join(map(str, step.registers.values))}"
    if dialect_of(panel).binary:
        return step.command.hex(" ").upper()
    return step.command.decode("latin-1").encode("unicode_escape").decode()


def _progress(label: str, steps: Sequence[Step]) -> Iterator[Step]:
    with click.progressbar(steps, label=label, show_pos=True) as bar:
        yield from bar


def _report(outcome: Outcome, project: Project, left: Sequence[Step]) -> None:
    acknowledged = [step for step in outcome.unverified if step.reply]
    unknown = [step for step in outcome.unverified if not step.reply]
    click.echo(f"Items read back and right: {len(outcome.verified)}.")
    if outcome.unverified:
        click.echo("Not verified, since only a Tocsin panel can be read back, with --modbus:")
    if acknowledged:
        click.echo(f"  Acknowledged: {_names(acknowledged)}.")
    if unknown:
        click.echo(f"  Not acknowledged either: {_names(unknown)}.")
        click.echo(_UNCONFIRMED, err=True)
    _list_not_sent(project, left)

    refusals = defaultdict(list)
    for step, reason in outcome.refused.items():
        refusals[reason].append(step)
    problems = [f"Not stored: {_names(steps)}. {reason}" for reason, steps in refusals.items()]
    if outcome.wrong:
        problems.append(
            f"Still wrong after several tries: {_names(outcome.wrong)}. "
            "Check the line, and that the ports lead to the same panel."
        )
    if problems:
        raise UserError(*problems)


def _list_not_sent(project: Project, left: Sequence[Step]) -> None:
    reasons = defaultdict(list)
    factory = [step for step in left if step.registers and not any(step.registers.values)]
    for step in left:
        if step not in factory:
            why = f"--modbus, since {step.why_modbus}" if step.registers else "--device"
            reasons[why].append(step)
    lines = [f"Needs {why}: {_names(steps, len(steps))}." for why, steps in reasons.items()]
    if factory:
        lines.append(f"Needs --modbus, but only to undo earlier settings: {_names(factory, 2)}.")
    if built_in := _built_in(project):
        lines.append(f"Only `tocsin flash` can set: {', '.join(built_in)}.")
    if lines:
        click.echo("\n  ".join(["Not sent:", *lines]))


def _built_in(project: Project) -> list[str]:
    """What the project asks of `config.json`, beyond the panel's defaults."""
    usual = _flat(make_config(panel=project.config["panel"]))
    wanted = _flat(project.config)
    if project.parameters is not None:
        del wanted["mode"]  # it is one of them
    changed = [f"{key}={value}" for key, value in wanted.items() if usual.get(key) != value]
    return [*changed, "the instruments"] if "instruments" in project.config else changed


def _flat(config: Config) -> dict[str, Any]:
    board = config["board"]
    flat = {"board": board["name"], "eeprom": board.get("eeprom", {}).get("part", "none")}
    flat |= {"display": config["display"], **config["settings"]}
    for name, port in config["ports"].items():
        flat |= {f"{name}.{key}": value for key, value in port.items()}
    return flat


def _names(steps: Sequence[Step], most: int = _NAMED) -> str:
    names = list(dict.fromkeys(step.what for step in steps))
    return "; ".join(names[:most]) + (f"; and {len(names) - most} more" if names[most:] else "")
