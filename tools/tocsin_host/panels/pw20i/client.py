"""The PW20i's ASCII commands and measured values, as its manual gives them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import serial

from tocsin_host.errors import UserError
from tocsin_host.lines.wire import ATTEMPTS, Wire, text_bytes, within

FACTORY_ADDRESS = 31
FACTORY_PASSWORD = "AED"
BROADCAST = 98
END = b"\r\n"
REFUSED = b"?"
PROTECTED = ("CWT", "LDW", "LWT", "LIC", "NOV", "TDD")

BUS, NO_END, TWO_WIRE, CONTINUOUS = 16, 32, 64, 128  # added to a COF
STATUS = (  # from bit 0
    "net overflow",
    "gross overflow",
    "converter overflow",
    "standstill",
    "limit 1",
    "limit 2",
    "triggered",
    "values were skipped",
)

_ERRORS = {8: "a hardware fault", 16: "a bad parameter", 32: "an unknown command"}
_PLAIN_FORMATS = (*range(10), 11, 12)
_SLOWEST_S = 4.5  # LDW and LWT measure for up to 4.2 s

FORMATS = tuple(
    plain + variant
    for variant in (0, BUS, NO_END, TWO_WIRE, CONTINUOUS)
    for plain in _PLAIN_FORMATS
)


class RefusedError(UserError):
    """The cell has answered, and said no."""


@dataclass(frozen=True)
class Reading:
    value: int
    address: int | None = None
    status: int | None = None  # with CSM1, a binary format has its checksum here

    @property
    def flags(self) -> list[str]:
        status = self.status or 0
        status &= ~(status >> 1 & 0x40)  # bit 7 comes with bit 6, which then means nothing
        return [name for bit, name in enumerate(STATUS) if status >> bit & 1]


@dataclass(frozen=True)
class Format:
    """What a COF makes of a measured value."""

    code: int

    @property
    def binary(self) -> bool:
        return not self.code & 1

    @property
    def size(self) -> int:
        """Without whatever ends the value."""
        if self.binary:
            return 2 if self.code & 2 else 4
        return 8 + (0 if self.code & 2 else 3) + (4 if self.code & 8 else 0)

    @property
    def has_end(self) -> bool:
        return not (self.code & BUS or (self.binary and self.code & NO_END))

    def decode(self, data: bytes) -> Reading | None:
        """None if these are not a value's bytes."""
        if len(data) != self.size:
            return None
        if not self.binary:
            return ascii_reading(data)
        data = data[::-1] if self.code & 4 else data
        return Reading(
            int.from_bytes(data[:3], signed=True), None, data[3] if self.code & 8 else None
        )


def ascii_reading(data: bytes) -> Reading | None:
    """In any of the ASCII formats, which their lengths tell apart."""
    found = re.fullmatch(rb"([ +-]\d{7})(?:.(\d\d))?(?:.(\d{3}))?", data, re.DOTALL)
    if not found:
        return None
    return Reading(int(found[1]), *(int(it) if it else None for it in found.groups()[1:]))


def errors(register: int) -> list[str]:
    """What the reply to `ESR?` says."""
    return [words for bit, words in _ERRORS.items() if register & bit]


def command(name: str, *arguments: int | str) -> bytes:
    """`command("LIV", 1, 1, 0, 1200, 1100)`, or `command("ENU", "kg")`."""
    if not re.fullmatch(r"[A-Za-z]{3}\??", name):
        raise UserError(f"{name!r} is no command: one has three letters, such as ASF.")
    return name.upper().encode() + b",".join(map(_argument, arguments)) + b";"


def query(name: str, *arguments: int) -> bytes:
    return command(f"{name}?", *arguments)


def select(address: int) -> bytes:
    """`BROADCAST` selects every cell, and then none answers."""
    return b"S%02d;" % (address if address == BROADCAST else within("Address", address, 0, 31))


