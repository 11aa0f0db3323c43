"""A client for a panel's Modbus map (docs/modbus-map.md), on minimalmodbus.

    with connect("COM3") as panel:
        panel.set_clock(datetime.now())
        standing = panel.read("status", 0, 1)[0]

Blocks go by their names in `tocsin.modbus.server`. Whatever goes wrong is a `UserError`.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

import minimalmodbus
import serial

from tocsin.alarms.log import PLACES
from tocsin.alarms.reader import WORDS
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE
from tocsin.modbus.server import BLOCKS, DISCRETE_INPUTS
from tocsin.panels import PANELS
from tocsin_host.errors import UserError
from tocsin_host.lines.events import Event, decode
from tocsin_host.lines.port import open_port
from tocsin_host.lines.wire import NoAnswerError as NoAnswerError

_BLOCKS = {name: (space, first) for space, first, _, name, _ in BLOCKS}
_ATTEMPTS = 3
_THINKING_S = 0.5
_LONGEST_EXCHANGE_BITS = (8 + 255) * 12
_EVENTS_PER_READ = 7
_PANEL_NUMBER = 13  # in the status block

_Result = TypeVar("_Result")


class RefusedError(UserError):
    """An exception reply. `code` is BAD_ADDRESS or BAD_VALUE, or 0 for any other."""

    def __init__(self, problem: str, code: int) -> None:
        super().__init__(problem)
        self.code = code


@dataclass(frozen=True)
class LogState:
    newest: int  # sequence numbers; `newest` is below `oldest` while the log is empty
    oldest: int
    boot: int
    clock_chip: int  # 0 not fitted, 1 running, 2 has lost the time, 3 does not answer


class PanelClient:
    def __init__(self, port: serial.Serial, address: int = 1) -> None:
        self._port = port
        self._instrument = minimalmodbus.Instrument(port, address)

    def read(self, block: str, offset: int, count: int) -> list[int]:
        """Registers, or bits as 0 and 1."""
        space, first = _BLOCKS[block]
        instrument = self._instrument
        read = instrument.read_bits if space <= DISCRETE_INPUTS else instrument.read_registers
        return self._ask(f"read its {block}", lambda: list(read(first + offset, count, space)))

    def write(self, block: str, offset: int, values: Sequence[int]) -> None:
        space, first = _BLOCKS[block]
        instrument = self._instrument
        write = instrument.write_bits if space <= DISCRETE_INPUTS else instrument.write_registers
        self._ask(f"write its {block}", lambda: write(first + offset, list(values)))

    def panel(self) -> str:
        """Its name for `--panel`, or nothing if it is newer than this program."""
        [number] = self.read("status", _PANEL_NUMBER, 1)
        return next((name for name, known in PANELS.items() if known == number), "")

    def log_state(self) -> LogState:
        words = self.read("log", 0, 12)
        return LogState(words[0] << 16 | words[1], words[2] << 16 | words[3], words[5], words[11])

    def events(self, first: int, last: int) -> Iterator[Event]:
        """By sequence number, less those that the log has overwritten meanwhile."""
        while first <= last:
            count = min(last - first + 1, _EVENTS_PER_READ, PLACES - first % PLACES)
            words = self.read("events", first % PLACES * WORDS, count * WORDS)
            for index in range(count):
                event = decode(words[index * WORDS : (index + 1) * WORDS])
                if event and event.sequence == first + index:
                    yield event
            first += count

    def clock(self) -> datetime | None:
        year, month, day, hour, minute, second, ms = self.read("clock", 0, 7)
        return datetime(year, month, day, hour, minute, second, 1000 * ms) if year else None

    def set_clock(self, time: datetime) -> None:
        self.write("clock", 0, [*time.timetuple()[:6], time.microsecond // 1000])

    def _ask(self, purpose: str, request: Callable[[], _Result]) -> _Result:
        port = self._port
        who = f"address {self._instrument.address} on {port.port}"
        for _ in range(_ATTEMPTS):
            try:
                return request()
            except minimalmodbus.SlaveReportedException as error:
                text = f"The device at {who} will not {purpose}: {_why(error)}"
                raise RefusedError(text, _code_of(error)) from error
            except minimalmodbus.NoResponseError:
                trouble = "No answer"
            except minimalmodbus.ModbusException:
                trouble = "Only garbled answers"
            except Exception as error:  # pyserial lets each platform's own error types through
                raise UserError(f"Lost the port {port.port}: {error}") from error
        raise NoAnswerError(
            f"{trouble} from {who} at {port.baudrate} baud. Check that this is the panel's Modbus "
            "port, the wiring (A and B may be swapped), and its address, baud rate and parity."
        )


@contextmanager
def connect(
    device: str, address: int = 1, baud: int = 19200, parity: str = "even", stop: int = 1
) -> Iterator[PanelClient]:
    timeout_s = _THINKING_S + _LONGEST_EXCHANGE_BITS / baud
    with open_port(device, baud, parity, stop, timeout_s) as port:
        yield PanelClient(port, address)


def _code_of(error: Exception) -> int:
    codes = {"illegal data address": BAD_ADDRESS, "illegal data value": BAD_VALUE}
    return next((code for words, code in codes.items() if words in str(error)), 0)


def _why(error: Exception) -> str:
    """minimalmodbus gives the exception's code only in words."""
    text = str(error)
    if "illegal function" in text:
        return "the port's `access` setting does not allow it."
    if "illegal data address" in text:
        return "it has no such registers. Is it a Tocsin panel?"
    if "device failure" in text:
        return "its EEPROM is missing, faulty or holds other data. See its display."
    return f"{text}."
