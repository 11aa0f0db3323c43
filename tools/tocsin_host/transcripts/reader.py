"""Reads a transcript, however an editor has saved it, and reports all its mistakes at once."""

import codecs
import re
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from tocsin_host.boards import board_names
from tocsin_host.config import DEFAULT_BOARD, make_config
from tocsin_host.dialects import NAMES, dialect_of, notation
from tocsin_host.errors import UserError, one_of, suggest
from tocsin_host.files.limits import read_limited
from tocsin_host.lines.port import PARITIES
from tocsin_host.lines.wire import within
from tocsin_host.rig.base import KEYS, settable_inputs
from tocsin_host.rig.signals import Signals
from tocsin_host.transcripts import steps
from tocsin_host.transcripts.steps import HEADING, VERSION, Step, Transcript

LARGEST_MB = 32
# By name: one in each panel's folder, and those in `shipped`, such as that of Modbus.
SHIPPED = {path.stem: path for path in Path(__file__).with_name("shipped").glob("*.txt")} | {
    path.parent.name: path for path in Path(__file__).parents[1].glob("panels/*/transcript.txt")
}

_MOST_LINES = 1_000_000
_LONGEST_LINE = 100_000  # characters
_MOST_SHARED = 10_000  # different steps
_MOST_PROBLEMS = 20
_LONGEST_WAIT_MS = 7 * 24 * 3600 * 1000
_COMMENT = re.compile(r"(?:^|[ \t])#")
_NUMBERS = {"baud": (1200, 115200), "stop": (1, 2), "address": (0, 999)}
_HEADER = ("panel", "board", "display", "set", "parity", *_NUMBERS)
_OUTPUTS = ("relay", "buzzer", "healthy")
_ACTIONS = ("input", "key", "power", "signal")
_STEPS = (">", "<", "send", "wait", *_ACTIONS, "row", *_OUTPUTS, "simulator")


def shipped_names() -> list[str]:
    return sorted(SHIPPED)


def find_transcript(name: str) -> Path:
    """A file, or else one of the shipped transcripts."""
    return SHIPPED[name] if name in SHIPPED and not Path(name).is_file() else Path(name)


def read_transcript(
    name: str, line: Mapping[str, Any] | None = None, board: str | None = None
) -> Transcript:
    """`line` overrides the transcript's baud, parity, stop and address, and `board` its own."""
    try:
        text = _decode(read_limited(find_transcript(name), LARGEST_MB, 2**20))
    except FileNotFoundError as error:
        advice = f"Give a transcript's path, or {one_of(shipped_names())}."
        raise UserError(f"There is no file {name}. {advice}") from error
    except OSError as error:
        raise UserError(f"Cannot read {name}: {error.strerror}.") from error
    return parse_transcript(text, name, line or {}, board)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _lines(text: str, name: str) -> Iterator[tuple[int, str]]:
    """Those that say something, one at a time, with their numbers and without their comments."""
    text = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > _MOST_LINES:
        raise UserError(f"{name} has too many lines: the limit is {_MOST_LINES}. Split it.")
    for number, found in enumerate(re.finditer(r"(?m)^.*", text), start=1):
        if len(found[0]) > _LONGEST_LINE:
            raise UserError(
                f"{name}, line {number} is too long: the limit is {_LONGEST_LINE} characters."
            )
        if row := _COMMENT.split(found[0], maxsplit=1)[0].strip(" \t"):
            yield number, row


def parse_transcript(
    text: str, name: str, line: Mapping[str, Any], board: str | None = None
) -> Transcript:
    lines = _lines(text, name)
    _check_heading(name, *next(lines, (1, "")))
    transcript = Transcript(name, board=board, line=dict(line))
    problems: list[str] = []
    shared: dict[str, Step] = {}  # a recording repeats a few frames, whose bytes are kept once
    for number, row in lines:
        if row in shared:
            transcript.steps.append(replace(shared[row], line=number))
            continue
        word, *rest = (
            [row[0], row[1:].lstrip(" \t")] if row[0] in "<>" else row.split(None, 1) or [row]
        )
        word, value = word.lower(), "".join(rest)
        try:
            if word in _HEADER:
                _take_header(transcript, word, value)
                transcript.line.update(line)
            elif word not in _STEPS:
                raise UserError(f"{word[:40]!r} is no step. {suggest(word, _STEPS + _HEADER)}")
            elif transcript.panel:
                transcript.steps.append(_step(transcript, number, row, word, value))
                if len(shared) < _MOST_SHARED:
                    shared[row] = transcript.steps[-1]
            elif not problems:
                raise UserError(f"Name the panel before the first step, as in: panel {NAMES[0]}")
        except UserError as error:
            problems.append(f"{name}, line {number}: {error.message}")
        if len(problems) == _MOST_PROBLEMS:
            problems.append(f"{name}: not read beyond line {number}.")
            break
    if problems:
        raise UserError(*problems)
    if not any(isinstance(it, steps.Request | steps.Reply | steps.Look) for it in transcript.steps):
        raise UserError(f"{name} has nothing to send and nothing to check.")
    return transcript


