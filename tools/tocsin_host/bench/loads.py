"""What a panel on the test stand is given: hosts that keep it busy, and filled EEPROMs."""

import json
import struct
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import count, cycle
from pathlib import Path

from tocsin_host.bench.stand import Load, Stand
from tocsin_host.config import Config, make_config
from tocsin_host.lines.wire import sealed
from tocsin_host.panels.visual16x2.client import framed
from tocsin_host.rig import VirtualRig

OK = 9  # bytes, like a reply to %A
MODBUS: dict[str, object] = {"rs485.baud": 38400, "rs485.access": "configure"}
MODBUS_SILENCE_MS = 1.75
LIST = 0x100  # the input register at which the alarm list starts

_BINARY = "%s" + "0" * 16 + "NPS"


def plc(stand: Stand, letters: str) -> Load:
    """A VISUAL16X2's host: S redraws a row, T stores a text, and W raises or resets an alarm."""

    def commands() -> Iterator[tuple[bytes, int]]:
        for turn in count():
            text = chr(ord("A") + turn % 26) * 16
            for place, letter in enumerate(letters):
                request = {
                    "S": f"%S{1 + place % 2}{text}",
                    "T": f"%T0164{text}",
                    "W": f"%{'WQ'[turn % 2]}014",
                }[letter]
                yield framed(request), OK

    return stand.host("serial", commands())


def master(stand: Stand, port: str = "rs485") -> Load:
    """A Modbus master that polls with no more than the silence between two frames."""
    polls = cycle([read_registers(0, 4), read_registers(LIST, 16)])
    return stand.host(port, polls, MODBUS_SILENCE_MS)


def read_registers(address: int, registers: int, function: int = 4) -> tuple[bytes, int]:
    """The request, and the length of its reply."""
    return sealed_pdu(f"{function:02x} {address:04x} {registers:04x}"), 5 + 2 * registers


def registers(stand: Stand, address: int, registers: int, port: str = "rs485") -> list[int]:
    stand.run(2 * MODBUS_SILENCE_MS)
    reply, _ = stand.exchange(*read_registers(address, registers), port)
    return list(struct.unpack(f">{registers}H", reply[3:-2]))


def sealed_pdu(pdu: str) -> bytes:
    return sealed(bytes.fromhex("01" + pdu))


def full_eeprom() -> bytes:
    """That of a VISUAL16X2 with 2,048 lines of text and 512 latched alarms."""
    lines = [f"%T{n:03}{row}MESSAGE {n} {row}" for n in range(512) for row in range(1, 5)]
    return _program([_BINARY, *lines, *(f"%W{number:03}" for number in range(512))])


@contextmanager
def virtual_panel(config: Config, eeprom: bytes | None = None) -> Iterator[VirtualRig]:
    """The firmware on this Python, which is much quicker than the emulator. It starts unpowered."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.json").write_text(json.dumps(config))
        with closing(VirtualRig(folder, eeprom)) as rig:
            yield rig


def ask_virtual(rig: VirtualRig, request: str) -> bytes:
    rig.send(framed(request))
    reply = b""
    while not reply.endswith(b"\r"):
        rig.run(5)
        reply += rig.receive()
    return reply


def _program(requests: Iterable[str]) -> bytes:
    """An EEPROM as these requests leave it."""
    with virtual_panel(make_config(settings={"serial.baud": 115200})) as rig:
        rig.power(True)
        for request in requests:
            ask_virtual(rig, request)
        rig.run(2000)
        return rig.eeprom()
