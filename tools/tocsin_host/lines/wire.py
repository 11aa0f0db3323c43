"""What the clients share: an open port whose failures are `UserError`s, and checks on values."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from tocsin.core.buffers import crc16
from tocsin_host.errors import UserError

Text = str | bytes  # a `str` travels as Latin-1, and `bytes` as they are

ATTEMPTS = 3


class NoAnswerError(UserError):
    """The port works, but the panel is silent or garbled. It may only be restarting."""


class Wire:
    """A read waits for as long as the port's `timeout`."""

    def __init__(self, port: serial.Serial) -> None:
        self.port = port

    def write(self, data: bytes) -> None:
        with guarded(self.port):
            self.port.write(data)
            self.port.flush()

    def read(self, count: int) -> bytes:
        with guarded(self.port):
            return self.port.read(count)

    def read_line(self, end: bytes = b"\r") -> bytes:
        with guarded(self.port):
            return self.port.read_until(end)

    @contextmanager
    def patience(self, timeout_s: float) -> Iterator[None]:
        """Another time-out, for the reads inside."""
        usual = self.port.timeout
        with guarded(self.port):
            self.port.timeout = timeout_s
        try:
            yield
        finally:
            with guarded(self.port):
                self.port.timeout = usual

    def read_waiting(self) -> bytes:
        """Whatever has arrived, without waiting."""
        data = b""
        with guarded(self.port):
            while len(data) < 4096 and (count := self.port.in_waiting):
                data += self.port.read(count)
        return data

    def read_some(self) -> bytes:
        """Waits for one byte only. If the port is lost behind some, the next call tells."""
        data = self.read(1)
        with suppress(UserError), guarded(self.port):
            while 0 < len(data) < 4096 and (count := self.port.in_waiting):
                data += self.port.read(count)
        return data

    def line_time_s(self, count: int) -> float:
        """How long so many bytes take on the line."""
        port = self.port
        return count * (9 + (port.parity != serial.PARITY_NONE) + port.stopbits) / port.baudrate

    def no_answer(self, heard: bytes, causes: str = "") -> NoAnswerError:
        trouble = "Only garbled answers" if heard else "No answer"
        advice = (
            f"{trouble} from {self.port.port} at {self.port.baudrate} baud. Check the power, the "
            f"wiring (TX and RX may be swapped), the baud rate and the kind of panel. {causes}"
        )
        return NoAnswerError(advice.strip())


@contextmanager
def guarded(port: serial.Serial) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # pyserial lets each platform's own error types through
        raise UserError(f"Lost the port {port.port}: {error}") from error


def sealed(data: bytes) -> bytes:
    """With its Modbus CRC."""
    return data + int(crc16(data, 0, len(data), 0xFFFF)).to_bytes(2, "little")


def within(what: str, value: int, first: int, last: int) -> int:
    if not first <= value <= last:
        raise UserError(f"{what} {value} is out of range: {first} to {last}.")
    return value


def text_bytes(text: Text, longest: int | None = None) -> bytes:
    try:
        data = text.encode("latin-1") if isinstance(text, str) else text
    except UnicodeEncodeError as error:
        raise UserError(f"The line cannot carry {error.object[error.start]!r}.") from error
    if longest is not None and len(data) > longest:
        raise UserError(f"{text!r} has {len(data)} characters, and {longest} fit.")
    return data
