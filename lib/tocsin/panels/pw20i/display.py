"""The weight and the state. The original has no display.

```
    1500 kg  @31
NET   STILL  1 2
```
"""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.panels.pw20i.alarms import OVER
from tocsin.panels.pw20i.chain.status import LIMIT_1, LIMIT_2, STILL
from tocsin.panels.pw20i.values import ADR, TAS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.pw20i.cell import Cell

_REDRAW_MS = const(250)
_WIDTH = const(8)


class Display:
    def __init__(self, cell: "Cell") -> None:
        self._cell = cell
        self._screen = cell.device.screen
        self._drawn_at = -1
        self._value = 0  # these three are as drawn
        self._state = -1
        self._unit = b""

    def tick(self, now_ms: int) -> None:
        if self._drawn_at >= 0 and elapsed(now_ms, self._drawn_at) < _REDRAW_MS:
            return
        self._drawn_at = now_ms
        cell = self._cell
        value = cell.chain.value
        status = cell.chain.status | (OVER if cell.void else 0)
        state = cell.values[ADR] << 9 | cell.values[TAS] << 8 | status
        unit = cell.memory.unit
        if value != self._value or state != self._state:
            self._draw_value(value, status & OVER != 0)
        if state != self._state or unit is not self._unit:
            self._draw_state(status, unit)
        self._value = value
        self._state = state
        self._unit = unit

    def _draw_value(self, value: int, over: bool) -> None:
        screen = self._screen
        screen.write(0, 0, b"--------" if over else b"        ")
        if over:
            return
        at = _WIDTH
        size = abs(value)
        while size or at == _WIDTH:
            at -= 1
            screen.image[at] = 0x30 + size % 10
            size //= 10
        if value < 0:
            screen.image[at - 1] = 0x2D

    def _draw_state(self, status: int, unit: bytes) -> None:
        screen = self._screen
        values = self._cell.values
        screen.write(0, 9, b"    " if unit == b"XXXX" else unit)
        screen.write(0, 13, b"@")
        screen.write_number(0, 14, 2, values[ADR])
        screen.write(1, 0, b"GROSS" if values[TAS] else b"NET  ")
        screen.write(
            1, 6, b"OVER  " if status & OVER else b"STILL " if status & STILL else b"MOVING"
        )
        screen.write(1, 13, b"1" if status & LIMIT_1 else b" ")
        screen.write(1, 15, b"2" if status & LIMIT_2 else b" ")
