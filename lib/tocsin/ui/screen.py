"""What the display should show. Panels draw here, and the display driver catches up."""

from tocsin.core.buffers import copy, fill, write_decimal
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes

GLYPHS = const(8)
GLYPH_ROWS = const(8)
SPACE = const(0x20)

# Cursor styles, valued as the HD44780's control bits.
HIDDEN = const(0)
BLOCK = const(1)
UNDERLINE = const(2)


class Screen:
    """`image` holds the cells row by row, and then the rows of the user glyphs.

    Whoever changes it, or the cursor, other than through a method sets `changed`.
    """

    def __init__(self, columns: int, rows: int) -> None:
        self.columns = columns
        self.rows = rows
        self.cells = columns * rows
        self.image = bytearray(self.cells + GLYPHS * GLYPH_ROWS)
        self.cursor = 0  # a cell
        self.style = HIDDEN
        self.dimming = 0  # 0 to 3, on a fluorescent display
        self.urgent = False  # a quick redraw matters more than quick replies
        self.changed = True
        self.clear()

    def clear(self) -> None:
        fill(self.image, 0, SPACE, self.cells)
        self.style = HIDDEN
        self.changed = True

    def write(self, row: int, column: int, text: "Bytes", start: int = 0, count: int = 255) -> None:
        """Draw as much of the text as fits in the row."""
        if row < self.rows:
            count = min(count, len(text) - start, self.columns - column)
            copy(self.image, row * self.columns + column, text, start, count)
            self.changed = True

    def write_number(self, row: int, column: int, digits: int, value: int) -> None:
        write_decimal(self.image, row * self.columns + column, digits, value)
        self.changed = True

    def define_glyph(self, glyph: int, rows: "Bytes", start: int = 0) -> None:
        copy(self.image, self.cells + glyph * GLYPH_ROWS, rows, start, GLYPH_ROWS)
        self.changed = True
