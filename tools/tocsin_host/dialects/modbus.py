"""Modbus RTU. Frames are cut by their lengths and CRCs, since a PC sees no gap exactly."""

import re
import struct
from collections.abc import Callable, Sequence

from tocsin.modbus.server import BLOCKS, COILS, DISCRETE_INPUTS, HOLDING_REGISTERS, INPUT_REGISTERS
from tocsin_host.config import Config
from tocsin_host.dialects.base import Buffered, Decoder, Frame
from tocsin_host.dialects.notation import quoted
from tocsin_host.errors import UserError, suggest
from tocsin_host.lines.wire import sealed as sealed
from tocsin_host.lines.wire import within

line = {"baud": 19200, "parity": "even", "stop": 1, "address": 1}
binary = True
examples = (
    ("read input 0 4", "read 4 input registers from address 0"),
    ("read discrete 0 16", "read the contacts"),
    ("read list 0 4", "read the start of a block, by its name"),
    ("write coil 7 1", "raise alarm 7"),
    ("write coil 7 0", "reset alarm 7"),
    ("read holding 0x10 19", "read the parameters"),
    ("identify", "read the identification"),
    ("04 0000 0001", "any function and its data, in hex"),
)

_SPACES = {
    COILS: "coil",
    DISCRETE_INPUTS: "discrete input",
    HOLDING_REGISTERS: "holding register",
    INPUT_REGISTERS: "input register",
}
_PLACES = {name: (space, first) for space, first, _, name, _ in BLOCKS} | {
    words.split()[0] + plural: (space, 0)
    for space, words in _SPACES.items()
    for plural in ("", "s")
}
_WRITES = {5: COILS, 6: HOLDING_REGISTERS, 15: COILS, 16: HOLDING_REGISTERS}
_EXCEPTIONS = {
    1: "illegal function, or not allowed by the port's access",
    2: "illegal data address",
    3: "illegal data value",
    4: "device failure",
    6: "device busy",
}
_IDENTIFY = 43
_LONGEST = 264  # that a byte count can claim


def _crc(data: bytes) -> bytes:
    return sealed(data)[-2:]


def sound(data: bytes) -> bool:
    return len(data) >= 4 and data[-2:] == _crc(data[:-2])


def encode(command: str, address: int) -> bytes:
    """Hex that already ends in its CRC is a whole frame, with its own address."""
    words = command.lower().split()
    if words == ["identify"]:
        request = bytes([_IDENTIFY, 14, 1, 0])
    elif len(words) > 2 and words[0] in ("read", "write"):
        request = _build(words[0], words[1], [number(word) for word in words[2:]])
    elif re.fullmatch("([0-9a-f]{2})+", digits := "".join(words).strip("<>")):
        request = bytes.fromhex(digits)
        if sound(request):
            return request
    else:
        raise UserError(
            f"{command!r} is no Modbus request. Write read PLACE ADDRESS [COUNT], "
            "write PLACE ADDRESS VALUE..., identify, or a function and its data in hex."
        )
    return sealed(bytes([within("Address", address, 0, 247)]) + request)


def number(word: str) -> int:
    if not re.fullmatch("-?[0-9]{1,9}|0x[0-9a-f]+", word):
        raise UserError(f"{word!r} is no number. Write 16 or 0x10.")
    return int(word, 16 if "x" in word else 10)


