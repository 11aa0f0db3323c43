"""The QTP 03's byte stream. It is read as in `tocsin.panels.qtp03.scanner`."""

import re
from collections import deque

from tocsin.panels.qtp03.spec import PORT
from tocsin_host.config import Config
from tocsin_host.dialects.base import Buffered, Decoder, Frame, outside
from tocsin_host.dialects.notation import quoted, spell, typed
from tocsin_host.errors import UserError
from tocsin_host.panels.qtp03.client import ACK, ESC, LAST_MESSAGE, LONGEST_SCROLL, MESSAGE, NAK

line = PORT
binary = False
examples = (
    ("ESC V", "read the version"),
    ('FF "HELLO"', "erase the page and draw a text"),
    ("ESC Y 33 32", "go to row 1, column 0"),
    ('ESC !C 5 "PUMP TRIPPED"', "store message 5"),
    ("ESC !E 5", "read message 5"),
    ("ESC !D 5 1", "draw message 5"),
    ("ESC !S 5 20", "scroll message 5"),
    ("ESC 3", "ask whether the EEPROM is ready"),
    ("ESC 167", "read the lines"),
    ("BEL", "beep"),
)

_CONTROLS = {
    1: ("SOH", "home"),
    6: ("ACK", "cursor right"),
    7: ("BEL", "beep"),
    8: ("BS", "erase the cell to the left"),
    10: ("LF", "cursor down"),
    12: ("FF", "erase the page"),
    13: ("CR", "to the start of the row"),
    21: ("NAK", "cursor left"),
    25: ("EM", "erase the row"),
    26: ("SUB", "cursor up"),
    29: ("GS", "to the start of the next row"),
}
_MNEMONICS = {name: code for code, (name, _) in _CONTROLS.items()} | {"ESC": ESC[0]}

# What follows ESC: the number of parameters, and the meaning, with a place for each.
_COMMANDS = {
    b"\x1b": (0, "draw code 27"),
    b"Y": (2, "go to row {row}, column {column}"),
    b"K": (0, "erase to the end of the row"),
    b"k": (0, "erase to the end of the page"),
    b"P": (0, "hide the cursor"),
    b"O": (0, "underline cursor"),
    b"Q": (0, "block cursor"),
    b"A": (1, "set mode {0}"),
    b"B": (9, "define glyph {0}"),
    b"!B": (9, "store glyph {0}"),
    b"l": (1, "set brightness level {0}"),
    b"2": (2, "set the buzzer to {1}"),
    b"!C": (21, "store message {0}: {text}"),
    b"!E": (1, "read message {0}"),
    b"!D": (2, "draw {1} from message {0} on"),
    b"!S": (2, "scroll {1} characters from message {0} on"),
    b"n": (0, "read the last message's number"),
    b"!N": (1, "store the presence byte {0}"),
    b"!n": (0, "read the presence byte"),
    b"3": (0, "ask whether the EEPROM is ready"),
    b"V": (0, "read the version"),
    b"7": (2, "store code {1} for key {0}"),
    b"5": (0, "keyclick on"),
    b"6": (0, "keyclick off"),
    b"!5": (0, "store keyclick on"),
    b"!6": (0, "store keyclick off"),
    b"\xb3": (2, "store role {1} for line {0}"),
    b"\xa6": (1, "set the outputs to {0:03b}"),
    b"\xa7": (0, "read the lines"),
    b"\x96": (6, "store presentation {0}"),
}
_REPLY_LENGTHS = {b"V": 3, b"!E": MESSAGE, b"n": 1, b"!n": 1, b"3": 1, b"\xa7": 1}
_RANGES = {
    b"B": [("glyph", 0, 7)],
    b"!B": [("glyph", 0, 7)],
    b"l": [("level", 0, 3)],
    b"7": [("key", 0, 2)],
    b"\xb3": [("line", 1, 3), ("role", 0, 3)],
    b"\xa6": [("levels", 0, 7)],
    b"\x96": [("presentation", 0, 8)],
}
_SMALL_EEPROM = 19  # its last message
_LONGEST_TEXT = 80  # in one frame


def encode(command: str, address: int) -> bytes:
    """Names such as ESC, bytes in decimal or as 0x1B, and text, in quotes to keep its spaces."""
    words = re.findall(r'"[^"]*"|\S+', command)
    if not words:
        raise UserError("The command is empty.")
    if command.count('"') % 2:
        raise UserError(f"{command!r} has a quote that is not closed. The character itself is 34.")
    data = b""
    named = False  # the next character names a command: the 3 of ESC 3 is no number
    if words[0].upper() in _MNEMONICS or re.match(r'"|(\d+|0[xX]\w+)\Z', words[0]):
        for word in words:
            data += typed(word) if named and len(word) == 1 else _word(word)
            named = word.upper() == "ESC" or (named and word == "!")
    else:
        data = typed(command)
    reader = _Decoder(None)
    reader.feed(data, True)
    for rest in reader.finish():
        if rest.data.startswith(ESC + b"!C") and len(rest.data) > 3:
            return data + b" " * (4 + MESSAGE - len(rest.data))
        if rest.problem:
            raise UserError(f"{command!r} lacks a parameter, and would swallow what comes next.")
    return data


def _word(word: str) -> bytes:
    if word.upper() in _MNEMONICS:
        return bytes([_MNEMONICS[word.upper()]])
    if not re.fullmatch("[0-9]{1,9}|0[xX][0-9A-Fa-f]+", word):
        return typed(word.strip('"'))
    value = int(word, 10 if word.isdecimal() else 16)
    if value > 0xFF:
        raise UserError(f'{word} is no byte. For its digits, write "{word}".')
    return bytes([value])


