"""`tocsin events`."""

import codecs
import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from time import sleep
from typing import NamedTuple

import click

from tocsin_host.commands.line import modbus_options
from tocsin_host.errors import UserError
from tocsin_host.files.spreadsheet import inert
from tocsin_host.lines.events import Dater, Event, describe
from tocsin_host.lines.modbus import LogState, NoAnswerError, PanelClient

_POLL_S = 0.2
_COLUMNS = ("sequence", "boot", "seconds_since_boot", "time", "kind", "number", "description")
_ROW = "{:>8}  {:>5}  {:>17}  {:<23}  {}"


class _Batch(NamedTuple):
    events: list[Event]
    lost: int


@click.command()
@modbus_options
@click.option("--follow", "-f", is_flag=True, help="Go on printing new events, until Ctrl-C.")
@click.option(
    "--csv",
    "path",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Also write the events to this file, which may be an earlier export.",
)
@click.option("--force", is_flag=True, help="Let --csv replace a file of any other kind too.")
def events(client: PanelClient, follow: bool, path: Path | None, force: bool) -> None:
    """Print a panel's event log, oldest first."""
    if path and not force and _holds_other_data(path):
        raise UserError(
            f"--csv: {path} exists, and is no export of events. "
            "Choose another name, or add --force to replace it."
        )
    panel = client.panel()
    state = client.log_state()
    dater = Dater()
    history = _read(client, state.oldest, state)
    with ExitStack() as stack:
        export = _open_csv(path, stack) if path else None  # now that there is something for it

        def report(batch: _Batch) -> None:
            for event in dater.date(batch.events):
                if export:
                    export(_cells(event, panel))
                click.echo(_line(event, panel))
            if batch.lost:
                total = len(batch.events) + batch.lost
                click.echo(
                    f"Warning: {batch.lost} of {total} events are missing. "
                    "The panel overwrote them before they could be read.",
                    err=True,
                )

        click.echo(_ROW.format("Event", "Boot", "Since boot", "Time", "What"))
        report(history)
        if follow:
            with suppress(KeyboardInterrupt):
                for batch in _news(client, state.newest):
                    report(batch)


def _read(client: PanelClient, first: int, state: LogState) -> _Batch:
    """From `first` on. A full log drops its oldest event for each new one, also meanwhile."""
    found = list(client.events(max(first, state.oldest), state.newest))
    return _Batch(found, len(range(first, state.newest + 1)) - len(found))


def _news(client: PanelClient, seen: int) -> Iterator[_Batch]:
    """Outlasts a restart of the panel."""
    silent = False
    while True:
        sleep(_POLL_S)
        try:
            state = client.log_state()
            renewed = state.newest < seen
            batch = _read(client, state.oldest if renewed else seen + 1, state)
        except NoAnswerError:
            if not silent:
                click.echo("The panel does not answer. Waiting for it.", err=True)
            silent = True
            continue
        silent = False
        if renewed:
            click.echo("The log has begun anew.", err=True)
        seen = state.newest
        yield batch


def _line(event: Event, panel: str) -> str:
    uptime = ""
    if event.uptime is not None:
        minutes, ms = divmod(
            event.uptime.seconds * 1000 + event.uptime.microseconds // 1000, 60_000
        )
        uptime = f"{event.uptime.days}d {minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"
    boot = "" if event.boot is None else event.boot
    return _ROW.format(event.sequence, boot, uptime, _time(event), describe(event, panel))


def _time(event: Event) -> str:
    return event.time.isoformat(" ", "milliseconds") if event.time else ""


def _cells(event: Event, panel: str) -> Sequence[object]:
    seconds = None if event.uptime is None else f"{event.uptime.total_seconds():.3f}"
    what = (event.kind_name, event.number, describe(event, panel))
    return (event.sequence, event.boot, seconds, _time(event), *what)


def _holds_other_data(path: Path) -> bool:
    """An empty file, a pipe and a device have nothing to lose."""
    heading = ",".join(_COLUMNS).encode()
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.readline(2 * len(heading))
    except OSError as error:
        raise UserError(f"--csv: cannot read {path}: {error.strerror}.") from error
    return bool(start) and start.removeprefix(codecs.BOM_UTF8).rstrip() != heading


def _open_csv(path: Path, stack: ExitStack) -> Callable[[Sequence[object]], None]:
    """Each row reaches the file at once, so that it can be read while the log is followed."""

    def cannot(error: OSError) -> UserError:
        return UserError(f"--csv: cannot write {path}: {error.strerror}.")

    def close() -> None:
        with suppress(OSError):  # the write that left something unwritten has told of it
            file.close()

    def write(cells: Sequence[object]) -> None:
        try:
            csv.writer(file).writerow(map(inert, cells))
            file.flush()
        except OSError as error:
            raise cannot(error) from error

    try:
        file = path.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise cannot(error) from error
    stack.callback(close)
    write(_COLUMNS)
    return write
