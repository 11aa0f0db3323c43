"""A client for the QTP 03's byte stream (docs/qtp03.md).

    with open_port("COM3", 19200) as port:
        terminal = Client(port)
        terminal.store(store_message(0, "READY"))
        terminal.send(erase_page(), show_messages(0, 1))

Each function builds one command, and raises `UserError` for a value that it cannot carry.
"""

import re
from collections.abc import Sequence
from time import monotonic, sleep

import serial

from tocsin_host.errors import UserError, one_of
from tocsin_host.lines.wire import ATTEMPTS, NoAnswerError, Text, Wire, text_bytes, within

ESC = b"\x1b"
ACK = b"\x06"
NAK = b"\x15"
MESSAGE = 20
LAST_MESSAGE = 96
LONGEST_SCROLL = 200
POWER_ON = 8  # the presentation

_BUFFER = 28  # an original overwrites what does not fit
_LONGEST_WRITE_S = 3.0
_BUSY_POLL_S = 0.005
_PIECE = re.compile(rb"\x1b\x1b|\x1b.*|[^\x1b]{1,13}", re.DOTALL)  # a query may go between two


def draw(text: Text) -> bytes:
    return text_bytes(text).replace(ESC, ESC + ESC)


def erase_page() -> bytes:
    return b"\x0c"


def go_to(row: int, column: int) -> bytes:
    """Both count from 0."""
    return _escape(b"Y", 32 + within("Row", row, 0, 3), 32 + within("Column", column, 0, 39))


def erase_to_end(of: str = "row") -> bytes:
    return _escape(b"", _choose(of, {"row": ord("K"), "page": ord("k")}))


def set_cursor(style: str) -> bytes:
    styles = {"hidden": ord("P"), "underline": ord("O"), "block": ord("Q")}
    return _escape(b"", _choose(style, styles))


def set_display_mode(on: bool) -> bytes:
    """While it is on, codes below 32 are drawn."""
    return _escape(b"A", 255 * on)


def define_glyph(glyph: int, rows: Sequence[int], stored: bool = False) -> bytes:
    if len(rows) != 8:
        raise UserError(f"A glyph has 8 rows, not {len(rows)}.")
    return _escape(b"!B" if stored else b"B", within("Glyph", glyph, 0, 7), *rows)


def dim(level: int) -> bytes:
    return _escape(b"l", within("Level", level, 0, 3))


def beep() -> bytes:
    return b"\x07"


def set_buzzer(how: str) -> bytes:
    return _escape(b"2", 255, _choose(how, {"off": 0, "on": 255, "intermittent": 85}))


def store_message(number: int, text: Text) -> bytes:
    return _escape(b"!C", _message(number)) + text_bytes(text, MESSAGE).ljust(MESSAGE)


def read_message(number: int) -> bytes:
    return _escape(b"!E", _message(number))


def show_messages(first: int, count: int = 1) -> bytes:
    return _escape(b"!D", _message(first), within("Count", count, 1, 4))


def scroll(first: int, length: int) -> bytes:
    """A length of 0 stops it."""
    return _escape(b"!S", _message(first), within("Length", length, 0, LONGEST_SCROLL))


def read_last_message() -> bytes:
    return _escape(b"n")


def store_presence(byte: int) -> bytes:
    return _escape(b"!N", byte)


def read_presence() -> bytes:
    return _escape(b"!n")


def read_ready() -> bytes:
    return _escape(b"3")


def read_version() -> bytes:
    return _escape(b"V")


def store_key_code(key: int, code: int) -> bytes:
    """Keys 0 to 2 are IO1 to IO3. Code 255 disables one."""
    return _escape(b"7", within("Key", key, 0, 2), code)


def set_keyclick(on: bool, stored: bool = False) -> bytes:
    return _escape(b"!" * stored + (b"5" if on else b"6"))


def store_role(line: int, role: int) -> bytes:
    return _escape(b"\xb3", within("Line", line, 1, 3), within("Role", role, 0, 3))


def write_lines(levels: int) -> bytes:
    return _escape(b"\xa6", within("Levels", levels, 0, 7))


