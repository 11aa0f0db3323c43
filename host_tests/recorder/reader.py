"""The event log from outside, written from docs/events.md and docs/storage.md alone."""

import struct
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from modbus.master import Master
from panels.bench import BOOT_MS
from storage.images import log_address, patched, slot

ON, OFF, ACKNOWLEDGE, MUTE, RESET = 1, 2, 3, 4, 5
SETTING, FAULT, FAULT_OVER, POWER_UP, MISSED, CLOCK_SET, CALENDAR = range(10, 17)
DAMAGED = 0xFFFF
ALL = 1023
FAST = {"rs485.baud": 115200, "serial.baud": 115200}

_PANELS = {"visual16x2": 1, "visual16": 2, "qtp03": 3}
_EPOCH = datetime(1970, 1, 1)


class Event(NamedTuple):
    sequence: int
    kind: int
    number: int
    boot: int
    ms: int  # since the boot began
    time: datetime | None


def _event(words):
    sequence, kind, number, boot, seconds, ms, day, of_day = struct.unpack(
        ">I3HIHHI10x", struct.pack(">16H", *words)
    )
    time = _EPOCH + timedelta(days=day, milliseconds=of_day) if day else None
    return Event(sequence, kind, number, boot, 1000 * seconds + ms, time)


class Reader(Master):
    def span(self):
        """The sequence numbers of the events that there are."""
        words = self.read_input_registers(0x20, 4)
        return range(words[2] << 16 | words[3], (words[0] << 16 | words[1]) + 1)

    def event(self, sequence):
        return _event(self.read_input_registers(0x8000 + sequence % 2048 * 16, 16))

    def events(self, last=2048):
        span = self.span()[-last:]
        found = []
        while len(found) < len(span):
            place = span[len(found)] % 2048
            count = min(7, len(span) - len(found), 2048 - place)
            words = self.read_input_registers(0x8000 + 16 * place, 16 * count)
            found += [_event(words[at : at + 16]) for at in range(0, len(words), 16)]
        assert [event.sequence for event in found] == list(span)
        return found

    def story(self, last=2048):
        return [(event.kind, event.number) for event in self.events(last)]

    def set_clock(self, time):
        self.write_registers(0, [*time.timetuple()[:6], time.microsecond // 1000])

    def clock(self):
        *fields, ms = self.read_holding_registers(0, 7)
        return datetime(*fields, 1000 * ms) if fields[0] else None


def boot(rig):
    """Cut the power, if it is on, and start again."""
    rig.power(False)
    rig.power(True)
    rig.run(BOOT_MS)
    return Reader(rig)


def capacity(panel="visual16x2", size=65536):
    """In slots, which is one more than the events."""
    return min((size - log_address(panel, size) - 6) // 11, 2048)


def slot_address(sequence, panel="visual16x2", size=65536):
    return log_address(panel, size) + 6 + 11 * ((sequence - 1) % capacity(panel, size))


def logged(newest, what, panel="visual16x2", size=65536):
    """The image that `newest` events leave. `what(sequence)` is a kind, a number, a boot and ms."""
    label = b"TOC\x01" + bytes([_PANELS[panel], size >> 12])
    image = bytearray(patched(b"\xff" * size, 0, slot(0, label) + slot(8, label)))
    slots = capacity(panel, size)
    for sequence in range(max(1, newest - slots + 1), newest + 1):
        kind, number, boot_number, ms = what(sequence)
        lap = (sequence - 1) // slots
        stamp = ms % 1000 | lap % 4 << 10 | ms // 1000 << 12
        data = struct.pack("<HH", kind << 10 | number, boot_number) + stamp.to_bytes(5, "little")
        address = slot_address(sequence, panel, size)
        image[address : address + 11] = slot(address, data)
    if newest > slots:
        address = log_address(panel, size)
        image[address : address + 6] = slot(address, struct.pack("<I", (newest - 1) // slots - 1))
    return bytes(image)


def alarm(sequence):
    """A `what` for `logged`, in which each event can be told from its neighbours."""
    return ON, sequence % 500, 7, sequence * 1001


def board_with_clock(folder):
    pico = (Path(__file__).parents[2] / "boards/pico.toml").read_text("utf-8")
    (folder / "clock.toml").write_text(pico + '\n[clock]\npart = "ds3231"\n', "utf-8")
    return folder / "clock.toml"
