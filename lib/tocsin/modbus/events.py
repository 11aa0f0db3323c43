"""The log and the clock, as Modbus sees them. Loaded when they are first asked for.

Each handler's registers are described where `registers.py` offers them.
"""

import struct

from tocsin.alarms.events import CALENDAR
from tocsin.alarms.reader import BOOT, DAMAGED, KIND, MS, NUMBER, SECONDS, SIZE, WORDS, Reader, long
from tocsin.core.buffers import copy, fill
from tocsin.core.dates import DAY_MS, DAY_S
from tocsin.core.viper import const
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE, DONE, FAILURE, LATER, put_words, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.storage.store import Store

_CLOCK_FIELDS = const(7)

# The words of an event that `fetch` adds.
DAY = const(8)
TIME = const(9)  # two


class EventRegisters:
    def __init__(self, recorder: "Recorder", store: "Store") -> None:
        self._recorder = recorder
        self._log = recorder.log
        self.reader = recorder.log.reader or Reader(recorder.log)
        self._timebase = recorder.timebase
        self._store = store
        self._state = bytearray(32)

    def read_log(self, data: bytearray, at: int, offset: int, count: int) -> int:
        log = self._log
        if log.boot < 0:
            return FAILURE if self._store.down() else LATER
        recorder = self._recorder
        ms = self._timebase.advance()
        struct.pack_into(
            ">IIHHIHHHH",
            self._state,
            0,
            log.newest,
            log.oldest(),
            log.capacity - 1,
            log.boot,
            self._timebase.seconds,
            ms,
            log.queued,
            min(recorder.throttle.missed, 0xFFFF),
            recorder.calendar.chip_state if recorder.calendar else 0,
        )
        copy(data, at, self._state, 2 * offset, 2 * count)
        return DONE

    def read_events(self, data: bytearray, at: int, offset: int, count: int) -> int:
        skipped = offset % WORDS
        result = self.fetch(offset // WORDS, (skipped + count + WORDS - 1) // WORDS)
        if result == DONE:
            copy(data, at, self.reader.window, 2 * skipped, 2 * count)
        return result

    def read_clock(self, data: bytearray, at: int, offset: int, count: int) -> int:
        if self._timebase.boot_day:
            return put_words(data, at, self._recorder.load_calendar().now(), offset, count)
        fill(data, at, 0, 2 * count)
        return DONE

    def write_clock(self, data: bytearray, at: int, offset: int, count: int) -> int:
        if offset or count < _CLOCK_FIELDS - 1:
            return BAD_ADDRESS
        fields = [word(data, at, index) if index < count else 0 for index in range(_CLOCK_FIELDS)]
        return DONE if self._recorder.load_calendar().set_by_master(fields) else BAD_VALUE

    def fetch(self, place: int, count: int) -> int:
        """DONE once the reader's window has these events, dated as far as the timebase can."""
        log = self._log
        if not self.reader.fetch(place, count):
            return FAILURE if self._store.down() else LATER
        timebase = self._timebase
        window = self.reader.window
        for index in range(count):
            at = index * SIZE
            kind = word(window, at, KIND)
            seconds = long(window, at, SECONDS)
            if kind == CALENDAR:
                day = word(window, at, NUMBER) << 11 | seconds >> 17
                ms = (seconds & 0x1FFFF) * 1000 + word(window, at, MS)
                fill(window, at + 2 * NUMBER, 0, 2)
                fill(window, at + 2 * SECONDS, 0, 6)
            elif timebase.boot_day and 0 < kind < DAMAGED and word(window, at, BOOT) == log.boot:
                day = timebase.boot_day + seconds // DAY_S
                ms = timebase.past_midnight(seconds, word(window, at, MS))
            else:
                continue
            struct.pack_into(">HI", window, at + 2 * DAY, day + ms // DAY_MS, ms % DAY_MS)
        return DONE
