"""The options that say where a panel is, and how its line is set."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from tocsin_host.config import DEFAULT_PANEL
from tocsin_host.dialects import NAMES
from tocsin_host.lines.modbus import connect
from tocsin_host.lines.port import PARITIES

_OPTIONS = (
    click.option(
        "--device",
        required=True,
        metavar="PORT",
        help="The line to the panel's Modbus port: COM3, /dev/ttyUSB0 or a pyserial URL.",
    ),
    click.option("--address", type=click.IntRange(1, 247), default=1, show_default=True),
    click.option("--baud", type=click.IntRange(1200, 115200), default=19200, show_default=True),
    click.option("--parity", type=click.Choice(list(PARITIES)), default="even", show_default=True),
    click.option("--stop", type=click.IntRange(1, 2), default=1, show_default=True),
)


def modbus_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and gives the command a connected `PanelClient` as its first argument."""

    @wraps(command)
    def connected(
        device: str, address: int, baud: int, parity: str, stop: int, **rest: Any
    ) -> None:
        with connect(device, address, baud, parity, stop) as client:
            command(client, **rest)

    decorated: Callable[..., None] = connected
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


protocol_option = click.option(
    "--panel",
    type=click.Choice(NAMES, case_sensitive=False),
    default=DEFAULT_PANEL,
    show_default=True,
    help="What the line speaks.",
)
timeout_option = click.option(
    "--timeout",
    type=click.IntRange(1, 600_000),
    default=1000,
    show_default=True,
    metavar="MS",
    help="How long to wait for a reply.",
)
echo_option = click.option(
    "--echo", is_flag=True, help="The adapter hears itself, as some RS-485 ones do: drop that."
)
_LINE_TYPES: dict[str, Any] = {
    "baud": click.IntRange(1200, 115200),
    "parity": click.Choice(list(PARITIES), case_sensitive=False),
    "stop": click.IntRange(1, 2),
    "address": click.IntRange(0, 999),
}


def device_option(
    what: str, required: bool = False, otherwise: str = ""
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    default = f"  [default: {otherwise}]" if otherwise else ""
    words = f"{what}: COM3, /dev/ttyUSB0 or a pyserial URL.{default}"
    return click.option("--device", required=required, metavar="PORT", help=words)


def line_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --baud, --parity, --stop and --address. `command` gets those given as `line`."""

    @wraps(command)
    def with_line(**options: Any) -> None:
        given = {key: options.pop(key) for key in _LINE_TYPES}
        command(line={key: value for key, value in given.items() if value is not None}, **options)

    decorated: Callable[..., None] = with_line
    for key, kind in reversed(_LINE_TYPES.items()):
        decorated = click.option(f"--{key}", type=kind, help="[default: the panel's]")(decorated)
    return decorated
