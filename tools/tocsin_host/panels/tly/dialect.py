"""The TLY: Modbus RTU frames, with its variables and parameters by name."""

import re
import struct
from dataclasses import replace

from tocsin_host.config import Config
from tocsin_host.dialects import modbus
from tocsin_host.dialects.base import Decoder, Frame
from tocsin_host.dialects.notation import quoted
from tocsin_host.errors import UserError, one_of
from tocsin_host.lines.wire import sealed, within
from tocsin_host.panels.tly import client as tly
from tocsin_host.panels.tly import words

line = {"baud": 9600, "parity": "none", "stop": 1, "address": 1}
binary = True
examples = (
    ("read Pr1 3", "read both temperatures and their decimals"),
    ("read alarms", "read the alarms"),
    ("read compressor 4", "read the outputs"),
    ("write SP1 2.5", "set set point 1"),
    ("write dint 6.30", "defrost every 6 h 30 min"),
    ("save", "keep the parameters over a power cut"),
    ("start-defrost", "start a defrost"),
    ("silence", "silence the alarm"),
    ("read 0x800 4", "read any words, by address"),
)

_COMMANDS = {place: name for name, place in words.COMMANDS.items()}
_POINTS = ("decimals", "dP")


def encode(command: str, address: int) -> bytes:
    """A temperature by name goes in tenths. By address, a word goes as it is."""
    verb, *rest = command.lower().split() or [""]
    if verb in words.COMMANDS and not rest:
        return tly.write(words.COMMANDS[verb], 1, address)
    if verb == "read" and len(rest) in (1, 2):
        place = modbus.number(rest[0]) if rest[0][0].isdigit() else words.named(rest[0]).address
        return tly.read(place, modbus.number(rest[1]) if rest[1:] else 1, address)
    if verb == "write" and len(rest) == 2:
        if rest[0][0].isdigit():
            return tly.write(modbus.number(rest[0]), modbus.number(rest[1]), address)
        word = words.named(rest[0])
        return tly.write(word.address, word.kind.parse(rest[1]), address)
    if re.fullmatch("([0-9a-f]{2})+", digits := "".join([verb, *rest]).strip("<>")):
        data = bytes.fromhex(digits)
        is_whole = len(data) >= 4 and data == sealed(data[:-2])
        return data if is_whole else sealed(bytes([within("Address", address, 0, 255)]) + data)
    raise UserError(
        f"{command!r} is no TLY request. Write read NAME [COUNT], write NAME VALUE, a function and "
        f"its data in hex, {one_of(words.COMMANDS)}."
    )


def decoder(address: int, config: Config | None = None) -> Decoder:
    return _Decoder(address)


def _name(place: int) -> str:
    return words.BY_ADDRESS[place].name if place in words.BY_ADDRESS else f"0x{place:X}"


class _Decoder(modbus.RtuDecoder):
    """Temperatures are taken for tenths until the line shows that dP is OFF."""

    def __init__(self, address: int) -> None:
        super().__init__(address)
        self._first: int | None = None  # of the last read
        self._point = True

    def _request(self, data: bytes, silent: bool) -> Frame | None:
        frame = super()._request(data, silent)
        if not frame or not modbus.sound(frame.data):
            return frame
        data = frame.data
        if not data[0]:
            frame = replace(frame, problem="a TLY takes no broadcast")
        if len(data) != 8 or data[1] not in (tly.READ, tly.WRITE):
            return replace(frame, meaning=f"function {data[1]}")
        place, value = struct.unpack(">Hh", data[2:6])
        if data[1] == tly.WRITE:
            meaning = _COMMANDS.get(place) or f"write {self._value(place, value)}"
            return replace(frame, meaning=meaning)
        self._first = place
        if place in words.NAME or place in words.SALES_CODE:
            return replace(frame, meaning="read the identification")
        if not 1 <= value <= tly.MOST_WORDS:
            return replace(frame, meaning=f"read {value & 0xFFFF} words from {_name(place)}")
        return replace(frame, meaning=f"read {', '.join(map(_name, range(place, place + value)))}")

    def _reply(self, data: bytes, silent: bool) -> Frame | None:
        frame = super()._reply(data, silent)
        if not frame or frame.problem:
            return frame
        data, first = frame.data, self._first
        if frame.refusal:
            reason = tly.EXCEPTIONS.get(data[2], "unknown")
            return replace(frame, meaning=f"exception {data[2]}: {reason}")
        if data[1] == tly.WRITE and len(data) == 8:
            self._learn(*struct.unpack(">Hh", data[2:6]))
        if data[1] != tly.READ or first is None or len(data) % 2 == 0:
            return frame
        if first in words.NAME or first in words.SALES_CODE:
            return replace(frame, meaning=quoted(data[4:-2:2]))
        values = list(enumerate(struct.unpack(f">{(len(data) - 5) // 2}h", data[3:-2]), first))
        for place, value in values:
            self._learn(place, value)
        return replace(frame, meaning=", ".join(self._value(*it) for it in values))

    def _learn(self, place: int, value: int) -> None:
        if _name(place) in _POINTS:
            self._point = bool(value)

    def _value(self, place: int, value: int) -> str:
        word = words.BY_ADDRESS.get(place)
        if not word:
            text = str(value)
        elif word.name == "alarms":
            text = " ".join(words.alarms(value)) or "none"
        elif word.kind.follows_point and value in words.FAULTS:
            text = words.FAULTS[value]
        else:
            text = word.kind.spell(value, self._point)
        return f"{_name(place)} = {text}"