def _build(verb: str, place: str, numbers: Sequence[int]) -> bytes:
    if place not in _PLACES:
        raise UserError(f"There is no place {place!r}. {suggest(place, _PLACES)}")
    space, base = _PLACES[place]
    offset, *values = numbers
    first = base + within("Address", offset, 0, 0xFFFF - base)
    if verb == "read":
        if len(values) > 1:
            raise UserError("A read takes an address and a count, and nothing more.")
        return struct.pack(">BHH", space, first, within("Count", (values or [1])[0], 0, 0xFFFF))
    if space not in _WRITES.values():
        raise UserError(f"{_SPACES[space].capitalize()}s cannot be written.")
    count = within("The number of values", len(values), 1, 1968 if space == COILS else 123)
    if space == COILS:
        bits = sum(within("Value", value, 0, 1) << at for at, value in enumerate(values))
        if count == 1:
            return struct.pack(">BHH", 5, first, 0xFF00 * bits)
        function, data = 15, bits.to_bytes((count + 7) // 8, "little")
    else:
        words = (within("Value", value, -0x8000, 0xFFFF) & 0xFFFF for value in values)
        function, data = 16, struct.pack(f">{count}H", *words)
        if count == 1:
            return struct.pack(">BH", 6, first) + data
    return struct.pack(">BHHB", function, first, count, len(data)) + data


def decoder(address: int, config: Config | None = None) -> Decoder:
    return RtuDecoder(address)


def _request_length(data: bytes) -> int:
    """The least that a frame can have which starts like this, or 0 if its kind is unknown."""
    if len(data) < 2 or 1 <= data[1] <= 6:
        return 8
    if data[1] in _WRITES:
        return 9 + sum(data[6:7])
    return 7 if data[1] == _IDENTIFY else 0


def _reply_length(data: bytes) -> int:
    if len(data) < 3 or data[1] & 0x80:
        return 5
    if data[1] in _SPACES:
        return 5 + data[2]
    if data[1] == _IDENTIFY:
        return 10 + sum(2 + len(text) for text in _objects(data))
    return 8 if data[1] in _WRITES else 0


def _objects(data: bytes) -> list[bytes]:
    """Those of an identification, padded where they have not all come yet."""
    texts, at = [], 8
    for _ in range(sum(data[7:8])):
        size = sum(data[at + 1 : at + 2])
        texts.append(data[at + 2 : at + 2 + size].ljust(size))
        at += 2 + size
    return texts


def _cut(data: bytes, silent: bool, *lengths: Callable[[bytes], int]) -> bytes:
    """The first frame, or the noise before it. Nothing, if it takes more bytes to tell."""
    ended = silent or len(data) > 2 * _LONGEST
    for at in range(min(len(data), _LONGEST)):
        rest = data[at : at + _LONGEST]
        sizes = [length(rest) for length in lengths]
        for size in sizes:
            if size <= len(rest) and sound(rest[:size]):
                return data[: at or size]
        # The firmware finds a frame of an unknown length behind stray zeros, but not behind noise.
        if not any(data[:at]) and (ended or not sizes[0]) and sound(rest):
            return data[:at] or rest
        if not (ended or at) and sizes[0] > len(rest):
            return b""
    return data[:_LONGEST] if ended else b""


def _damaged(data: bytes, from_host: bool) -> Frame:
    if len(data) < 4:
        return Frame(data, from_host, "noise", "it is too short for a frame")
    right, got = (crc.hex(" ").upper() for crc in (_crc(data[:-2]), data[-2:]))
    return Frame(data, from_host, "a bad frame", f"CRC is {right}, got {got}")


def _values(data: bytes, space: int, count: int) -> str:
    if space <= DISCRETE_INPUTS:
        values = [byte >> bit & 1 for byte in data for bit in range(8)][: count or None]
    else:
        values = [int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)]
    return " ".join(map(str, values))


def _describe(data: bytes, names_blocks: bool) -> str:
    function = data[1]
    if function == _IDENTIFY:
        return "read the identification"
    if len(data) != _request_length(data):
        return f"function {function}"
    space = _WRITES.get(function, function)
    first, value = struct.unpack(">HH", data[2:6])
    count = 1 if function in (5, 6) else value
    what = _SPACES[space] + (f" {first}" if count == 1 else f"s {first} to {first + count - 1}")
    for block_space, start, size, name, _ in BLOCKS if names_blocks else ():
        if block_space == space and start <= first < start + size:
            what += f" ({name})"
    if function in _SPACES:
        return f"read {what}"
    if function in (5, 6):
        return f"write {what}: {1 if (function, value) == (5, 0xFF00) else value}"
    return f"write {what}: {_values(data[7:-2], space, count)}"


class RtuDecoder(Buffered):
    """`names_blocks` is false for another maker's server, which has a map of its own."""

    def __init__(self, address: int, names_blocks: bool = True) -> None:
        super().__init__()
        self._names_blocks = names_blocks
        self._address = address
        self._count = 0  # that the last request asked for

    def feed(self, data: bytes, from_host: bool) -> list[Frame]:
        """A reply shows that a request has ended, even behind noise that claims more bytes."""
        held = b"" if from_host else self._pending[True]
        ended = any(sound(held[at:]) for at in range(len(held)))
        return (self._drain(True, silent=True) if ended else []) + super().feed(data, from_host)

    def _request(self, data: bytes, silent: bool) -> Frame | None:
        data = _cut(data, silent, _request_length, _reply_length)  # other servers answer here too
        if not sound(data):
            return _damaged(data, True) if data else None
        problem = ""
        if data[0] not in (0, self._address):
            problem = f"it is for address {data[0]}, and this is {self._address}"
        elif data[1] & 0x80:
            problem = "it is an exception, not a request"
        elif not data[0] and data[1] not in _WRITES:
            problem = "only a write can be broadcast"
        self._count = int.from_bytes(data[4:6])
        meaning = _describe(data, self._names_blocks) + ("" if data[0] else ", broadcast")
        return Frame(data, True, meaning, problem, answered=bool(data[0]) and not problem)

    def _reply(self, data: bytes, silent: bool) -> Frame | None:
        data = _cut(data, silent, _reply_length)
        if not sound(data):
            return _damaged(data, False) if data else None
        function = data[1]
        if function & 0x80:
            meaning = f"exception {data[2]}: {_EXCEPTIONS.get(data[2], 'unknown')}"
        elif function in _SPACES:
            meaning = _values(data[3:-2], function, self._count)
        elif function == _IDENTIFY:
            meaning = ", ".join(map(quoted, _objects(data)))
        else:
            meaning = "OK" if function in _WRITES else f"function {function}"
        return Frame(data, False, meaning, refusal=bool(function & 0x80))
