"""`tocsin send`."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from tocsin_host.commands.line import (
    device_option,
    echo_option,
    line_options,
    protocol_option,
    timeout_option,
)
from tocsin_host.dialects import NAMES, Frame, dialect_of
from tocsin_host.errors import UserError
from tocsin_host.lines.port import open_port
from tocsin_host.transcripts.conversation import PAUSE_MS, Conversation
from tocsin_host.transcripts.steps import Request
from tocsin_host.transcripts.targets import READ_TIMEOUT_S, RealPort
from tocsin_host.transcripts.writer import frame_line


class _WithExamples(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for name in NAMES:
            with formatter.section(f"Commands for --panel {name}"):
                formatter.write_dl(list(dialect_of(name).examples))


@click.command(cls=_WithExamples)
@device_option("The panel's port", required=True)
@protocol_option
@line_options
@timeout_option
@echo_option
@click.argument("command", nargs=-1, required=True)
def send(
    device: str, panel: str, line: dict[str, Any], timeout: int, echo: bool, command: Sequence[str]
) -> None:
    """Send one command, with its checksum added, and decode the reply.

    Exits with 1 if a reply is due and none comes, or it is garbled or a refusal.
    """
    dialect = dialect_of(panel)
    line = {**dialect.line, **line}
    text = _joined(command)
    data = dialect.encode(text, line["address"])
    reader = dialect.decoder(line["address"])
    requests = reader.feed(data, True) + reader.finish()
    due = sum(frame.answered for frame in requests)
    ignored = [frame.problem for frame in requests if frame.problem]

    with open_port(device, line["baud"], line["parity"], line["stop"], READ_TIMEOUT_S) as port:
        talk = Conversation(RealPort(port, echo), dialect.decoder(line["address"]))
        talk.send(Request(0, text, data))
        for frame in requests:
            click.echo(frame_line(frame, dialect.binary))
        patience_ms = timeout if due or ignored else PAUSE_MS
        talk.listen(patience_ms, lambda: _count(talk) >= max(due, 1))
        talk.finish()
    for heard in talk.heard:
        click.echo(frame_line(heard.frame, dialect.binary, heard.delay_ms))

    replies = [heard.frame for heard in talk.heard]
    if any(frame.refusal for frame in replies):
        raise UserError("The device refuses the request.")
    if ignored and not _count(talk):
        raise UserError(f"No answer, as a panel ignores this: {'; '.join(ignored)}.")
    if _count(talk) < due:
        raise UserError(_why_silent(device, panel, line, requests, replies))
    if not due and not replies:
        click.echo("Sent. This command has no reply, so nothing shows that it arrived.")


def _joined(words: Sequence[str]) -> str:
    """The shell has taken the quotes off a text."""
    if len(words) == 1:
        return words[0]
    return " ".join(f'"{word}"' if " " in word and '"' not in word else word for word in words)


def _count(talk: Conversation) -> int:
    return sum(not (heard.frame.problem or heard.frame.unasked) for heard in talk.heard)


def _why_silent(
    device: str,
    panel: str,
    line: Mapping[str, Any],
    requests: Sequence[Frame],
    replies: Sequence[Frame],
) -> str:
    sent, heard = (b"".join(frame.data for frame in frames) for frames in (requests, replies))
    where = f"{device} at {line['baud']} baud, 8{line['parity'][0].upper()}{line['stop']}"
    if heard.startswith(sent):
        return f"The command came back from {where}. If the adapter echoes, add --echo."
    if heard:
        return f"A garbled answer from {where}. Check --baud, --parity and --panel."
    doubts = "".join(f" The likely reason: {frame.doubt}." for frame in requests if frame.doubt)
    return (
        f"No answer from {where}.{doubts} Check the power, the wiring (TX and RX, or A and B, may "
        f"be swapped), --baud and --address, and that this port speaks {panel} (--panel)."
    )
