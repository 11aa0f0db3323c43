"""`tocsin clock`."""

from datetime import datetime

import click

from tocsin_host.commands.line import modbus_options
from tocsin_host.errors import UserError
from tocsin_host.lines.modbus import PanelClient

_YEARS = range(2000, 2100)
_CHIP_TROUBLE = {
    2: "The panel's DS3231 has lost the time. Check its battery.",
    3: "The panel's DS3231 does not answer.",
}


@click.command()
@modbus_options
@click.option("--set", "wanted", metavar="TIME", help="`now`, or such as '2031-05-04 17:30:00'.")
def clock(client: PanelClient, wanted: str | None) -> None:
    """Show or set a panel's clock, which dates its events."""
    if wanted is not None:
        client.set_clock(_parse(wanted))
    elif trouble := _CHIP_TROUBLE.get(client.log_state().clock_chip):
        click.echo(trouble, err=True)
    time = client.clock()
    click.echo(f"{time:%Y-%m-%d %H:%M:%S}" if time else "The clock is not set. Use --set now.")


def _parse(text: str) -> datetime:
    try:
        time = datetime.now() if text.lower() == "now" else datetime.fromisoformat(text)
    except ValueError as error:
        raise UserError(f"--set: {text!r} is no time. Use now, or YYYY-MM-DD HH:MM:SS.") from error
    if time.tzinfo:
        raise UserError("--set: the panel has no time zones. Give the time that it should show.")
    if time.year not in _YEARS:
        raise UserError(f"--set: the panel takes the years {_YEARS[0]} to {_YEARS[-1]}.")
    return time
