"""Works the board's outputs as the schedule says: horns, common alarms, lamps and repeat relays.

Each point has a word of signals. An output ORs the words of its points, and picks its own signal.

The bytes of an OUTPUT line are its kind, the output's index, what it follows with the two flags,
and a place in a row of 512 bits, in bytes. The 12 bytes from that place on follow, with a bit set
for each point of the output. An output may have several lines.
"""

from array import array

from tocsin.alarms.engine import CONDITION, HELD
from tocsin.alarms.schedule import LINE, OUTPUT
from tocsin.alarms.sequences import FIRST_OUT, HORN, RINGING, UNACKNOWLEDGED
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const, micropython, ptr8, ptr16

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.engine import Engine
    from tocsin.io.switches import Switches

# What an output follows.
_HORN = const(0)
_LAMP = const(3)
_HEALTHY = const(6)
_FOLLOWS = const(0x07)
REFLASH = const(0x10)
FAIL_SAFE = const(0x20)
LAST_PLACE = const(52)
_POINT_BYTES = const(12)

# A point's signals, beside the bits of `Engine.meaning`. The high byte says in which quarters of a
# second its lamp is dark though the alarm stands.
_STANDING = const(0x01)
_ABNORMAL = const(0x02)
_FRESH = const(0x40)  # it has tripped since the last update
_SIGNALS = (HORN, _STANDING, UNACKNOWLEDGED, _STANDING, _ABNORMAL, FIRST_OUT, 0, 0)

_SOONEST_MS = const(40)  # between two updates, so that a burst of alarms needs few
_REFLASH_MS = const(500)
_SETTLING_MS = const(250)  # for the contacts to report, before "all is well" can be said


@micropython.viper
def _gather(sums: ptr16, lines: ptr8, end: int, signals: ptr16, active: ptr8) -> int:
    at = 0
    while at < end:
        if lines[at] == int(OUTPUT):
            total = sums[lines[at + 1] + 0]
            for byte in range(_POINT_BYTES):
                place = lines[at + 3] + byte
                bits = lines[at + 4 + byte] & active[place]
                number = place << 3
                while bits:
                    if bits & 1:
                        total |= signals[number + 0]
                    bits >>= 1
                    number += 1
            sums[lines[at + 1] + 0] = total
        at += int(LINE)
    return 0


def _starts(page: bytearray) -> range:
    return range(0, len(page), LINE)