def read_lines() -> bytes:
    return _escape(b"\xa7")


def store_presentation(number: int, first: int, count: int, row: int = 0, column: int = 0) -> bytes:
    place = within("Row", row, 0, 3), within("Column", column, 0, 39)
    return _presentation(number, _message(first), within("Count", count, 1, 4), 0, *place)


def store_scrolling_presentation(number: int, first: int, length: int) -> bytes:
    length = within("Length", length, 0, LONGEST_SCROLL)
    return _presentation(number, _message(first), length, 255, 0, 0)


def remove_presentation(number: int) -> bytes:
    return _presentation(number, 255, 0, 0, 0, 0)


def _presentation(number: int, *record: int) -> bytes:
    return _escape(b"\x96", within("Presentation", number, 0, POWER_ON), *record)


def _escape(name: bytes, *parameters: int) -> bytes:
    return ESC + name + bytes(within("Byte", value, 0, 255) for value in parameters)


def _message(number: int) -> int:
    return within("Message", number, 0, LAST_MESSAGE)


def _choose(name: str, codes: dict[str, int]) -> int:
    if name not in codes:
        raise UserError(f"Use {one_of(codes)}, not {name}.")
    return codes[name]


class Client:
    """Keeps within an original's 28-byte buffer, and stores only while its EEPROM is ready.

    Replies have no framing, so a key pressed during a query can be taken for part of its reply.
    """

    def __init__(self, port: serial.Serial, attempts: int = ATTEMPTS) -> None:
        self._wire = Wire(port)
        self._attempts = attempts
        self._unconfirmed = 0  # bytes sent since the last reply, which may still be in its buffer

    def send(self, *commands: bytes) -> None:
        """For commands that neither store nor answer, one in each argument. Text may be long."""
        room = _BUFFER - len(read_ready())
        for command in commands:
            for piece in _PIECE.findall(command):
                if self._unconfirmed + len(piece) > room:
                    self.ready()
                self._wire.write(piece)
                self._unconfirmed += len(piece)

    def store(self, command: bytes) -> None:
        """For a command that stores. Returns once it is in the EEPROM."""
        self.wait_until_ready()
        self.send(command)
        self.wait_until_ready()

    def ask(self, command: bytes, count: int) -> bytes:
        """For a command whose reply has `count` bytes."""
        if self._unconfirmed + len(command) > _BUFFER:
            self.ready()
        heard = b""
        for _ in range(self._attempts):
            self._wire.read_waiting()
            self._wire.write(command)
            heard = self._wire.read(count)
            if len(heard) == count:
                self._unconfirmed = 0
                return heard
        raise self._wire.no_answer(heard, "Its local set-up may also have put it on I2C.")

    def ready(self) -> bool:
        for _ in range(self._attempts):
            answer = self.ask(read_ready(), 1)
            while answer not in (ACK, NAK, b""):  # a key's code came first
                answer = self._wire.read(1)
            if answer:
                return answer == ACK
        raise self._wire.no_answer(b"?")

    def wait_until_ready(self) -> None:
        deadline = monotonic() + _LONGEST_WRITE_S
        while not self.ready():
            if monotonic() > deadline:
                raise NoAnswerError(
                    f"The EEPROM of the terminal on {self._wire.port.port} stays busy. "
                    "It may be missing or faulty: see the display."
                )
            sleep(_BUSY_POLL_S)

    def version(self) -> str:
        return self.ask(read_version(), 3).decode("latin-1")

    def last_message(self) -> int:
        return self.ask(read_last_message(), 1)[0]

    def message(self, number: int) -> bytes:
        """All 255 if it was never stored."""
        return self.ask(read_message(number), MESSAGE)

    def presence(self) -> int:
        return self.ask(read_presence(), 1)[0]

    def lines(self) -> int:
        """Bit 0 is IO1, and 1 is high."""
        return self.ask(read_lines(), 1)[0]

    def keys(self) -> bytes:
        """The codes that have come since the last query."""
        return self._wire.read_waiting()
