"""Shows the event log on the display, one event at a time, in place of the panel's screen."""

from array import array

from tocsin.alarms import events
from tocsin.alarms.log import PLACES
from tocsin.alarms.reader import (
    BOOT,
    DAMAGED,
    KIND,
    MS,
    NUMBER,
    SECONDS,
    SEQUENCE,
    SIZE,
    WINDOW,
    long,
)
from tocsin.core import dates
from tocsin.core.buffers import copy
from tocsin.core.dates import DAY_MS, DAY_S
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.keys import AUX, LEFT, MINUS, MUTE, PLUS, RESET, RIGHT, STUCK_MS, Keys
from tocsin.modbus.events import DAY, TIME, EventRegisters
from tocsin.modbus.frames import FAILURE, LATER, word
from tocsin.ui.screen import Screen

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.drivers.hd44780 import Hd44780
    from tocsin.panels import Device

_TIMEOUT_MS = const(30_000)
_LEAP = const(50)  # events

# Each text is in Italian and in English, and fits 16 columns with its number.
_NAMES = {
    events.ALARM_ON: ("ALLARME %s ON", "ALARM %s ON"),
    events.ALARM_OFF: ("ALLARME %s OFF", "ALARM %s OFF"),
    events.ACKNOWLEDGE: ("RICONOSC. %s", "ACKNOWLEDGE %s"),
    events.MUTE: ("TACITAZIONE", "MUTE"),
    events.RESET: ("RESET %s", "RESET %s"),
    events.SHELVE: ("SOSPESO %s", "SHELVED %s"),
    events.UNSHELVE: ("RIATTIVATO %s", "UNSHELVED %s"),
    events.CHATTER: ("INSTABILE %s", "CHATTERING %s"),
    events.INHIBIT: ("INIBITO %s", "INHIBITED %s"),
    events.UNINHIBIT: ("ABILITATO %s", "UNINHIBITED %s"),
    events.FIRST: ("PRIMO %s", "FIRST OUT %s"),
    events.TEST: ("PROVA", "TEST"),
    events.SETTING: ("IMPOSTAZIONE %d", "SETTING %d"),
    events.FAULT: ("GUASTO %d", "FAULT %d"),
    events.FAULT_OVER: ("FINE GUASTO %d", "FAULT %d OVER"),
    events.MISSED: ("PERSI %d", "MISSED %d"),
    events.CLOCK_SET: ("ORA IMPOSTATA", "CLOCK SET"),
    events.CALENDAR: ("ORA DI AVVIO", "TIME OF BOOT"),
    DAMAGED: ("EVENTO GUASTO", "EVENT DAMAGED"),
}
_POWER_UPS = (
    ("ACCENSIONE", "POWER ON"),
    ("RIAVVIO WATCHDOG", "WATCHDOG RESTART"),
    ("RIAVVIO", "RESTART"),
)
_UNKNOWN = ("EVENTO", "EVENT")
_GROUPS = {events.ALL: ("TUTTI", "ALL"), events.FIRST_OUT: ("PRIMO", "FIRST-OUT")}
_PLACE = ("#%d avvio %d", "#%d boot %d")
_UPTIME = ("+%dg %s", "+%dd %s")
_EMPTY = ("NESSUN EVENTO", "NO EVENTS")
_UNREADABLE = ("EVENTI|non leggibili", "EVENTS|cannot be read")


