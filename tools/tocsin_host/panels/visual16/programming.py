"""A VISUAL16 programming file. The firmware's own scanner decides what is a command."""

import re
from copy import deepcopy
from types import SimpleNamespace
from typing import TYPE_CHECKING, cast

from tocsin.panels.visual import parameters
from tocsin.panels.visual.texts import FIXED, LINES, WIDTH
from tocsin.panels.visual16 import scanner as commands
from tocsin_host.chips import rom
from tocsin_host.project.decoding import as_unicode, decode, outline
from tocsin_host.project.draft import Text
from tocsin_host.project.programme import Programme
from tocsin_host.project.report import Report, quoted

if TYPE_CHECKING:
    from tocsin.core.interfaces import Port

_LAST = 16
_MOST_COMMANDS = 5000
_LOOKS_LIKE_COMMAND = re.compile(r"(?i)\$ ?(?:T ?\d|\d+T|[A-Z]\d* ?\(|[CIME][0-3OBSNP]+\b)")
_TEXT_COMMAND = re.compile(r"\$(?:T\d{3}|\d{3}T)\((.*)")
_PARAMETERS = {
    commands.SET_MODE: (parameters.MODE, "$I(O) or $I(B)"),
    commands.SET_VIEW: (parameters.VIEW, "$E(P) or $E(S)"),
    commands.SET_MEMORY: (parameters.MEMORY, "$M(S) or $M(N)"),
    commands.SET_TYPES: (parameters.TYPES, "16 digits from 0 to 3"),
}
_ROM_SIGNS = set(b"\xa5\xdf\xe1\xe2\xee\xef\xf4\xf5\xff")  # · ° ä ß ñ ö Ω ü █
_AS_SHOWN = str.maketrans(
    dict.fromkeys(map(chr, range(32)), " ") | {"\\": "¥", "~": "→", "\x7f": "←"}
)


def has_commands(text: str) -> bool:
    return bool(_LOOKS_LIKE_COMMAND.search(text.replace("\0", "")))


def read_programme(
    data: bytes, name: str, report: Report, encoding: str | None, charset: str | None
) -> Programme:
    programme = Programme()
    text = _decode(data, name, report, encoding, charset).replace("\0", "")
    if text.count("$") > _MOST_COMMANDS:
        report.problem(name, f"there are too many commands: the limit is {_MOST_COMMANDS}.")
        return programme
    for number, line in enumerate(text.split("\n"), 1):
        for command in re.findall(r"\$[^$]*", line):
            _run(command, f"{name}, line {number}", programme, report)
    for message in programme.messages():
        if (int(message.number.value), 1) not in programme.texts:
            note = f"message {message.number.value} has no line 1, which is taken as empty."
            report.note(message.number.place, note)
    return programme


def _arguments(text: str) -> str:
    return "\n".join(
        " ".join(re.findall(r"\$\w{4}\(([^$]{0,40})\)", it)) for it in text.split("\n")
    )


def _decode(
    data: bytes, name: str, report: Report, encoding: str | None, charset: str | None
) -> str:
    """A file that was written for the original has the display's own codes: 0xDF for °."""
    high = {ord(char) for char in _arguments(outline(data)) if not char.isascii()}
    if as_unicode(data) is None and not encoding and charset != "latin1" and high <= _ROM_SIGNS:
        return "".join(
            it if it.isascii() else rom.decode(bytes([ord(it)]), []) for it in outline(data)
        )
    if high:
        report.note(
            name,
            "copied straight to a panel, the characters beyond ASCII may show wrongly. "
            "`tocsin import` and `tocsin apply` convert them.",
        )
    return decode(data, name, report, encoding, _arguments)


def _scan(command: str) -> commands.Scanner | None:
    """The command as the panel has last understood it by the end of its line."""
    inbox = bytearray(command.encode("ascii", "replace") + b"\r")  # a byte a character
    port = cast("Port", SimpleNamespace(inbox=inbox, start=0, end=len(inbox)))
    scanner, found = commands.Scanner(False), None
    while port.start < port.end:
        if scanner.scan(port):
            found = deepcopy(scanner)
    return found


def _run(command: str, place: str, programme: Programme, report: Report) -> None:
    if not (scanner := _scan(command)):
        _explain(command, place, report)
    elif scanner.command == commands.STORE_TEXT:
        text = command[scanner.text : scanner.text + scanner.size].translate(_AS_SHOWN)
        _store(scanner.number, scanner.row, Text(text, place), programme, report)
    elif scanner.command in _PARAMETERS:
        parameter, choices = _PARAMETERS[scanner.command]
        record = bytearray(programme.parameters or parameters.SIZE)
        known = parameters.from_letters(parameter, scanner.line[scanner.text :][: scanner.size])
        record[parameter : parameter + len(known or b"")] = known or b""
        if known and record[parameters.MODE] < parameters.BINARY:
            programme.parameters = record
        else:
            given = quoted(command[: scanner.text + scanner.size + 1])
            report.problem(place, f"the panel ignores {given}. Use {choices}.")
    else:
        report.note(place, f"{quoted(command[:2])} stores nothing, and is left out.")


def _store(number: int, row: int, text: Text, programme: Programme, report: Report) -> None:
    if not (1 <= number <= _LAST and 1 <= row <= LINES if number else row < FIXED):
        report.problem(
            text.place,
            f"$T{number:02}{row} is out of range. Use a message from 01 to {_LAST} and a line "
            f"from 1 to {LINES}, or $T000 to $T002.",
        )
        return
    earlier = programme.texts.get((number, row))
    if earlier and earlier.value.rstrip() != text.value.rstrip():
        report.problem(
            text.place,
            f"$T{number:02}{row} is given twice, and the panel forgets {quoted(earlier.value)} "
            f"of {earlier.place}. Remove one, or correct its number.",
        )
    programme.texts[number, row] = text


def _explain(command: str, place: str, report: Report) -> None:
    if not _LOOKS_LIKE_COMMAND.match(command):
        report.note(place, f"{quoted(command.strip())} is no command, and is taken as comment.")
        return
    if not (match := _TEXT_COMMAND.match(command)):
        advice = (
            "Write it in upper case and without spaces, as $T011(text), $M(S) or $C(16 digits)."
        )
    elif (text := _enclosed(match[1])) is None:
        advice = "A closing parenthesis is missing. A text cannot hold $."
    else:
        advice = (
            f"The text is too long: it has {len(text)} characters, and a line holds {WIDTH}. "
            f"Shorten it by {len(text) - WIDTH}."
        )
    report.problem(place, f"the panel ignores {quoted(command.strip())}. {advice}")


def _enclosed(rest: str) -> str | None:
    depth = 1
    for at, char in enumerate(rest):
        depth += (char == "(") - (char == ")")
        if not depth:
            return rest[:at]
    return None
