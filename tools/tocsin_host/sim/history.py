"""The event log, read from the state folder, so that neither port nor firmware is disturbed.

docs/storage.md has the format.
"""

import struct
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache

from tocsin.alarms import events as kinds
from tocsin.alarms.events import SLOT
from tocsin.alarms.log import COUNTED, PLACES
from tocsin.alarms.reader import DAMAGED
from tocsin_host.backup.image import find_log, is_whole
from tocsin_host.config import Config
from tocsin_host.lines.events import Dater, Event

_LAP_RECORD = 6  # bytes, just before the first slot


class History:
    def __init__(self, config: Config) -> None:
        self._address = find_log(config)

    def stored(self, image: bytes) -> bytes:
        """The log's bytes. They are cheap to read and compare, unlike its events."""
        if self._address is None:
            return b""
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
        whole = is_whole(record, self._address - _LAP_RECORD)
        completed = int.from_bytes(record[:4], "little") if whole else 0
        newest = (completed + (bits - completed) % 4) * len(found) + head

        events = []
        for sequence in range(max(1, newest - len(found) + 2), newest + 1):
            lap, place = divmod(sequence - 1, len(found))
            slot = found[place]
            event = slot[1] if slot and slot[0] == lap % 4 else Event(0, DAMAGED)
            events.append(replace(event, sequence=sequence))
        return Dater().date(events)


@lru_cache(maxsize=2 * PLACES)
def _unpack(slot: bytes, address: int) -> tuple[int, Event] | None:
    """A whole slot's two bits of the lap, and its event without a sequence number."""
    if not is_whole(slot, address):
        return None
    what, boot = struct.unpack_from("<HH", slot)
    stamp = int.from_bytes(slot[4:9], "little")
    ms, lap, seconds = stamp & 0x3FF, stamp >> 10 & 3, stamp >> 12
    kind, number = (kinds.MISSED, what ^ COUNTED) if what & COUNTED else divmod(what, 1024)
    if kind in (kinds.TRIPPED, kinds.COMMANDED):
        kind = kinds.ALARM_ON
    if kind == kinds.CALENDAR:
        day, second = number << 11 | seconds >> 17, seconds & 0x1FFFF
        began = datetime(1970, 1, 1) + timedelta(days=day, seconds=second, milliseconds=ms)
        return lap, Event(0, kind, 0, boot, boot_began=began)
    return lap, Event(0, kind, number, boot, timedelta(seconds=seconds, milliseconds=ms))
