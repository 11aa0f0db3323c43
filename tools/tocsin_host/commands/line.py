"""The options that say where a panel's Modbus port is."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from tocsin_host.clients.modbus import connect
from tocsin_host.clients.port import PARITIES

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
