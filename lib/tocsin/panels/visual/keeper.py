"""Keeps the alarm schedule in the store: reads it, puts it in force, and takes a new one.

The originals' texts and the event log fill the EEPROM. So the schedule borrows the lines of
messages that are not in use, and a heading among the handling's records says which.
"""

import struct

from tocsin.alarms import events
from tocsin.alarms import schedule as lines
from tocsin.alarms.schedule import LINE, PAGE
from tocsin.core.buffers import copy, crc16, fill
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE, DONE, FAILURE, LATER
from tocsin.panels.visual.parameters import HEADING, RECORD_SIZE
from tocsin.panels.visual.texts import FIXED
from tocsin.ui.health import SCHEDULE as SCHEDULE_FAULT

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.panel import VisualPanel
    from tocsin.panels.visual.scheduled import Scheduled

_HEADING_SIZE = const(8)  # the first line; how many there are, without and with the tags; a CRC
_HEADING_AT = HEADING * RECORD_SIZE
_IS_SPARE = const(8)  # the byte after the heading: the lines are the same as the flashed project's
_IS_SPARE_AT = _HEADING_AT + _IS_SPARE
_SETTING = const(602)  # the number of the event
_MOST_LINES = const(700)  # without the tags: 256 points, and 64 outputs of all points
_BATCH = const(16)  # lines that are asked for at once


