"""`tocsin replay`."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from time import monotonic
from typing import Any

import click

from tocsin.panels import PANELS
from tocsin.storage.layout import PARTS
from tocsin_host.backup.image import settled
from tocsin_host.commands.line import device_option, echo_option, line_options, timeout_option
from tocsin_host.config import DEFAULT_BOARD, DEFAULT_PANEL, Config, make_config, part_of
from tocsin_host.dialects import NAMES, Decoder, dialect_of
from tocsin_host.errors import UserError, one_of
from tocsin_host.files.limits import read_limited
from tocsin_host.lines.port import open_port
from tocsin_host.sim.holdings import holdings_of
from tocsin_host.transcripts import player, steps
from tocsin_host.transcripts.junit import junit
from tocsin_host.transcripts.reader import SHIPPED, find_transcript, read_transcript, shipped_names
from tocsin_host.transcripts.steps import Transcript
from tocsin_host.transcripts.targets import READ_TIMEOUT_S, RealPort, Simulated, simulate
from tocsin_host.wording.terminal import say

_DIFFERENT = 1
_TROUBLE = 2  # as for diff


@click.command(
    short_help="Play a transcript, and report each reply that differs.",
    epilog=f"Shipped transcripts: {', '.join(shipped_names())}.",
)
@click.argument("name", metavar="TRANSCRIPT")
@device_option("The panel's port", otherwise="a simulated panel")
@click.option(
    "--panel",
    type=click.Choice(NAMES, case_sensitive=False),
    help="The panel to simulate.  [default: the transcript's]",
)
@click.option("--board", metavar="BOARD", help="The simulated panel's board, such as pico-64.")
@click.option("--display", metavar="SIZE", help="The simulated panel's display, such as 20x4.")
@click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="A setting of the simulated panel, such as mode=bcd. May be repeated.",
)
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Start from a copy of the EEPROM in this folder of `tocsin sim`.",
)
@line_options
@timeout_option
@echo_option
@click.option(
    "--max-wait", type=click.IntRange(0), metavar="MS", help="Shorten longer waits to this."
)
@click.option(
    "--junit",
    "report",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Also write the results as JUnit XML.",
)
def replay(name: str, report: Path | None, **options: Any) -> None:
    """Play a transcript, and report each reply that differs, is missing or is unexpected.

    TRANSCRIPT is a file, as from `tocsin record`, or the name of a shipped one. Exits with 0 if
    all is the same, 1 if something is not, and 2 if it could not be played.
    """
    began = monotonic()
    results: list[player.Result] = []
    trouble = None
    try:
        if report and report.resolve() == find_transcript(name).resolve():
            report = None
            raise UserError("--junit would overwrite the transcript.")
        for result in _play(name, **options):
            results.append(result)
            if result.failed:
                heading = f"{name}, line {result.step.line}: {result.verdict}"
                say("\n  ".join([heading, *result.details]), errors="backslashreplace")
    except UserError as error:
        trouble = error
    if results:
        click.echo(_summary(results))
    if report:
        try:
            message = trouble.message if trouble else ""
            report.write_bytes(junit(name, results, monotonic() - began, message))
        except OSError as error:
            earlier = trouble.problems if trouble else []
            trouble = UserError(*earlier, f"--junit: cannot write {report}: {error.strerror}.")
    if trouble:
        trouble.show()
        sys.exit(_TROUBLE)
    if any(result.failed for result in results):
        sys.exit(_DIFFERENT)


def _play(
    name: str,
    device: str | None,
    panel: str | None,
    board: str | None,
    line: dict[str, Any],
    timeout: int,
    echo: bool,
    max_wait: int | None,
    **simulated: Any,
) -> Iterator[player.Result]:
    transcript = read_transcript(name, line, board)
    if panel not in (None, transcript.panel) and transcript.panel in PANELS:
        raise UserError(f"--panel {panel}: {name} is a transcript of a {transcript.panel}.")
    played = transcript.steps
    if device:
        if any(simulated.values()):
            raise UserError("--display, --set and --state are for a simulated panel, not --device.")
        if board:
            raise UserError("--board is for a simulated panel, not --device.")
        played = _for_a_real_port(transcript)
        if find_transcript(name) in SHIPPED.values() and sys.stdin.isatty():
            click.confirm("This resets alarms and overwrites stored data. Go on?", abort=True)
    opened = _real(transcript, device, echo) if device else _virtual(transcript, panel, **simulated)
    with opened as (target, decoder):
        binary = dialect_of(transcript.panel).binary
        yield from player.Player(target, decoder, binary, timeout, max_wait).play(played)
    for step in transcript.steps[len(played) :]:
        if isinstance(step, steps.Reply | steps.Look):
            yield player.Result(step, player.SKIPPED, ["it comes after `simulator only`"])


def _for_a_real_port(transcript: Transcript) -> list[steps.Step]:
    played = list(takewhile(lambda it: not isinstance(it, steps.SimulatorOnly), transcript.steps))
    if not played:
        raise UserError(f"All of {transcript.name} is `simulator only`. Leave --device out.")
    for step in played:
        if isinstance(step, steps.Action):
            raise UserError(
                f"{transcript.name}, line {step.line}: only the simulator can do `{step.text}`. "
                "Leave --device out, or put the line `simulator only` before it."
            )
    return played


@contextmanager
def _real(transcript: Transcript, device: str, echo: bool) -> Iterator[tuple[RealPort, Decoder]]:
    dialect = dialect_of(transcript.panel)
    line = {**dialect.line, **transcript.line}
    with open_port(device, line["baud"], line["parity"], line["stop"], READ_TIMEOUT_S) as port:
        yield RealPort(port, echo), dialect.decoder(line["address"])


@contextmanager
def _virtual(
    transcript: Transcript,
    panel: str | None,
    display: str | None,
    assignments: Sequence[str],
    state: Path | None,
) -> Iterator[tuple[Simulated, Decoder]]:
    panel = next(name for name in (transcript.panel, panel, DEFAULT_PANEL) if name in PANELS)
    settings: dict[str, object] = dict(transcript.settings)
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise UserError(f"--set {assignment}: write KEY=VALUE, without spaces.")
        settings[key.strip().lower()] = value
    board, display = transcript.board or DEFAULT_BOARD, display or transcript.display
    port = _port(make_config(board, panel, display, settings), transcript.panel)
    settings = {f"{port}.{key}": value for key, value in transcript.line.items()} | settings
    config = make_config(board, panel, display, settings)
    dialect = dialect_of(transcript.panel)
    eeprom = _eeprom(state, config) if state else None
    image = eeprom and settled(eeprom, part_of(config))
    closed = holdings_of(config).closed_at_rest(image, None) if image else []
    with simulate(config, port, eeprom, closed) as target:
        yield target, dialect.decoder(config["ports"][port]["address"], None if state else config)


def _port(config: Config, dialect: str) -> str:
    protocol = "panel" if dialect in PANELS else dialect
    ports: dict[str, Config] = config["ports"]
    for name, port in ports.items():
        if port["protocol"] == protocol:
            return name
    keys = one_of(f"{name}.protocol" for name in ports)
    raise UserError(f"No port of the simulated panel speaks {dialect}. Set {keys} to {protocol}.")


def _eeprom(state: Path, config: Config) -> bytes:
    path = state / "eeprom.bin"
    try:
        data = read_limited(path)
    except OSError as error:
        raise UserError(f"--state: cannot read {path}: {error.strerror}.") from error
    part = config["board"].get("eeprom", {}).get("part")
    if not part or len(data) != PARTS[part][0]:
        raise UserError(f"--state: {path} is of another size. Give the same --set eeprom as then.")
    return data


def _summary(results: Sequence[player.Result]) -> str:
    counts = Counter(result.verdict for result in results)
    verdicts = (player.DIFFERS, player.MISSING, player.UNEXPECTED, player.SKIPPED)
    others = "".join(f", {counts[verdict]} {verdict}" for verdict in verdicts if counts[verdict])
    return f"{len(results)} checked: {counts[player.SAME]} same{others}."
