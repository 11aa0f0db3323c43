"""What a VISUAL16X2 on the test stand is given: hosts that keep it busy, and filled EEPROMs."""

import json
import tempfile
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count
from pathlib import Path

from tocsin_host.bench.stand import BOOT_MS, Load, Stand, pico
from tocsin_host.config import make_config
from tocsin_host.dialects.modbus import sealed
from tocsin_host.panels.visual16x2.client import framed
from tocsin_host.rig import VirtualRig

OK = 9  # bytes, like a reply to %A
MODBUS = {"rs485.baud": 38400, "rs485.access": "configure"}
MODBUS_SILENCE_MS = 1.75

_SILENT_14 = "%s" + "0" * 13 + "100OPS"  # the load's alarm must leave the relay alone
_BINARY = "%s" + "0" * 16 + "NPS"


def loaded(settings: dict[str, object], at_ms: float = BOOT_MS) -> Stand:
    """In service, with inputs 15 and 16 chattering."""
    stand = Stand(pico("visual16x2", settings), _program([_SILENT_14]))
    stand.run(at_ms)
    stand.loads.append(stand.chatter(15, 16))
    return stand


def commands(letters: str) -> Iterator[tuple[bytes, int]]:
    """S redraws a row, T stores a text, and W raises or resets an alarm."""
    for turn in count():
        for place, letter in enumerate(letters):
            text = chr(ord("A") + turn % 26) * 16
            request = {
                "S": f"%S{1 + place % 2}{text}",
                "T": f"%T0164{text}",
                "W": f"%{'WQ'[turn % 2]}014",
            }[letter]
            yield framed(request), OK


def master(stand: Stand, letters: str) -> Load:
    """The same over Modbus, which cannot draw: S polls, with short replies that leave no pause."""
    return stand.host("rs485", _requests(letters), MODBUS_SILENCE_MS)


def _requests(letters: str) -> Iterator[tuple[bytes, int]]:
    for turn in count():
        for letter in letters:
            if letter == "S":
                yield read_registers(0, 4)
                yield read_registers(0x100, 16)
            elif letter == "T":
                yield sealed_pdu(f"06 1218 41{0x41 + turn % 26:02x}"), 8
            else:
                yield sealed_pdu(f"05 000e {'00' if turn % 2 else 'ff'}00"), 8


def read_registers(address: int, registers: int) -> tuple[bytes, int]:
    return sealed_pdu(f"04 {address:04x} {registers:04x}"), 5 + 2 * registers


@cache
def image(alarms: int, texts: bool = False) -> bytes:
    """An EEPROM in binary mode."""
    lines = [f"%T{n:03}{row}MESSAGE {n} {row}" for n in range(512 * texts) for row in range(1, 5)]
    return _program([_BINARY, *lines, *(f"%W{number:03}" for number in range(alarms))])


def sealed_pdu(pdu: str) -> bytes:
    return sealed(bytes.fromhex("01" + pdu))


def _program(requests: Iterable[str]) -> bytes:
    """An EEPROM as these requests leave it. The virtual rig is much quicker than the emulator."""
    with tempfile.TemporaryDirectory() as folder:
        config = make_config(settings={"serial.baud": 115200})
        Path(folder, "config.json").write_text(json.dumps(config))
        rig = VirtualRig(folder)
        rig.power(True)
        for request in requests:
            rig.send(framed(request))
            while not rig.receive().endswith(b"\r"):
                rig.run(5)
        rig.run(2000)
        rig.close()
        return rig.eeprom()
