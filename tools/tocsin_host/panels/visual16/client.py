"""A client for the VISUAL16's `$` commands (docs/visual16.md).

    with open_port("COM3", 2400) as port:
        panel = Client(port)
        panel.send(store_text(3, 1, "FEED PUMP"))
        print(panel.alarms())

Each function builds one command, and raises `UserError` for a value that it cannot carry.
"""

import re
from itertools import accumulate
from time import monotonic, sleep

import serial

from tocsin_host.errors import UserError
from tocsin_host.lines.wire import ATTEMPTS, Text, Wire, text_bytes, within

WIDTH = 16
LAST_ALARM = 16


def store_fixed_text(row: int, text: Text) -> bytes:
    """Row 0 is the line above the counter, and 1 and 2 are the idle screen."""
    return b"$T00%d(%s)\r" % (within("Row", row, 0, 2), _text(text))


def store_text(number: int, row: int, text: Text) -> bytes:
    return b"$T%s%d(%s)\r" % (_alarm(number), within("Line", row, 1, 4), _text(text))


def set_types(types: str) -> bytes:
    """This and the next three take the protocol's own letters."""
    return _parameter("C", types, "[0-3]{16}")


def set_mode(letter: str) -> bytes:
    return _parameter("I", letter, "[OB]")


def set_memory(letter: str) -> bytes:
    return _parameter("M", letter, "[SN]")


def set_view(letter: str) -> bytes:
    return _parameter("E", letter, "[PS]")


def show(row: int, text: Text) -> bytes:
    return b"$S%d(%s)\r" % (within("Row", row, 1, 2), _text(text))


def resume() -> bytes:
    return b"$N\r"


def raise_alarm(number: int) -> bytes:
    return b"$W(%s)\r" % _alarm(number)


def reset(number: int | None = None) -> bytes:
    """Without a number, all alarms."""
    return b"$R(%s)\r" % (b"T" if number is None else _alarm(number))


def read_inputs() -> bytes:
    return b"$D\r"


def read_alarms() -> bytes:
    return b"$A\r"


def _alarm(number: int) -> bytes:
    return b"%02d" % within("Alarm", number, 1, LAST_ALARM)


def _parameter(command: str, letters: str, allowed: str) -> bytes:
    if not re.fullmatch(allowed, letters):
        raise UserError(f"${command} takes {allowed}, not {letters}.")
    return f"${command}({letters})\r".encode()


def _text(text: Text) -> bytes:
    data = text_bytes(text, WIDTH).ljust(WIDTH)
    if re.search(rb"[$\r\n\0]", data):
        raise UserError(f"A VISUAL16's text cannot hold a $, a line end or NUL: {text!r}.")
    depths = list(accumulate((byte == ord("(")) - (byte == ord(")")) for byte in data))
    if min(depths) < 0 or depths[-1]:
        raise UserError(f"A VISUAL16's text can hold parentheses only in pairs: {text!r}.")
    return data


class Client:
    """`paced=False` is for a port that is known to wait for its line, or has none."""

    def __init__(self, port: serial.Serial, attempts: int = ATTEMPTS, paced: bool = True) -> None:
        self._wire = Wire(port)
        self._attempts = attempts
        self._paced = paced

    def send(self, command: bytes) -> None:
        """Nothing acknowledges it. Returns once it has had its time on the line."""
        # A device server takes bytes at once, and a later request would time out behind them.
        end = monotonic() + self._wire.line_time_s(len(command))
        self._wire.write(command)
        if self._paced:
            sleep(max(0, end - monotonic()))

    def inputs(self) -> list[bool]:
        """True for closed, from input 1 on. An answer shows that earlier commands have arrived."""
        return [letter == "C" for letter in self._ask(read_inputs(), rb"D\(([AC]{16})\)\r")]

    def alarms(self) -> list[int]:
        """Oldest first."""
        digits = self._ask(read_alarms(), rb"A\(((?:\d\d)*)\)\r")
        return [int(number) for number in re.findall("..", digits)]

    def _ask(self, command: bytes, reply: bytes) -> str:
        heard = b""
        for _ in range(self._attempts):
            self._wire.read_waiting()
            self._wire.write(command)
            line = self._wire.read_line()
            if found := re.search(reply, line):
                return found[1].decode()
            heard += line
        raise self._wire.no_answer(heard)