def _check_heading(name: str, number: int, row: str) -> None:
    found = re.fullmatch(HEADING + " ([0-9]{1,9})", " ".join(row.lower().split()))
    if not found:
        raise UserError(f"{name}, line {number}: a transcript starts with `{HEADING} {VERSION}`.")
    if int(found[1]) != VERSION:
        raise UserError(
            f"{name}, line {number}: this Tocsin reads version {VERSION}, not {found[1]}."
        )


def _take_header(transcript: Transcript, word: str, value: str) -> None:
    if transcript.steps:
        raise UserError(f"Put `{word}` before the first step.")
    if word == "panel":
        transcript.panel = _choice(value, NAMES)
    elif word == "board":
        named = _choice(value, tuple(board_names()))
        transcript.board = transcript.board or named
    elif word == "display":
        transcript.display = value
    elif word == "parity":
        transcript.line[word] = _choice(value, tuple(PARITIES))
    elif word == "set":
        key, equals, setting = value.partition("=")
        if not equals:
            raise UserError("Write set KEY=VALUE.")
        transcript.settings[key.strip().lower()] = setting.strip()
    else:
        transcript.line[word] = _number(word.capitalize(), value, *_NUMBERS[word])


def _step(transcript: Transcript, number: int, row: str, word: str, value: str) -> Step:
    if not value:
        raise UserError(f"Something must follow `{word}`.")
    if word == "<":
        return steps.Reply(number, row, array("h", notation.parse(value)))
    if word == ">":
        codes = notation.parse(value)
        if min(codes) < 0:
            raise UserError("Only a reply can have wildcards.")
        return steps.Request(number, row, bytes(codes))
    if word == "send":
        dialect = dialect_of(transcript.panel)
        address = {**dialect.line, **transcript.line}["address"]
        return steps.Request(number, row, dialect.encode(value, address))
    if word == "wait":
        ms = value.lower().removesuffix("ms").strip()
        return steps.Wait(number, row, _number("A wait in ms", ms, 0, _LONGEST_WAIT_MS))
    if word == "simulator":
        _choice(value, ("only",))
        return steps.SimulatorOnly(number, row)
    if word in _OUTPUTS:
        return steps.Look(number, row, word, _choice(value, ("on", "off")))
    if word == "power":
        return steps.Action(number, row, word, "", _choice(value, ("on", "off")) == "on")
    name, rest = [*value.split(None, 1), "", ""][:2]
    if word == "row":
        return steps.Look(number, row, str(_number("Row", name, 1, 4)), rest)
    if word == "signal":
        return _signal(number, row, name, rest)
    if word == "input":
        name = str(_input(transcript.board or DEFAULT_BOARD, name))
        return steps.Action(number, row, word, name, _choice(rest, ("closed", "open")) == "closed")
    name = _choice(name, tuple(key.lower() for key in KEYS)).upper()
    return steps.Action(number, row, word, name, _choice(rest, ("down", "up")) == "down")


def _input(board: str, value: str) -> int:
    number, last = _number("Input", value, 0, 10**12), _count_inputs(board)
    if not 1 <= number <= last:
        advice = " For more, name a larger board, as in: board pico-64" * (last < number <= 64)
        raise UserError(
            f"Input {number} is out of range: 1 to {last} on the board {board}.{advice}"
        )
    return number


@lru_cache
def _count_inputs(board: str) -> int:
    return settable_inputs(make_config(board)["board"])


def _signal(number: int, row: str, name: str, value: str) -> Step:
    signals = {key: it for panel in NAMES for key, it in Signals(panel).state().items()}
    name = _choice(name, tuple(signals))
    low, high = signals[name]["min"], signals[name]["max"]
    is_number = re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", value)
    if not (is_number and low <= float(value) <= high):
        raise UserError(f"{name} must be a number from {low} to {high}, not {value!r}.")
    return steps.Action(number, row, "signal", name, value=float(value))


def _choice(value: str, choices: tuple[str, ...]) -> str:
    if value.lower() not in choices:
        raise UserError(f"{value!r} does not fit here. {suggest(value, choices)}")
    return value.lower()


def _number(what: str, value: str, first: int, last: int) -> int:
    if not re.fullmatch("[0-9]{1,12}", value):
        raise UserError(f"{what} must be a whole number, not {value!r}.")
    return within(what, int(value), first, last)
