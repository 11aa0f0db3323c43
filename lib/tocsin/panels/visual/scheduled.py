"""Keeps the alarm schedule in the store, and does what only a schedule asks for.

The originals' texts and the event log fill the EEPROM. So the schedule borrows the lines of
messages that are not in use, and a heading among the handling's records says which.
"""

import struct

from tocsin.alarms import events
from tocsin.alarms import schedule as lines
from tocsin.alarms.schedule import LINE, Schedule
from tocsin.alarms.sequences import HORN, RINGING
from tocsin.core.buffers import copy, crc16, fill
from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE, DONE, FAILURE, LATER
from tocsin.panels.visual.listing import Listing
from tocsin.panels.visual.parameters import HEADING, RECORD_SIZE
from tocsin.panels.visual.texts import FIXED
from tocsin.storage.layout import CRC_SIZE
from tocsin.ui.health import SCHEDULE as SCHEDULE_FAULT

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms import outputs
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.panel import VisualPanel

_HEADING_SIZE = const(8)  # the first line; how many there are, without and with the tags; a CRC
_HEADING_AT = HEADING * RECORD_SIZE
_SETTING = const(602)  # the number of the event
_BATCH = const(16)  # lines that are asked for at once
_SHELF_BITS = const(128)  # in each record of the shelf

# With 17 messages, a 24C256 or larger has room after the event log.
_FEW_LINES = const(71)
END_ROOM_FROM = const(32768)
END_ROOM = const(128)  # lines


