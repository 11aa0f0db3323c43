"""`tocsin record`."""

import signal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from queue import Empty, Queue
from threading import Event
from typing import Any

import click

from tocsin_host.commands.line import device_option, line_options, protocol_option
from tocsin_host.dialects import dialect_of
from tocsin_host.errors import UserError
from tocsin_host.sim.endpoints.spec import parse_spec
from tocsin_host.transcripts.conversation import PAUSE_MS
from tocsin_host.transcripts.tap import Chunk, open_end, tap
from tocsin_host.transcripts.writer import Writer


@click.command(short_help="Write down what a PLC and a panel say to each other.")
@click.option(
    "--plc",
    required=True,
    metavar="PORT",
    help="The line to the PLC: a port, a pyserial URL, or tcp:PORT to listen on 127.0.0.1.",
)
@device_option("The line to the panel", required=True)
@protocol_option
@line_options
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@click.option("--quiet", "-q", is_flag=True, help="Do not print the traffic.")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def record(
    plc: str, device: str, panel: str, line: dict[str, Any], force: bool, quiet: bool, file: Path
) -> None:
    """Sit between a PLC and a panel, and write a transcript to FILE, until Ctrl-C.

    Every byte is passed on at once, unchanged. The PLC reaches the panel only while this runs.

    \b
        tocsin record --plc COM3 --device COM4 --panel visual16x2 old-panel.txt
    """
    if plc == device and plc != "tcp:0":
        raise UserError("--plc and --device must be two ports, one cabled to each.")
    if file.exists() and not force:
        raise UserError(f"{file} exists. Choose another name, or replace it with --force.")
    line = {**dialect_of(panel).line, **line}
    writer = Writer(panel, line)
    # Not a SimpleQueue, whose `get` can wait for ever when a signal comes as its time runs out.
    traffic: Queue[Chunk | UserError] = Queue()
    with ExitStack() as stack:
        host = stack.enter_context(closing(open_end(parse_spec(plc), line)))
        unit = stack.enter_context(closing(open_end(parse_spec(device), line)))
        output = stack.enter_context(closing(_Output(file, quiet)))
        output.write(writer.header(datetime.now()), shown=False)
        stop = stack.enter_context(_stop_request())
        lost: list[str] = []

        def take(item: Chunk | UserError) -> None:
            if isinstance(item, UserError):
                lost.append(item.message)
            else:
                output.write(writer.feed(item.data, item.from_host, item.at_ms))

        with tap(host, unit, traffic):
            click.echo(f"Recording {host.name} (PLC) and {unit.name}. Ctrl-C ends it.", err=True)
            while not (stop.is_set() or lost):
                try:
                    take(traffic.get(timeout=PAUSE_MS / 1000))
                except Empty:
                    output.write(writer.pause())
        while not traffic.empty():
            take(traffic.get())
        output.write(writer.finish())
    if output.trouble:
        raise UserError(f"{output.trouble} The transcript is incomplete.")
    click.echo(f"Wrote {writer.frames} frames to {file}.", err=True)
    if lost:
        raise UserError(lost[0])
    if not writer.frames:
        click.echo("Nothing was heard. Check the cables, and that the PLC is running.", err=True)


class _Output:
    """A full disk or a closed console must not cut the PLC off from its panel."""

    def __init__(self, path: Path, quiet: bool) -> None:
        self.trouble = ""
        self._path = path
        self._quiet = quiet
        try:
            self._file = path.open("w", encoding="utf-8")
        except OSError as error:
            raise UserError(f"Cannot write {path}: {error.strerror}.") from error

    def write(self, lines: Sequence[str], shown: bool = True) -> None:
        text = "".join(f"{line}\n" for line in lines)
        if text and not self.trouble:
            try:
                self._file.write(text)
                self._file.flush()
            except OSError as error:
                self.trouble = f"Cannot write {self._path}: {error.strerror}."
                click.echo(f"{self.trouble} The traffic is still passed on.", err=True)
        if text and shown and not self._quiet:
            with suppress(OSError):
                click.echo(text, nl=False)

    def close(self) -> None:
        with suppress(OSError):  # the write that left something unwritten has told of it
            self._file.close()


@contextmanager
def _stop_request() -> Iterator[Event]:
    """As an exception, Ctrl-C could strike between reading bytes and writing them down."""
    stop = Event()
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: stop.set()) for number in numbers]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, before):
            signal.signal(number, handler)