class Outputs:
    def __init__(self, engine: "Engine", switches: "Switches") -> None:
        self.healthy = self.testing = self.beeping = False  # set by the owner before `update`
        self._engine = engine
        self._switches = switches
        self._pages: list[bytearray] = []  # of the schedule, with OUTPUT lines
        self._modes: dict[int, int] = {}  # by output: the third byte of its lines
        self._signals = array("H", range(engine.order.capacity))
        self._active = bytearray(64)  # a bit for each point that has any signal
        self._sums = array("H", bytes(2 * switches.count))
        self._before = array("H", bytes(2 * switches.count))  # the sums of the last update
        self._on = bytearray(switches.count)  # before reflash and fail-safe
        self._dropped: dict[int, int] = {}  # when each output began its reflash
        self._fresh: list[int] = []
        self._stale = True
        self._flashing = self._settled = False
        self._phase = 0
        self._updated_at = self._started_at = -1
        for number in range(engine.order.capacity):
            self._signals[number] = 0
            if engine.causes[number] or engine.state(number):
                self._follow(number, False)
        engine.on_change.append(self._follow)

    def configure(self, pages: list[bytearray]) -> None:
        """A line that this board cannot carry out is struck from the schedule's copy in RAM."""
        for index in self._modes:
            self._switches.set(index, False)
        self._pages = [page for page in pages if any(page[at] == OUTPUT for at in _starts(page))]
        self._modes = {}
        for page in self._pages:
            for at in _starts(page):
                if page[at] != OUTPUT:
                    continue
                if self._switches.is_free(page[at + 1]) and page[at + 3] <= LAST_PLACE:
                    self._modes[page[at + 1]] = page[at + 2]
                else:
                    page[at] = 0
        self._phase = -1

    def update(self, now_ms: int) -> None:
        """Call about every 10 ms, and at once after an input has changed."""
        beat = now_ms >> 8 & 7
        if self._started_at < 0:
            self._updated_at = self._started_at = now_ms
        self._settled = self._settled or elapsed(now_ms, self._started_at) >= _SETTLING_MS
        phase = self.healthy | self.testing << 1 | self.beeping << 2 | self._settled << 3
        phase |= beat << 4 if self._flashing else 0
        if phase == self._phase and not (self._stale or self._dropped):
            return
        if self._stale and elapsed(now_ms, self._updated_at) < _SOONEST_MS:
            return
        if self._stale:
            self._updated_at = now_ms
        all_may_change = (phase ^ self._phase) & 0xF != 0 or self._phase < 0
        next_beat = phase != self._phase
        self._phase = phase
        self._stale = False
        self._flashing &= not next_beat
        for page in self._pages:
            _gather(self._sums, page, len(page), self._signals, self._active)
        sums, before = self._sums, self._before
        for index in self._modes:
            signals = sums[index]
            changed = signals != before[index] or signals & _FRESH or (next_beat and signals > 0xFF)
            if changed or all_may_change or index in self._dropped:
                self._switches.set(index, self._level(index, beat, now_ms))
            before[index], sums[index] = signals, 0
        self._switches.write()
        while self._fresh:
            self._signals[self._fresh.pop()] &= ~_FRESH

    def _level(self, index: int, beat: int, now_ms: int) -> bool:
        mode, signals = self._modes[index], self._sums[index]
        follows = mode & _FOLLOWS
        if follows == _HEALTHY:
            return self.healthy
        on = signals & _SIGNALS[follows] != 0
        if mode & REFLASH:
            on = self._reflash(index, on, signals & _FRESH != 0, now_ms)
        if follows == _LAMP:
            self._flashing |= signals > 0xFF
            on = self.testing or (on and not signals >> 8 + beat & 1)
        elif follows == _HORN:
            on = on or self.testing or (self.beeping and signals & RINGING != 0)
        return (self._settled and not on) if mode & FAIL_SAFE else on

    def _reflash(self, index: int, on: bool, fresh: bool, now_ms: int) -> bool:
        """A further alarm counts once the output has been on again for as long as it was off."""
        if index in self._dropped and elapsed(now_ms, self._dropped[index]) >= 2 * _REFLASH_MS:
            del self._dropped[index]
            fresh = fresh or self._on[index] > 1
            self._on[index] = min(self._on[index], 1)
        if on and fresh and self._on[index]:
            if index not in self._dropped:
                self._dropped[index] = now_ms
            elif elapsed(now_ms, self._dropped[index]) >= _REFLASH_MS:
                self._on[index] = 2  # another drop is owed
        self._on[index] = max(self._on[index], 1) if on else 0
        dropped = index in self._dropped and elapsed(now_ms, self._dropped[index]) < _REFLASH_MS
        return on and not dropped

    def _follow(self, number: int, trips: bool) -> None:
        engine = self._engine
        signals = _ABNORMAL if engine.causes[number] & (CONDITION | HELD) else 0
        if engine.state(number):
            signals |= _STANDING | engine.meaning(number) | (engine.lamp(number) ^ 0xFF) << 8
            signals &= -1 if engine.is_heard(number) else ~RINGING
            signals |= self._signals[number] & _FRESH
            if trips:
                signals |= _FRESH
                self._fresh.append(number)
        self._signals[number] = signals
        bit = 1 << (number & 7)
        self._active[number >> 3] = self._active[number >> 3] & ~bit | (bit if signals else 0)
        self._stale = True
