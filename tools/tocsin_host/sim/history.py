"""The event log, read from the state folder, so that neither port nor firmware is disturbed.

docs/storage.md has the format.
"""

import struct
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

from tocsin.alarms import events as kinds
from tocsin.alarms.log import COUNTED, DAMAGED, PLACES, SLOT
from tocsin.storage.layout import FLASH_PART, PARTS, remainder
from tocsin_host.backup.image import part_of, settled
from tocsin_host.config import Config
from tocsin_host.lines.events import Dater, Event
from tocsin_host.rig import VirtualRig
from tocsin_host.sim.state import BLANK, StateFolder, open_state

_LAP_RECORD = 6  # bytes, just before the first slot
_FLASH_FILE = 4096  # bytes
_FIRST_EVENT = struct.pack("<HH", kinds.POWER_UP << 10, 1)
_STEP_MS = 20
_FIRST_EVENT_STEPS = 400  # a board without an EEPROM stores it after 5 s


class History:
    def __init__(self, folder: StateFolder, config: Config) -> None:
        self._folder = folder
        self._config = config
        self._address = find_log(config)

    def stored(self) -> bytes:
        """The log's bytes. They are cheap to read and compare, unlike its events."""
        if self._address is None:
            return b""
        image = _image(self._folder, self._config)
        return image[self._address - _LAP_RECORD : self._address + PLACES * SLOT]

    def events(self, stored: bytes) -> list[Event]:
        """Oldest first."""
        if self._address is None:
            return []
        record, ring = stored[:_LAP_RECORD], stored[_LAP_RECORD:]
        found = [
            _unpack(ring[at : at + SLOT], self._address + at)
            for at in range(0, len(ring) - SLOT + 1, SLOT)
        ]
        laps = [(place, slot[0]) for place, slot in enumerate(found) if slot]
        if not laps:
            return []
        bits = laps[0][1]
        head = max(place for place, lap in laps if lap == bits) + 1
        whole = _is_whole(record, self._address - _LAP_RECORD)
        completed = int.from_bytes(record[:4], "little") if whole else 0
        newest = (completed + (bits - completed) % 4) * len(found) + head

        events = []
        for sequence in range(max(1, newest - len(found) + 2), newest + 1):
            lap, place = divmod(sequence - 1, len(found))
            slot = found[place]
            event = slot[1] if slot and slot[0] == lap % 4 else Event(0, DAMAGED)
            events.append(replace(event, sequence=sequence))
        return Dater().date(events)


def find_log(config: Config) -> int | None:
    """The address of the log's first slot: where a blank twin of the panel stores its first event.

    It follows the panel's tables, whose sizes only the firmware knows.
    """
    with open_state(None, config) as folder, closing(VirtualRig(folder.flash)) as twin:
        twin.power(True)
        for _ in range(_FIRST_EVENT_STEPS):
            twin.run(_STEP_MS)
            folder.save(twin.take_eeprom_writes())
            image = _image(folder, config)
            address = image.rfind(_FIRST_EVENT)
            if address >= 0 and _is_whole(image[address : address + SLOT], address):
                return address
    return None


def _image(folder: StateFolder, config: Config) -> bytes:
    return _settled(_raw_image(folder, config), part_of(config))


_settled = lru_cache(maxsize=4)(settled)  # a page asks far more often than the image changes


def _raw_image(folder: StateFolder, config: Config) -> bytes:
    if "eeprom" in config["board"]:
        return _read(folder.flash.parent / "eeprom.bin")
    size, _ = PARTS[FLASH_PART]
    files = [folder.flash / f"store/{number:02}" for number in range(size // _FLASH_FILE)]
    return b"".join(_read(file).ljust(_FLASH_FILE, BLANK) for file in files)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:  # not written yet, or gone with the simulator
        return b""


def _is_whole(slot: bytes, address: int) -> bool:
    return bool(slot.strip(BLANK)) and not remainder(bytearray(slot), 0, len(slot), address)


@lru_cache(maxsize=2 * PLACES)
def _unpack(slot: bytes, address: int) -> tuple[int, Event] | None:
    """A whole slot's two bits of the lap, and its event without a sequence number."""
    if not _is_whole(slot, address):
        return None
    what, boot = struct.unpack_from("<HH", slot)
    stamp = int.from_bytes(slot[4:9], "little")
    ms, lap, seconds = stamp & 0x3FF, stamp >> 10 & 3, stamp >> 12
    kind, number = (kinds.MISSED, what ^ COUNTED) if what & COUNTED else divmod(what, 1024)
    if kind == kinds.CALENDAR:
        day, second = number << 11 | seconds >> 17, seconds & 0x1FFFF
        began = datetime(1970, 1, 1) + timedelta(days=day, seconds=second, milliseconds=ms)
        return lap, Event(0, kind, 0, boot, boot_began=began)
    return lap, Event(0, kind, number, boot, timedelta(seconds=seconds, milliseconds=ms))
