"""HD44780 character display controller, with only D4 to D7 wired.

- It wakes in 8-bit mode and is busy for 40 ms. Initialising by instruction takes three 8-bit
  function sets, with 4.1 ms after the first and 100 us after the second.
- RS and RW must stand before E rises and until after it has fallen. Data is taken as E falls.
- In 4-bit mode a byte is two strobes, high half first, and nothing tells the halves apart.
- A write while the controller is busy is lost.
- Display memory is two lines of 40 cells, at 0x00 and 0x40. Rows 3 and 4 continue rows 1 and 2.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# The pins, as bits of the byte that `set_pins` takes. D4 to D7 are its high half.
RS = 0x01
RW = 0x02
E = 0x04

POWER_ON_US = 40_000
# The data sheet's 37 us and 1.52 ms are at 270 kHz, and the oscillator may be as slow as 190 kHz.
EXECUTE_US = 53
CLEAR_US = 2160
_WAKE_US = (4100, 100, EXECUTE_US)

SIZES = {"16x2": (16, 2), "20x2": (20, 2), "20x4": (20, 4), "40x2": (40, 2)}
_LINE = 40
_CELLS = 2 * _LINE
_SECOND_LINE = 0x40


class HD44780:
    def __init__(
        self, size: str, complain: "Callable[[str], None]", fluorescent: bool = False
    ) -> None:
        self.columns, self.rows = SIZES[size]
        self.on_draw: Callable[[int, int], None] | None = None  # given the address and the code
        self._complain = complain
        self._fluorescent = fluorescent
        self.power_on(0)

    def power_on(self, now: int, pins: int = 0) -> None:
        self.brightness = 0  # 0 is full, 3 a quarter
        self.cgram = bytearray(b"\x15\x0a" * 32)  # undefined on the chip, so not blank here
        self._ddram = bytearray(b" " * _CELLS)
        self._cell = 0  # the address counter, as an index into `_ddram` or `cgram`
        self._in_cgram = False
        self._step = 1
        self._shift_on_write = False
        self._shift = 0
        self._visible = self._underline = self._blink = False
        self._four_bit = self._two_lines = False
        self._after_function_set = False
        self._wake_steps = 0
        self._busy_until = now + POWER_ON_US
        self._pins = pins
        self._strobing = False
        self._high_half: int | None = None
        self._answer = 0

    def set_pins(self, now: int, pins: int) -> None:
        """All pins take their new levels in the same instant."""
        before = self._pins
        self._pins = pins
        changed = before ^ pins
        if changed & pins & E:
            if changed & (RS | RW):
                self._complain("HD44780: RS or RW changed as E rose")
            self._strobing = True
            if pins & RW and self._high_half is None:
                self._answer = self._read(now, pins & RS)
        elif self._strobing:
            if changed & (RS | RW):
                self._complain("HD44780: RS or RW changed before E had fallen")
            if changed & E:
                if changed & 0xF0 and not before & RW:
                    self._complain("HD44780: data changed as E fell")
                self._strobing = False
                self.strobe(now, before)

    def data_out(self) -> int | None:
        """D4 to D7, as the high half of a byte, while the controller drives them."""
        if not (self._strobing and self._pins & RW):
            return None
        return (self._answer if self._high_half is None else self._answer << 4) & 0xF0

    def strobe(self, now: int, pins: int) -> None:
        """One whole pulse on E."""
        if not pins & RW and now < self._busy_until:
            self._complain("HD44780: written while busy")
            return
        if not self._four_bit:
            byte = pins | 0x0F  # D0 to D3 are open, and the chip pulls them up
        elif self._high_half is None:
            self._high_half = pins & 0xF0
            return
        else:
            byte = self._high_half | pins >> 4
            self._high_half = None

        if not pins & RW:
            self._busy_until = now + self._execute(pins & RS, byte)
        elif pins & RS:
            self._move(self._step)
            self._busy_until = now + EXECUTE_US

    def codes(self) -> list[bytes]:
        """What each row shows."""
        return [
            bytes([0x20 if cell is None else self._ddram[cell] for cell in self._cells_of(row)])
            for row in range(self.rows)
        ]

    def glyphs(self) -> list[bytes]:
        return [bytes([row & 0x1F for row in self.cgram[at : at + 8]]) for at in range(0, 64, 8)]

    def cursor(self) -> tuple[int, int, str] | None:
        """The row, column and style of the cursor, if it can be seen."""
        if (self._underline or self._blink) and not self._in_cgram:
            for row in range(self.rows):
                cells = self._cells_of(row)
                if self._cell in cells:
                    return row, cells.index(self._cell), "block" if self._blink else "underline"
        return None

    def _cells_of(self, row: int) -> list[int | None]:
        line = row & 1
        if not self._visible or (line and not self._two_lines):
            return [None] * self.columns
        length = _LINE if self._two_lines else _CELLS
        first = self._shift + (row >> 1) * self.columns
        return [line * _LINE + (first + column) % length for column in range(self.columns)]

    def _address(self) -> int:
        if self._two_lines and not self._in_cgram and self._cell >= _LINE:
            return self._cell - _LINE + _SECOND_LINE
        return self._cell

    def _move(self, step: int) -> None:
        self._cell = (self._cell + step) % (len(self.cgram) if self._in_cgram else _CELLS)

    def _read(self, now: int, data: int) -> int:
        busy = now < self._busy_until
        if not data:
            return self._address() | (0x80 if busy else 0)
        if busy:
            self._complain("HD44780: data read while busy")
        return (self.cgram if self._in_cgram else self._ddram)[self._cell]

    def _execute(self, data: int, byte: int) -> int:
        """Carry out a write, and return how long it takes."""
        if self._wake_steps < len(_WAKE_US):
            if not data and byte & 0xF0 == 0x30:
                self._instruct(byte)
                self._wake_steps += 1
                return _WAKE_US[self._wake_steps - 1]
            self._complain("HD44780: used before three function sets had initialised it")
            self._wake_steps = len(_WAKE_US)
        if not data:
            self._instruct(byte)
            return CLEAR_US if 0 < byte < 0x04 else EXECUTE_US
        if self._fluorescent and self._after_function_set:
            self.brightness = byte & 3
        else:
            self._store(byte)
        self._after_function_set = False
        return EXECUTE_US

    def _store(self, byte: int) -> None:
        if self._in_cgram:
            self.cgram[self._cell] = byte
        else:
            self._ddram[self._cell] = byte
            if self._shift_on_write:
                self._shift += self._step
            if self.on_draw:
                self.on_draw(self._address(), byte)
        self._move(self._step)

    def _instruct(self, byte: int) -> None:
        """The highest bit that is set names the instruction."""
        self._after_function_set = byte & 0xE0 == 0x20
        if byte & 0x80:
            self._set_ddram_address(byte & 0x7F)
        elif byte & 0x40:
            self._in_cgram = True
            self._cell = byte & 0x3F
        elif byte & 0x20:
            self._four_bit = not byte & 0x10
            self._two_lines = bool(byte & 0x08)
        elif byte & 0x10:
            rightwards = 1 if byte & 0x04 else -1
            if byte & 0x08:
                self._shift -= rightwards
            else:
                self._move(rightwards)
        elif byte & 0x08:
            self._visible = bool(byte & 0x04)
            self._underline = bool(byte & 0x02)
            self._blink = bool(byte & 0x01)
        elif byte & 0x04:
            self._step = 1 if byte & 0x02 else -1
            self._shift_on_write = bool(byte & 0x01)
        elif byte:
            self._set_ddram_address(0)
            self._shift = 0
            if byte == 0x01:
                self._ddram = bytearray(b" " * _CELLS)
                self._step = 1

    def _set_ddram_address(self, address: int) -> None:
        line, column = divmod(address, _SECOND_LINE) if self._two_lines else (0, address)
        if column >= (_LINE if self._two_lines else _CELLS):
            self._complain(f"HD44780: there is no display memory at {address:#04x}")
        self._in_cgram = False
        self._cell = (line * _LINE + column) % _CELLS