class History:
    def __init__(self, display: "Hd44780", device: "Device") -> None:
        self.keys = Keys()  # what the panel gets while this is open
        self.keys.idle_ms = 0
        self._display = display
        self._panel = device.screen
        self._screen = Screen(device.screen.columns, device.screen.rows)
        self._english = int(device.settings.get("language") != "it")
        self.alarmed = False  # set by each new alarm, which closes it
        self._log = device.recorder.log
        self._registers = EventRegisters(device.recorder, device.store)
        self._event = bytearray(SIZE)
        self._fields = array("H", bytes(2 * dates.FIELDS))
        self._sequence = 0  # of the event to show; 0 for the newest
        self._loaded = False
        self._text = ""
        self._first_line = -1  # on the screen; -1 if that has to be drawn
        self._used_at = 0
        # An event of an earlier boot is dated by a CALENDAR event, which has to be searched for.
        self._boot = -1  # that the search is for
        self._boot_day = self._boot_ms = 0
        self._next = 0  # the sequence number that it has come to
        self._direction = 0  # back, then forward, and 0 once it is over

    def is_open(self) -> bool:
        return self._display.screen is self._screen

    def open(self, now_ms: int) -> None:
        self.alarmed = self._loaded = False
        self._sequence = 0
        self._boot = -1
        self._used_at = now_ms
        self._show("")
        self._display.show(self._screen)

    def tick(self, now_ms: int, keys: Keys) -> None:
        self.keys.down = keys.down & MUTE
        self.keys.pressed = keys.pressed & MUTE
        self.keys.tapped = keys.tapped & MUTE
        if keys.down & ~MUTE and keys.held_ms < STUCK_MS:  # people wedge MUTE down
            self._used_at = now_ms
        left = keys.tapped == RESET or keys.down == RESET | AUX
        if left or self.alarmed or elapsed(now_ms, self._used_at) >= _TIMEOUT_MS:
            self._display.show(self._panel)
            keys.forget()  # or a key that is still down could reset the new alarm
        else:
            if not keys.down & RESET and keys.typed & (PLUS | MINUS | LEFT | RIGHT):
                self._step(keys.typed)
            if not self._loaded:
                self._load()
            elif self._direction:
                self._search()
            self._draw(2 if keys.down == AUX and self._screen.rows < 4 else 0)
        keys.idle_ms = 0  # keeps notices of faults away, and a menu of the panel open

    def _step(self, typed: int) -> None:
        if self._sequence:
            distance = 1 if typed & (PLUS | MINUS) else _LEAP
            self._sequence += distance if typed & (PLUS | RIGHT) else -distance
            self._sequence = max(self._sequence, 1)
            self._loaded = False
            if distance > 1:
                self._boot = -1  # it may have leapt over a CALENDAR

    def _load(self) -> None:
        log = self._log
        window = self._registers.reader.window
        self._sequence = min(max(self._sequence or log.newest, log.oldest()), log.newest)
        result = self._registers.fetch(self._sequence % PLACES, 1)
        if result == FAILURE:
            self._show(_UNREADABLE[self._english])
        elif result != LATER and not self._sequence:
            self._show(_EMPTY[self._english])
        elif result != LATER and long(window, 0, SEQUENCE) == self._sequence:
            event = self._event
            copy(event, 0, window, 0, SIZE)
            self._loaded = True
            if word(event, 0, DAY) or word(event, 0, KIND) == DAMAGED:  # a CALENDAR has a day
                self._boot = -1
                self._direction = 0
            elif word(event, 0, BOOT) != self._boot:
                self._boot = word(event, 0, BOOT)
                self._boot_day = 0
                self._next = self._sequence - 1
                self._direction = -1
            self._describe()

    def _search(self) -> None:
        first = self._next if self._direction > 0 else self._next - WINDOW + 1
        if self._registers.fetch(first % PLACES, WINDOW):
            return
        window = self._registers.reader.window
        for _ in range(WINDOW):
            at = (self._next - first) * SIZE
            kind = word(window, at, KIND)
            there = kind and long(window, at, SEQUENCE) == self._next
            if not there or (kind != DAMAGED and word(window, at, BOOT) != self._boot):
                self._next = self._sequence + 1
                self._direction = 1 if self._direction < 0 else 0
                return
            if kind == events.CALENDAR:
                self._boot_day = word(window, at, DAY)
                self._boot_ms = long(window, at, TIME)
                self._direction = 0
                self._describe()
                return
            self._next += self._direction

    def _describe(self) -> None:
        event = self._event
        english = self._english
        if word(event, 0, KIND) == DAMAGED:
            self._show("%s|#%d" % (self._name(), self._sequence))
            return
        days, seconds = divmod(long(event, 0, SECONDS), DAY_S)
        ms = seconds * 1000 + word(event, 0, MS)
        uptime = _UPTIME[english] % (days, self._spell(0, ms))
        place = _PLACE[english] % (self._sequence, word(event, 0, BOOT))
        if word(event, 0, DAY):
            date = self._date(word(event, 0, DAY), long(event, 0, TIME))
        elif self._boot_day:
            date = self._date(self._boot_day + days, self._boot_ms + ms)
        else:
            date, uptime = uptime, ""
        self._show("|".join((self._name(), date, place, uptime)))

    def _name(self) -> str:
        kind = word(self._event, 0, KIND)
        number = word(self._event, 0, NUMBER)
        if kind == events.POWER_UP:
            return _POWER_UPS[min(number, events.OTHER_RESET)][self._english]
        name = _NAMES.get(kind, _UNKNOWN)[self._english]
        if "%s" in name:
            return name % (_GROUPS[number][self._english] if number in _GROUPS else "%03d" % number)
        return name % number if "%d" in name else name

    def _date(self, day: int, ms: int) -> str:
        time = self._spell(day + ms // DAY_MS, ms % DAY_MS)
        fields = self._fields
        date = "%02d/%02d" % (fields[dates.DAY_OF_MONTH], fields[dates.MONTH])
        return "%s %s" % (date, time if self._screen.columns > 16 else time[:-4])

    def _spell(self, day: int, ms: int) -> str:
        dates.spell(self._fields, day, ms)
        return "%02d:%02d:%02d.%03d" % tuple(self._fields[dates.HOUR :])

    def _show(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self._first_line = -1

    def _draw(self, first_line: int) -> None:
        if first_line != self._first_line:
            self._first_line = first_line
            screen = self._screen
            screen.clear()
            for row, line in enumerate(self._text.split("|")[first_line:]):
                screen.write(row, 0, line.encode())
            cells = screen.cells
            copy(screen.image, cells, self._panel.image, cells, len(screen.image) - cells)
            screen.dimming = self._panel.dimming