class Keeper:
    def __init__(self, scheduled: "Scheduled", handling: "Handling", panel: "VisualPanel") -> None:
        self._scheduled = scheduled
        self._handling = handling
        self._panel = panel
        self._device = panel.device
        self._engine = panel.engine
        self._records = panel.handling_records

    def use_spare(self, name: str) -> None:
        """Go by the flashed project's schedule, from power-on until the stored one is known."""
        scheduled = self._scheduled
        found = []
        try:
            with open(self._device.wiring.root + name, "rb") as file:
                heading = bytearray(file.read(_HEADING_SIZE))
                while page := file.read(PAGE):
                    found.append(bytearray(page))
        except OSError:
            heading = bytearray()
        if len(heading) == _HEADING_SIZE and _is_whole(heading, found):
            scheduled.spare_crc = heading[6:]
        self._enforce(found if scheduled.spare_crc else [], not scheduled.spare_crc)
        scheduled.is_spare = len(scheduled.spare_crc) > 0

    async def load(self) -> None:
        """Put the stored schedule in force. One that is not whole is a fault, but is still used.

        The spare stays while its project is about to be stored, and if the EEPROM fails.
        """
        scheduled, device = self._scheduled, self._device
        record = self._records.data[_HEADING_AT:]
        heading = record[:_HEADING_SIZE]
        self._take_heading(heading)
        if scheduled.is_spare and device.awaits_input_types:
            pass
        elif scheduled.is_spare and record[_IS_SPARE] and heading[6:] == scheduled.spare_crc:
            scheduled.is_spare = False
        else:
            found = await self._read(heading)
            if not (scheduled.is_spare and device.store.down()):
                self._enforce(found or [], not _is_whole(heading, found))

    async def restore_shelf(self) -> None:
        shelf = self._panel.shelf_records
        while not (shelf.fetch(0, shelf.count) or self._device.store.down()):
            await pause(1)
        for number in range(self._engine.order.capacity) if any(shelf.data) else ():
            if shelf.data[number >> 3] >> (number & 7) & 1:
                self._handling.conditioner.shelve(number)

    async def _read(self, heading: bytearray) -> list[bytearray] | None:
        """The lines but for the tags. A missing one reads as zeros."""
        room = self._scheduled.room
        first, count, total, _ = struct.unpack(">4H", heading)
        if count > min(total, _MOST_LINES) or (total and not FIXED <= first <= room.count - total):
            return None
        size = count * LINE
        try:
            found = [bytearray(min(size - at, PAGE)) for at in range(0, size, PAGE)]
        except MemoryError:  # a schedule that is too large must not keep the panel from starting
            return None
        for place in range(count):
            while not room.fetch(
                first + place, 1 if place % _BATCH else min(_BATCH, count - place)
            ):
                if self._device.store.down():
                    return None
                await pause(1)
            if room.present(first + place):
                page, at = divmod(place * LINE, PAGE)
                copy(found[page], at, room.data, room.offset(first + place), LINE)
        return found

    def _take_heading(self, heading: bytearray) -> None:
        self._scheduled.first, _, total, _ = struct.unpack(">4H", heading)
        if self._scheduled.room is self._panel.texts.table:
            self._panel.texts.lent = range(self._scheduled.first, self._scheduled.first + total)

    def _enforce(self, found: list[bytearray], faulty: bool) -> None:
        handling, device, scheduled = self._handling, self._device, self._scheduled
        faulty |= not handling.schedule.load(found)
        scheduled.is_spare = False
        device.standing_faults = device.standing_faults & ~SCHEDULE_FAULT | SCHEDULE_FAULT * faulty
        if scheduled.outputs:
            scheduled.outputs.configure(handling.schedule.pages)
        scheduled.listing.configure()

    # Modbus. These are the handlers of two blocks; `offset` and `count` are in registers.

    async def write_heading(self, data: bytearray, at: int, count: int) -> int:
        store = self._device.store
        heading = data[at : at + _HEADING_SIZE]
        if 2 * count != _HEADING_SIZE:
            return BAD_ADDRESS
        found = await self._read(heading)
        if store.down():
            return FAILURE
        if found is None or not _is_whole(heading, found):
            return BAD_VALUE
        if heading != self._records.data[_HEADING_AT : _HEADING_AT + _HEADING_SIZE]:
            self._device.recorder.record(events.SETTING, _SETTING)
        record = heading + bytes(RECORD_SIZE - _HEADING_SIZE)
        scheduled = self._scheduled
        same = found == self._handling.schedule.pages
        record[_IS_SPARE] = same and (scheduled.is_spare or self._records.data[_IS_SPARE_AT] == 1)
        self._records.put(HEADING, record)
        self._take_heading(heading)
        self._enforce(found, False)
        self._panel.annunciator.review()
        return DONE if await store.saved() else FAILURE

    def read_lines(self, data: bytearray, at: int, offset: int, count: int) -> int:
        room, first = self._scheduled.room, offset * 2 // LINE
        if (offset | count) * 2 % LINE or first + count * 2 // LINE > room.count:
            return BAD_ADDRESS
        if not room.fetch(first, count * 2 // LINE):
            return FAILURE if self._device.store.down() else LATER
        for line in range(first, first + count * 2 // LINE):
            if room.present(line):
                at = copy(data, at, room.data, room.offset(line), LINE)
            else:
                at = fill(data, at, 0, LINE)
        return DONE

    async def write_lines(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """No text is overwritten, and no line is stored that could pass for one."""
        store, first = self._device.store, offset * 2 // LINE
        before = bytearray(2 * count)
        while (result := self.read_lines(before, 0, offset, count)) == LATER:
            await pause(1)
        if result or first < FIXED:
            return result or BAD_ADDRESS
        for start in range(0, 2 * count, LINE):
            is_text = before[start] > lines.TAG and before[start : start + LINE].strip(b" ")
            if is_text or not lines.POINTS <= data[at + start] <= lines.TAG:
                return BAD_VALUE
        for start in range(0, 2 * count, LINE):
            self._scheduled.room.put(first + start // LINE, data, at + start)
        return DONE if await store.saved() else FAILURE


def _is_whole(heading: bytearray, found: list[bytearray] | None) -> bool:
    """The CRC starts from 0, so a heading of zeros is that of no schedule."""
    crc = 0
    for page in found or ():
        crc = crc16(page, 0, len(page), crc)
    return found is not None and crc == heading[6] << 8 | heading[7]
