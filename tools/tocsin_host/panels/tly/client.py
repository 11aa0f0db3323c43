"""The TLY's two Modbus functions, with its words by name."""

import struct
from time import sleep

import serial

from tocsin_host.errors import UserError, suggest
from tocsin_host.lines.wire import ATTEMPTS, Wire, sealed, within
from tocsin_host.panels.tly import words

READ, WRITE = 3, 6
MOST_WORDS = 4  # in one read
EXCEPTIONS = {
    1: "unknown function",
    2: "no such address, or not in this direction",
    3: "value or count out of range",
    6: "not available in this model or configuration",
}

_GAP_CHARACTERS = 4  # before a request, so that the others on the line can tell where it starts


def read(first: int, count: int = 1, address: int = 1) -> bytes:
    return _request(address, READ, first, within("Count", count, 0, 0xFFFF))


def write(place: int, word: int, address: int = 1) -> bytes:
    """Its reply is the same bytes."""
    return _request(address, WRITE, place, within("Value", word, -0x8000, 0xFFFF) & 0xFFFF)


def _request(address: int, function: int, place: int, word: int) -> bytes:
    within("Address", address, 1, 255)
    return sealed(struct.pack(">BBHH", address, function, within("Word", place, 0, 0xFFFF), word))


class Client:
    def __init__(self, port: serial.Serial, address: int = 1, attempts: int = ATTEMPTS) -> None:
        self._wire = Wire(port)
        self._address = address
        self._attempts = attempts

    def read(self, first: int, count: int = 1) -> list[int]:
        """Signed words, in as many requests as it takes."""
        found: list[int] = []
        for at in range(first, first + count, MOST_WORDS):
            size = min(MOST_WORDS, first + count - at)
            found += struct.unpack(f">{size}h", self.ask(read(at, size, self._address))[3:-2])
        return found

    def write(self, place: int, word: int) -> None:
        self.ask(write(place, word, self._address))

    def get(self, name: str) -> str:
        """As the display spells it: "4.5", "12.30", "OFF" or "CooL"."""
        word = words.named(name)
        [value] = self.read(word.address)
        if word.kind.follows_point and value in words.FAULTS:
            return words.FAULTS[value]
        return word.kind.spell(value, self._point(word))

    def set(self, name: str, value: object) -> None:
        """It lasts over a power cut only after `command("save")`."""
        word = words.named(name)
        self.write(word.address, word.kind.parse(value, self._point(word)))

    def command(self, name: str) -> None:
        if name not in words.COMMANDS:
            raise UserError(f"A TLY has no command {name!r}. {suggest(name, words.COMMANDS)}")
        self.write(words.COMMANDS[name], 1)

    def temperatures(self) -> tuple[float | None, float | None]:
        """Of Pr1 and Pr2, in the controller's unit. None for a probe that is faulty or absent."""
        *probes, decimals = self.read(words.named("Pr1").address, 3)
        room, evaporator = (None if it in words.FAULTS else it / 10**decimals for it in probes)
        return room, evaporator

    def alarms(self) -> list[str]:
        return words.alarms(*self.read(words.named("alarms").address))

    def identify(self) -> tuple[str, str]:
        """The name and the sales code."""
        name, code = (
            "".join(chr(word & 0xFF) for word in self.read(it.start, len(it))).strip(" \0")
            for it in (words.NAME, words.SALES_CODE)
        )
        return name, code

    def ask(self, request: bytes) -> bytes:
        """The reply, once its CRC is right and it fits the request."""
        wire, reply = self._wire, b""
        is_write = request[1] == WRITE
        size = len(request) if is_write else 5 + 2 * request[5]
        for _ in range(self._attempts):
            sleep(wire.line_time_s(_GAP_CHARACTERS))
            wire.read_waiting()
            wire.write(request)
            reply = wire.read(5)
            if reply == sealed(bytes([request[0], request[1] | 0x80]) + reply[2:3]) and reply[4:]:
                raise self._refusal(request, reply[2])
            if len(reply) == 5:
                reply += wire.read(size - 5)
            head = request if is_write else request[:2]
            if len(reply) == size and reply.startswith(head) and reply == sealed(reply[:-2]):
                return reply
        raise wire.no_answer(reply, "Check the address too.")

    def _refusal(self, request: bytes, code: int) -> UserError:
        place = int.from_bytes(request[2:4])
        name = words.BY_ADDRESS[place].name if place in words.BY_ADDRESS else f"0x{place:X}"
        verb = "write" if request[1] == WRITE else "read"
        return UserError(f"The TLY will not {verb} {name}: {EXCEPTIONS.get(code, code)}.")

    def _point(self, word: words.Word) -> bool:
        return not word.kind.follows_point or bool(self.read(words.named("decimals").address)[0])
