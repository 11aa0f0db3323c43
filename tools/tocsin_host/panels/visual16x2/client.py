"""A client for the VISUAL16X2's `%` frames (docs/visual16x2.md).

    with open_port("COM3", 9600) as port:
        panel = Client(port)
        panel.ask(store_text(7, 1, "PUMP TRIPPED"))
        print(panel.alarms())

Each function builds one command's frame, and raises `UserError` for a value that it cannot carry.
"""

import re

import serial

from tocsin_host.errors import UserError
from tocsin_host.lines.wire import ATTEMPTS, Text, Wire, text_bytes, within

WIDTH = 16
POSITIONS = 64
LAST_ALARM = 511
PARAMETERS = "[0-3]{16}[OBN][PS][SN]"

_REPLY = re.compile(rb"(&[^&]+)([0-9A-Fa-f]{4})\r\Z")


def bcc(data: bytes) -> bytes:
    return b"%02X%02X" % (len(data) % 256, sum(data) % 256)


def framed(text: Text) -> bytes:
    """Adds the BCC and the CR to a command or a reply, given from its `%` or `&` on."""
    data = text_bytes(text)
    return data + bcc(data) + b"\r"


def addressed(frame: bytes, address: int) -> bytes:
    """A frame without an address, made one for a single panel."""
    return framed(b"%%%03d" % within("Address", address, 0, 999) + frame[1:-5])


def reply_body(line: bytes) -> bytes | None:
    """What stands between the `&` and the BCC, if the line ends in a sound reply."""
    found = _REPLY.search(line)
    return found[1][1:] if found and found[2].upper() == bcc(found[1]) else None


def store_fixed_text(row: int, text: Text) -> bytes:
    """Row 0 is the line above the counter, and 1 and 2 are the idle screen."""
    return framed(b"%%t%d%s" % (within("Row", row, 0, 2), _text(text)))


def store_text(number: int, row: int, text: Text) -> bytes:
    return framed(b"%%T%s%d%s" % (_alarm(number), within("Line", row, 1, 4), _text(text)))


def configure(types: str = "0" * 16, mode: str = "O", view: str = "P", memory: str = "S") -> bytes:
    """The arguments are the protocol's own letters."""
    letters = types + mode + view + memory
    if not re.fullmatch(PARAMETERS, letters):
        raise UserError(f"The parameters {letters} do not match {PARAMETERS}.")
    return framed("%s" + letters)


def show(row: int, text: Text) -> bytes:
    return framed(b"%%S%d%s" % (within("Row", row, 1, 2), _text(text)))


def resume() -> bytes:
    return framed("%N")


def raise_alarm(number: int) -> bytes:
    return framed(b"%W" + _alarm(number))


def reset(number: int | None = None) -> bytes:
    """Without a number, all alarms."""
    return framed(b"%Q" + (b"T" if number is None else _alarm(number)))


def read_inputs() -> bytes:
    return framed("%D")


def read_alarm(position: int) -> bytes:
    return framed(b"%%A%02d" % within("Position", position, 1, POSITIONS))


def _alarm(number: int) -> bytes:
    return b"%03d" % within("Alarm", number, 0, LAST_ALARM)


def _text(text: Text) -> bytes:
    """Padded and bare, as a reader that counts 16 characters expects it."""
    data = text_bytes(text, WIDTH).ljust(WIDTH)
    if b"\r" in data:
        raise UserError(f"{text!r} holds a CR, which would end the frame.")
    return b"(%s)" % data if data.startswith(b"(") and data.endswith(b")") else data


class Client:
    """Without an `address`, frames carry none, and any panel on the line takes them."""

    def __init__(
        self, port: serial.Serial, address: int | None = None, attempts: int = ATTEMPTS
    ) -> None:
        self._wire = Wire(port)
        self._address = address
        self._attempts = attempts

    def ask(self, frame: bytes) -> str:
        """The body of the reply to a frame built above. Every command may safely be repeated."""
        letter = frame[1:2]
        wanted = {b"D": b"[AC]{16}", b"A": b"[0-9]{3}"}.get(letter, re.escape(letter) + b"OK")
        if self._address is not None:
            frame = addressed(frame, self._address)
        heard = b""
        for _ in range(self._attempts):
            self._wire.read_waiting()
            self._wire.write(frame)
            line = self._wire.read_line()
            if line == frame:  # an adapter's echo
                line = self._wire.read_line()
            body = reply_body(line)
            if body and re.fullmatch(wanted, body):
                return body.decode()
            heard += line
        raise self._wire.no_answer(
            heard, "It also ignores another address, and an alarm that its input mode lacks."
        )

    def inputs(self) -> list[bool]:
        """True for closed, from input 1 on."""
        return [letter == "C" for letter in self.ask(read_inputs())]

    def alarms(self) -> list[int]:
        """Oldest first. Alarm 000 reads as an empty position, so it shows only before another."""
        numbers: list[int] = []
        while len(numbers) < POSITIONS and numbers[-2:] != [0, 0]:
            numbers.append(int(self.ask(read_alarm(len(numbers) + 1))))
        while numbers and not numbers[-1]:
            numbers.pop()
        return numbers
