"""What only a panel with an alarm schedule does: tags, outputs, the horn's timers, the shelf."""

from tocsin.alarms import events
from tocsin.alarms import schedule as lines
from tocsin.alarms.schedule import LINE
from tocsin.alarms.sequences import HORN, RINGING
from tocsin.core.buffers import copy
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.panels.visual.listing import Listing
from tocsin.storage.layout import CRC_SIZE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms import outputs
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.panel import VisualPanel

_SHELF_BITS = const(128)  # in each record of the shelf

# With 17 messages, a 24C256 or larger has room after the event log.
_FEW_LINES = const(71)
END_ROOM_FROM = const(32768)
END_ROOM = const(128)  # lines


class Scheduled:
    def __init__(self, handling: "Handling", panel: "VisualPanel") -> None:
        device = panel.device
        self.is_spare = False  # the flashed project's copy stands in for the stored schedule
        self.spare_crc = bytearray()  # its two bytes, if there is such a copy
        self.listing = Listing(handling, panel, self)
        self._handling = handling
        self._panel = panel
        self._device = device
        self._engine = panel.engine
        self.room = panel.texts.table
        store = device.store
        if self.room.count == _FEW_LINES and store.memory.size >= END_ROOM_FROM:
            free, store.free = store.free, store.memory.size - END_ROOM * (LINE + CRC_SIZE)
            self.room = store.table(END_ROOM, LINE)
            store.free = free
        self.first = 0  # of the schedule's lines in `room`
        self.outputs: outputs.Outputs | None = None
        if device.wiring.outputs:
            from tocsin.alarms.outputs import Outputs

            self.outputs = Outputs(self._engine, device.wiring.outputs)
        self._sounded_at = self._quietened_at = -1  # while a timer runs
        self._engine.on_change.append(self._on_alarm)
        self._engine.on_event.append(self._on_event)

    def read_tag(self, number: int, target: bytearray) -> bool:
        """Copy the point's TAG line, or clear the first byte. False while it is on its way."""
        place = self._handling.schedule.tag_place(number)
        line, room = self.first + place, self.room
        target[0] = 0
        if not place or self.is_spare or line >= room.count:
            return True
        if room.fetch(line) and room.present(line):
            copy(target, 0, room.data, room.offset(line), LINE)
        return room.fetch(line) or self._device.store.down()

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
        if outputs := self.outputs:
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
