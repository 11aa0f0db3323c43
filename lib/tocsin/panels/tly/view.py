"""The display: the original's digits and the state, over the alarms and the lamps."""

from tocsin.core.buffers import copy, fill, matching, write_decimal
from tocsin.core.viper import const
from tocsin.panels.tly import words
from tocsin.panels.tly.controller import COMPRESSOR
from tocsin.panels.tly.parameters import DALD, DISP, DLO, DP, ETDU, UNIT
from tocsin.ui.screen import SPACE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.controller import Controller
    from tocsin.ui.screen import Screen

# diSP.
_ROOM = const(0)
_EVAPORATOR = const(1)
_SET_POINT = const(2)
_CLOCK = const(3)

_LOCK_ON_LABELS = const(2)  # dLo; 1 locks on the temperature
_DIGITS = const(5)  # cells
_UNITS = (b"\xdfC", b"\xdfF")
_LAMPS = (b"Out", b"dEF", b"FAn", b"AuS")
_SPECIAL = {
    words.UNDERRANGE: b"uuuu",
    words.OVERRANGE: b"oooo",
    words.OVERFLOW: b"----",
    words.UNAVAILABLE: b"n.a.",
}


class View:
    def __init__(self, screen: "Screen", controller: "Controller") -> None:
        self._screen = screen
        self._controller = controller
        self._settings = controller.settings
        self._cells = bytearray(2 * screen.columns)
        self._at = 0  # where the next word of the second row goes
        self._after_defrost = False  # from its start until the room has recovered
        self._before = words.UNAVAILABLE  # the room, just before it

    def draw(self) -> None:
        cells = self._cells
        screen = self._screen
        self._follow_defrost()
        fill(cells, 0, SPACE, len(cells))
        self._draw_digits()
        self._put(screen.columns, self._state())
        self._draw_words()
        if matching(cells, 0, screen.image, 0, len(cells)) < len(cells):
            copy(screen.image, 0, cells, 0, len(cells))
            screen.changed = True

    def _follow_defrost(self) -> None:
        controller = self._controller
        settings = self._settings
        room = controller.room.value
        if controller.defrost.on:
            self._after_defrost = True
        elif self._after_defrost:
            recovered = room <= max(self._before, settings.set_point() + settings.values[ETDU])
            overdue = controller.defrost.ended_ms >= settings.ms(DALD)
            self._after_defrost = not (recovered or overdue or controller.standby)
        if not self._after_defrost:
            self._before = room

    def _draw_digits(self) -> None:
        controller = self._controller
        values = self._settings.values
        shown = values[DISP]
        locked = self._after_defrost and values[DLO] and controller.room.good
        if shown == _ROOM and locked and values[DLO] == _LOCK_ON_LABELS:
            self._put(_DIGITS, b"dEF" if controller.defrost.on else b"PdEF")
        elif shown == _ROOM:
            frozen = locked and self._before not in _SPECIAL
            self._draw_temperature(self._before if frozen else controller.room.value)
        elif shown == _EVAPORATOR:
            self._draw_temperature(controller.evaporator.value)
        elif shown == _SET_POINT:
            self._draw_temperature(self._settings.set_point())
        elif shown == _CLOCK:
            self._draw_number(controller.clock.digits(), 2)

    def _draw_temperature(self, tenths: int) -> None:
        values = self._settings.values
        if tenths in _SPECIAL:
            self._put(_DIGITS, _SPECIAL[tenths])
        else:
            self._draw_number(self._settings.shown(tenths), values[DP])
            self._put(_DIGITS + 2, _UNITS[values[UNIT]])

    def _draw_number(self, number: int, decimals: int) -> None:
        at = _DIGITS - decimals
        rest = abs(number)
        if decimals:
            write_decimal(self._cells, at, decimals, rest)
            rest //= 10 if decimals == 1 else 100
            at = self._put(at, b".")
        digits = 1 + (rest > 9) + (rest > 99)
        write_decimal(self._cells, at - digits, digits, rest)
        if number < 0:
            self._put(at - digits, b"-")

    def _state(self) -> bytes:
        controller = self._controller
        if controller.standby:
            return b"OFF"
        if controller.starting:
            return b"od"
        if controller.cycling:
            return b"CC"
        if controller.defrost.on:
            return b"dEF"
        return b"PdEF" if self._after_defrost else b"rEG"

    def _draw_words(self) -> None:
        """Alarms come first, as the row may not hold everything."""
        controller = self._controller
        self._at = self._screen.columns
        self._add_labels(controller.alarms.standing)
        if controller.alarms.remembered:
            self._add(b"Mem")
            self._add_labels(controller.alarms.remembered)
        if controller.compressor.waiting and not controller.compressor.on:
            self._add(b"(Out)")
        for lamp in range(len(_LAMPS)):
            if controller.outputs >> COMPRESSOR + lamp & 1:
                self._add(_LAMPS[lamp])

    def _add_labels(self, alarms: int) -> None:
        number = 0
        while alarms >> number:
            if alarms >> number & 1:
                self._add(words.LABELS[number])
            number += 1

    def _add(self, text: bytes) -> None:
        end = self._at + len(text)
        if end <= len(self._cells):
            self._put(end, text)
        self._at = end + 1

    def _put(self, end: int, text: bytes) -> int:
        """Returns where the text begins."""
        copy(self._cells, end - len(text), text, 0, len(text))
        return end - len(text)