def _argument(value: int | str) -> bytes:
    if isinstance(value, int):
        return b"%d" % value
    if re.search('[";\0-\x1f]', value):
        raise UserError(f"A PW20i's text cannot hold a quote, a ; or a control code: {value!r}.")
    return b'"%s"' % text_bytes(value)


class Client:
    """With an `address`, every command selects that cell first, so clients can share a line."""

    def __init__(
        self, port: serial.Serial, address: int | None = None, attempts: int = ATTEMPTS
    ) -> None:
        self._wire = Wire(port)
        self._select = b";" + (b"" if address is None else select(address))
        self._attempts = attempts

    def get(self, name: str, *arguments: int) -> str:
        """The reply to a query, such as `get("LIV", 1)`."""
        request, reply = query(name, *arguments), b""
        for _ in range(self._attempts):
            self._send(request)
            reply = self._wire.read_line(END)
            if reply == REFUSED + END:
                raise RefusedError(f"The load cell refuses {request.decode()}")
            if reply.endswith(END):
                return reply.removesuffix(END).decode("latin-1")
        raise self._wire.no_answer(reply, "Check the parity and the address too.")

    def numbers(self, name: str, *arguments: int) -> list[int]:
        reply = self.get(name, *arguments)
        try:
            return [int(field) for field in reply.split(",")]
        except ValueError:
            raise self._wire.no_answer(b"?", f"{name}? got {reply!r}.") from None

    def set(self, name: str, *arguments: int | str) -> None:
        self.run(command(name, *arguments))

    def run(self, request: bytes) -> None:
        """One command that is no query. It is not repeated, since a second tare is another."""
        self.errors()  # reading clears them
        if request.startswith(b"COF"):  # which may end the replies, or start a stream
            self._send(request + b"STP;")
            self._drain()
        elif self.format().code & TWO_WIRE:
            self._send(request)
        else:
            self._send(request)
            self._await_line()
        if found := self.errors():
            locked = request[:3].decode() in PROTECTED
            hint = " It may need the password first." if locked else ""
            shown = "the password" if request.startswith(b"SPW") else request.decode("latin-1")
            raise RefusedError(f"The load cell refuses {shown} ({', '.join(found)}).{hint}")

    def unlock(self, password: str = FACTORY_PASSWORD) -> None:
        self.set("SPW", password)

    def tare(self) -> None:
        self.set("TAR")

    def save(self) -> None:
        self.set("TDD", 1)

    def stop(self) -> None:
        """End a stream of values, and drop what is left of it."""
        self._send(b"STP;")
        self._drain()

    def errors(self) -> list[str]:
        return errors(self.numbers("ESR")[0])

    def format(self) -> Format:
        return Format(self.numbers("COF")[0])

    def measure(self) -> Reading:
        [reading] = self.readings(1)
        return reading

    def readings(self, count: int) -> Iterator[Reading]:
        """So many values in a row, in whatever format the cell is set to."""
        within("Count", count, 1, 65535)
        form = self.format()
        if form.code & BUS:
            raise UserError(f"With COF{form.code} a cell sends a value only when it is selected.")
        between = 0 if form.binary else 2 if self.numbers("TEX")[0] & 0x80 else 1
        self._send(query("MSV", count))
        for left in reversed(range(count)):
            size = form.size + (between if left else 2 * form.has_end)
            data = self._wire.read(size)
            if len(data) < size or not (reading := form.decode(data[: form.size])):
                raise self._wire.no_answer(data)
            yield reading

    def _send(self, request: bytes) -> None:
        self._wire.read_waiting()
        self._wire.write(self._select + request)

    def _await_line(self) -> None:
        with self._wire.patience(_SLOWEST_S):
            self._wire.read_line(END)

    def _drain(self) -> None:
        with self._wire.patience(0.05 + self._wire.line_time_s(40)):
            for _ in range(20):  # a cell that never stops shows as a garbled reply
                if not self._wire.read(4096):
                    break
