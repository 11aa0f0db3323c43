"""The log and the clock, as Modbus sees them."""

import struct

from tocsin.alarms.events import CALENDAR
from tocsin.alarms.log import BOOT, DAMAGED, KIND, MS, NUMBER, SECONDS, SIZE, WORDS, long
from tocsin.alarms.timebase import DAY_MS, DAY_S
from tocsin.core.buffers import copy, fill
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
        self._timebase = recorder.timebase
        self._store = store
        self._state = bytearray(32)

    def read_log(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The state of the [event log](events.md). Of two registers, the high word is first.

        Gives exception 4 if the EEPROM has been out of use since power-on.

        | Offset | Value |
        |---|---|
        | 0, 1 | The sequence number of the newest event, or 0 if there is none yet |
        | 2, 3 | That of the oldest |
        | 4 | How many events the log can keep |
        | 5 | The number of this boot |
        | 6, 7 | Seconds since it began |
        | 8 | Milliseconds, 0 to 999 |
        | 9 | Events that wait to be stored, and cannot be read yet |
        | 10 | Missed events that the log has yet to tell of, up to 65535 |
        | 11 | The DS3231: 0 not fitted, 1 running, 2 has lost the time, 3 does not answer |
        | 12 … 15 | 0 |
        """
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
        """The [events](events.md). That of sequence number s is at offset 16 (s mod 2048).

        Check the sequence number that comes back: where the log has no event, all is 0. The reply
        waits for the EEPROM, about 2 ms for each event, and is exception 4 if that is out of use.

        | Offset | Value |
        |---|---|
        | 0, 1 | The sequence number, high word first |
        | 2 | The [kind](events.md#what-is-recorded), or 0xFFFF if the event is damaged |
        | 3 | The kind's number |
        | 4 | The number of the boot |
        | 5, 6 | Seconds since that boot began |
        | 7 | Milliseconds, 0 to 999 |
        | 8 | Days since 1970-01-01. 0 unless the event is of this boot and the clock is set |
        | 9, 10 | Milliseconds since midnight, likewise |
        | 11 … 15 | 0 |

        An event of kind 16 has 0 in 5 to 7, and in 8 to 10 the time at which its boot began.
        """
        skipped = offset % WORDS
        result = self.fetch(offset // WORDS, (skipped + count + WORDS - 1) // WORDS)
        if result == DONE:
            copy(data, at, self._log.window, 2 * skipped, 2 * count)
        return result

    def read_clock(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """Year (2000 to 2099), month, day, hour, minute, second and millisecond. All 0 until set.

        Write all seven at once, or the first six; anything else gives exception 2. A write also
        sets the DS3231, if there is one. A broadcast sets all the panels on a line alike.
        """
        if self._timebase.boot_day:
            return put_words(data, at, self._recorder.load_calendar().now(), offset, count)
        fill(data, at, 0, 2 * count)
        return DONE

    async def write_clock(self, data: bytearray, at: int, offset: int, count: int) -> int:
        if offset or count < _CLOCK_FIELDS - 1:
            return BAD_ADDRESS
        fields = [word(data, at, index) if index < count else 0 for index in range(_CLOCK_FIELDS)]
        return DONE if self._recorder.load_calendar().set_by_master(fields) else BAD_VALUE

    def fetch(self, place: int, count: int) -> int:
        """DONE once the log's window has these events, dated as far as the timebase can."""
        log = self._log
        if not log.fetch(place, count):
            return FAILURE if self._store.down() else LATER
        timebase = self._timebase
        window = log.window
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
