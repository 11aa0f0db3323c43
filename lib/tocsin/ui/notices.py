"""Shows faults on the display, in turns with the panel's screen, unless keys are in use."""

from tocsin.core.buffers import copy
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.keys import MUTE, STUCK_MS
from tocsin.ui import health as faults
from tocsin.ui.screen import Screen

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.drivers.hd44780 import Hd44780
    from tocsin.io.keys import Keys
    from tocsin.panels import Device

_TURN_MS = const(2000)
_AFTER_KEYS_MS = const(5000)

# The faults that a page tells of, and its two lines in Italian and in English.
_PAGES = (
    (faults.INPUTS, "GUASTO INGRESSI|non rispondono", "INPUT FAULT|no answer"),
    (faults.OUTPUTS, "GUASTO USCITE|non rispondono", "OUTPUT FAULT|no answer"),
    (faults.SCHEDULE, "LISTA ALLARMI|incompleta", "ALARM SCHEDULE|incomplete"),
    (faults.KEYS, "GUASTO TASTIERA|non risponde", "KEYPAD FAULT|no answer"),
    (faults.INSTRUMENT, "GUASTO STRUMENTO|non risponde", "INSTRUMENT FAULT|no answer"),
    (faults.MEMORY, "GUASTO EEPROM|dati non salvati", "EEPROM FAULT|nothing is saved"),
    (faults.CONFIG, "GUASTO CONFIG.|reinstallare", "CONFIG FAULT|install again"),
    (faults.MENDED, "EEPROM: dato|ripristinato", "EEPROM: record|repaired"),
    (faults.RESTARTED, "RIAVVIO WATCHDOG|vedi restart.txt", "WATCHDOG RESTART|see restart.txt"),
    (faults.TASK_FAILED, "ERRORE INTERNO|vedi restart.txt", "TASK RESTARTED|see restart.txt"),
    (faults.NO_TARGET, "I2C IMPOSSIBILE|seriale in uso", "I2C UNAVAILABLE|serial in use"),
    (faults.NO_OUTPUTS, "USCITE ASSENTI|su questa scheda", "NO OUTPUTS|on this board"),
    (faults.FOREIGN, "EEPROM con dati|%s", "EEPROM has data|%s"),
    (faults.DAMAGED, "EEPROM: dati|danneggiati", "EEPROM: data|damaged"),
    (
        faults.FOREIGN | faults.DAMAGED,
        "Per cancellarli:|RESET+MUTE 5 s",
        "To erase it:|RESET+MUTE 5 s",
    ),
)
_ERASING = ("EEPROM:|cancellazione...", "EEPROM:|erasing...")
_UNKNOWN_DATA = ("sconosciuti", "of unknown kind")
_OTHER_FORMAT = ("in formato %d", "in format %d")
_OTHER_PART = ("di una 24C%d", "of a 24C%d")
_OTHER_PANEL = ("di %s", "of %s")


class Notices:
    def __init__(self, display: "Hd44780", device: "Device") -> None:
        self._display = display
        self._device = device
        self._store = device.store
        self._english = int(device.settings.get("language") != "it")
        self._pages = list(_PAGES)
        if device.erase_hint:
            self._pages.append(
                (faults.FOREIGN | faults.DAMAGED, device.erase_hint, device.erase_hint)
            )
        self._panel = device.screen
        self._screen = Screen(self._panel.columns, self._panel.rows)
        self._page = -1
        self._standing = 0
        self._turned_at = 0

    def update(self, standing: int, now_ms: int, keys: "Keys") -> None:
        showing = self._display.screen is self._screen
        standing &= ~faults.DISPLAY
        wedged = keys.down and keys.held_ms >= (_AFTER_KEYS_MS if keys.down == MUTE else STUCK_MS)
        in_use = keys.idle_ms < _AFTER_KEYS_MS and not wedged
        if not standing or (in_use and not self._store.erasing):
            self._standing = 0
            self._page = -1
            if showing:
                self._display.show(self._panel)
        elif not self._standing or elapsed(now_ms, self._turned_at) >= _TURN_MS:
            self._standing = standing
            self._turned_at = now_ms
            if showing:
                self._display.show(self._panel)
            else:
                self._show_next_page()
        self._device.covered = self._display.screen is self._screen

    def _show_next_page(self) -> None:
        self._page = (self._page + 1) % len(self._pages)
        while not self._pages[self._page][0] & self._standing:
            self._page = (self._page + 1) % len(self._pages)
        fault, italian, english = self._pages[self._page]
        text = english if self._english else italian
        if self._store.erasing:
            text = _ERASING[self._english]
        elif fault == faults.FOREIGN:
            text %= self._whose()
        screen = self._screen
        screen.clear()
        for row, line in enumerate(text.split("|")):
            screen.write(row, 0, line.encode())
        cells = screen.cells
        copy(screen.image, cells, self._panel.image, cells, len(screen.image) - cells)
        screen.dimming = self._panel.dimming
        self._display.show(screen)

    def _whose(self) -> str:
        found = self._store.foreign or b""
        ours = self._store.label
        if found[:3] == ours[:3]:
            version, owner, size = found[3:]
            if not 1 <= version <= ours[3]:
                return _OTHER_FORMAT[self._english] % version
            if owner == ours[4]:
                return _OTHER_PART[self._english] % (size * 32)
            for name, number in self._device.PANELS.items():
                if number == owner:
                    return _OTHER_PANEL[self._english] % name.upper()
        return _UNKNOWN_DATA[self._english]