class Scheduled:
    def __init__(self, handling: "Handling", panel: "VisualPanel") -> None:
        device = panel.device
        self.is_spare = False  # the flashed project's copy stands in for the stored schedule
        self.listing = Listing(handling, panel, self)
        self._handling = handling
        self._panel = panel
        self._device = device
        self._engine = panel.engine
        self._records = panel.handling_records
        self._room = panel.texts.table
        store = device.store
        if self._room.count == _FEW_LINES and store.memory.size >= END_ROOM_FROM:
            store.free = store.memory.size - END_ROOM * (LINE + CRC_SIZE)
            self._room = store.table(END_ROOM, LINE)
        self._first = 0  # of the schedule in force
        self._outputs: outputs.Outputs | None = None
        self._sounded_at = self._quietened_at = -1  # while a timer runs
        self._engine.on_change.append(self._on_alarm)
        self._engine.on_event.append(self._on_event)

    # Loading

    async def load(self) -> None:
        """Put the stored schedule in force. One that is not whole is a fault, but is still used."""
        heading = self._records.data[_HEADING_AT : _HEADING_AT + _HEADING_SIZE]
        found = await self._read(heading)
        if self._device.store.down():
            self.use_spare()
            return
        self._take_heading(heading)
        self._enforce(found or bytearray(), not _is_whole(heading, found))
        shelf = self._panel.shelf_records
        while not (shelf.fetch(0, shelf.count) or self._device.store.down()):
            await pause(1)
        for number in range(self._engine.order.capacity) if any(shelf.data) else ():
            if shelf.data[number >> 3] >> (number & 7) & 1:
                self._handling.conditioner.shelve(number)

    def use_spare(self) -> None:
        """Go by the flashed project, if that has a schedule."""
        name = self._device.fallback.get("schedule")
        if not name:
            return
        try:
            with open(self._device.wiring.root + name, "rb") as file:
                heading, found = bytearray(file.read(_HEADING_SIZE)), bytearray(file.read())
        except OSError:
            heading = found = bytearray()
        whole = len(heading) == _HEADING_SIZE and _is_whole(heading, found)
        self._enforce(found if whole else bytearray(), not whole, whole)

    async def _read(self, heading: bytearray) -> bytearray | None:
        """The lines but for the tags. A missing one reads as zeros."""
        room = self._room
        first, count, total, _ = struct.unpack(">4H", heading)
        if count > total or (total and not FIXED <= first <= room.count - total):
            return None
        found = bytearray(count * LINE)
        for place in range(count):
            while not room.fetch(
                first + place, 1 if place % _BATCH else min(_BATCH, count - place)
            ):
                if self._device.store.down():
                    return None
                await pause(1)
            if room.present(first + place):
                copy(found, place * LINE, room.data, room.offset(first + place), LINE)
        return found

    def _take_heading(self, heading: bytearray) -> None:
        self._first, _, total, _ = struct.unpack(">4H", heading)
        if self._room is self._panel.texts.table:
            self._panel.texts.lent = range(self._first, self._first + total)

    def _enforce(self, found: bytearray, faulty: bool, spare: bool = False) -> None:
        handling, device = self._handling, self._device
        try:
            handling.schedule = Schedule(self._engine.order.capacity, found)
        except ValueError:
            faulty = True
        self.is_spare = spare
        device.standing_faults = device.standing_faults & ~SCHEDULE_FAULT | SCHEDULE_FAULT * faulty
        if device.wiring.outputs and not self._outputs:
            from tocsin.alarms.outputs import Outputs

            self._outputs = Outputs(self._engine, device.wiring.outputs, device.ticks_ms())
        if self._outputs:
            self._outputs.configure(handling.schedule.lines)
        self.listing.configure()
        self._panel.annunciator.review()

    def read_tag(self, number: int, target: bytearray) -> bool:
        """Copy the point's TAG line, or clear the first byte. False while it is on its way."""
        place = self._handling.schedule.tag_place(number)
        line, room = self._first + place, self._room
        target[0] = 0
        if not place or self.is_spare or line >= room.count:
            return True
        if room.fetch(line) and room.present(line):
            copy(target, 0, room.data, room.offset(line), LINE)
        return room.fetch(line) or self._device.store.down()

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
        self._records.put(HEADING, heading + bytes(RECORD_SIZE - _HEADING_SIZE))
        self._take_heading(heading)
        self._enforce(found, False)
        return DONE if await store.saved() else FAILURE

    def read_lines(self, data: bytearray, at: int, offset: int, count: int) -> int:
        room, first = self._room, offset * 2 // LINE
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
            self._room.put(first + start // LINE, data, at + start)
        return DONE if await store.saved() else FAILURE

    # In service

    def tick(self, now_ms: int) -> None:
        schedule, engine = self._handling.schedule, self._engine
        if self._sounded_at >= 0:
            limit_ms = 1000 * schedule.shared(lines.AUTO_SILENCE_S)
            if elapsed(now_ms, self._sounded_at) >= limit_ms:
                self._sounded_at = -1
                if limit_ms and (engine.horns or engine.ringing):
                    engine.silence()
        if self._quietened_at >= 0:
            limit_ms = 60_000 * min(schedule.shared(lines.RESOUND_MINUTES), 1440)
            if elapsed(now_ms, self._quietened_at) >= limit_ms:
                self._quietened_at = -1
                if limit_ms:
                    engine.resound()
        self.update_outputs(now_ms)

    def update_outputs(self, now_ms: int) -> None:
        if outputs := self._outputs:
            outputs.healthy = self._device.healthy
            outputs.testing = self._handling.testing
            outputs.beeping = self._handling.rings_back_on_horns()
            outputs.update(now_ms)

    def _on_alarm(self, number: int, trips: bool) -> None:
        """Each new sound gets its full time. An alarm that is back from a cut can sound again."""
        engine = self._engine
        meaning = engine.meaning(number)
        if meaning & (HORN | RINGING) and engine.is_heard(number):
            if trips or self._sounded_at < 0 or meaning & RINGING:
                self._sounded_at = self._device.ticks_ms()
        elif engine.state(number) and self._quietened_at < 0:
            self._quietened_at = self._device.ticks_ms()

    def _on_event(self, kind: int, number: int, at_us: int) -> None:
        if kind == events.ACKNOWLEDGE or kind == events.MUTE:
            self._quietened_at = self._device.ticks_ms()
        elif kind == events.SHELVE or kind == events.UNSHELVE:
            self._store_shelf(number, kind == events.SHELVE and self._handling.schedule.in_force)

    def _store_shelf(self, number: int, shelved: bool) -> None:
        shelf, index = self._panel.shelf_records, number // _SHELF_BITS
        record = shelf.data[index * shelf.size : (index + 1) * shelf.size]
        place, bit = number % _SHELF_BITS >> 3, 1 << (number & 7)
        if shelved != (record[place] & bit != 0):
            record[place] ^= bit
            shelf.put(index, record)


def _is_whole(heading: bytearray, found: bytearray | None) -> bool:
    """The CRC starts from 0, so a heading of zeros is that of no schedule."""
    return found is not None and crc16(found, 0, len(found), 0) == heading[6] << 8 | heading[7]