def decoder(address: int, config: Config | None = None) -> Decoder:
    return _Decoder(config)


class _Decoder(Buffered):
    def __init__(self, config: Config | None) -> None:
        super().__init__()
        self._known = config is not None
        self._last = config["settings"]["last_message"] if config else LAST_MESSAGE
        self._columns, self._rows = map(int, (config["display"] if config else "40x4").split("x"))
        self._display_mode = False
        self._asked: deque[bytes] = deque(maxlen=1024)
        self._overdue = False

    def pause(self) -> list[Frame]:
        frames = super().pause()
        self._overdue = True
        return frames

    def _request(self, data: bytes, silent: bool) -> Frame | None:
        if data.startswith(ESC):
            return self._command(data)
        controls = () if self._display_mode else _CONTROLS
        if data[0] in controls:
            return Frame(data[:1], True, _CONTROLS[data[0]][1])
        for end, byte in enumerate(data):
            if byte == ESC[0] or byte in controls or end == _LONGEST_TEXT:
                return Frame(data[:end], True, f"draw {quoted(data[:end])}")
        return Frame(data, True, f"draw {quoted(data)}") if silent else None

    def _command(self, data: bytes) -> Frame | None:
        start = 3 if data[1:2] == b"!" else 2
        name = data[1:start]
        count, words = _COMMANDS.get(name, (0, ""))
        if len(data) < start + count:
            return None
        data, values = data[: start + count], data[start : start + count]
        if not words:
            return Frame(data, True, "a bad command", f"unknown command ESC {spell(name)}")
        row, column = (value - 32 for value in values.ljust(2)[:2])
        meaning = words.format(*values, row=row, column=column, text=quoted(values[1:]))
        if problem := self._problem(name, values):
            return Frame(data, True, meaning, problem)
        if name == b"\x96" and values[1] == 255:
            meaning = f"remove presentation {values[0]}"
        if name == b"A":
            self._display_mode = bool(values[0])
        if name in _REPLY_LENGTHS:
            if self._overdue:  # what was not answered before a pause never will be
                self._asked.clear()
            self._overdue = False
            self._asked.append(name)
        doubt = ""
        if name in (b"!C", b"!E", b"!D", b"!S") and values[0] > _SMALL_EEPROM and not self._known:
            doubt = f"with the small EEPROM, the last message is {_SMALL_EEPROM}"
        return Frame(data, True, meaning, "", name in _REPLY_LENGTHS, doubt)

    def _problem(self, name: bytes, values: bytes) -> str:
        for (what, first, last), value in zip(_RANGES.get(name, ()), values):
            if problem := outside(what, value, first, last):
                return problem
        if name == b"Y":
            return self._place(values[0] - 32, values[1] - 32)
        if name == b"A" and values[0] not in (0, 255):
            return f"mode {values[0]} is out of range: 0 or 255"
        if name == b"2" and (values[0] != 255 or values[1] not in (0, 85, 255)):
            return "a parameter is out of range: 255, and then 0, 85 or 255"
        if name in (b"!C", b"!E"):
            return self._run(values[0], MESSAGE)
        if name == b"!D":
            return self._drawn(*values)
        if name == b"!S":
            return self._scrolled(*values) if values[1] else ""
        return self._presentation(*values[1:]) if name == b"\x96" else ""

    def _presentation(self, first: int, length: int, style: int, row: int, column: int) -> str:
        if first == 255:
            return ""
        if style == 255:
            return self._scrolled(first, length) if length else self._run(first, MESSAGE)
        if style:
            return f"attribute {style} is out of range: 0 or 255"
        return self._place(row, column) or self._drawn(first, length)

    def _place(self, row: int, column: int) -> str:
        last_row, last_column = self._rows - 1, self._columns - 1
        return outside("row", row, 0, last_row) or outside("column", column, 0, last_column)

    def _drawn(self, first: int, count: int) -> str:
        most = min(4, self._rows * self._columns // MESSAGE)
        return outside("count", count, 1, most) or self._run(first, count * MESSAGE)

    def _scrolled(self, first: int, length: int) -> str:
        least = self._columns if self._known else 16
        return outside("length", length, least, LONGEST_SCROLL) or self._run(first, length)

    def _run(self, first: int, length: int) -> str:
        return outside("message", first + (length - 1) // MESSAGE, 0, self._last)

    def _reply(self, data: bytes, silent: bool) -> Frame | None:
        name = self._asked[0] if self._asked else b""
        if not name or (name == b"3" and data[:1] not in (ACK, NAK)):
            return Frame(data[:1], False, f"key code {data[0]}", unasked=True)
        length = _REPLY_LENGTHS[name]
        if len(data) < length and not silent:
            return None
        self._asked.popleft()
        data = data[:length]
        if len(data) < length:
            return Frame(data, False, "a bad reply", f"it has {len(data)} of {length} bytes")
        meanings = {
            b"V": f"version {spell(data)}",
            b"!E": f"message {quoted(data)}" if data.strip(b"\xff") else "a message never stored",
            b"n": f"the last message is {data[0]}",
            b"!n": f"presence byte {data[0]}",
            b"3": "ready" if data == ACK else "busy",
            b"\xa7": ", ".join(
                f"IO{bit + 1} {'high' if data[0] >> bit & 1 else 'low'}" for bit in range(3)
            ),
        }
        return Frame(data, False, meanings[name])
