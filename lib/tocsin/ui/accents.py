"""Shows Latin-1 text on a display with ROM A00.

A character comes from the ROM if it is there, else from one of the eight user glyphs. When those
have run out, or there is no picture for it, the plain letter stands in.
"""

from tocsin.core.buffers import copy
from tocsin.core.viper import const
from tocsin.ui.screen import GLYPH_ROWS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.ui.screen import Screen

FIRST_LETTER = const(0xC0)

_FIRST = const(0xA0)
_SLOTS = const(8)

# The ROM's code for each Latin-1 character from 0xA0 on, or for the nearest thing to it.
_ROM = (
    b" !\xecL?\\|S\"ca<--R-\xdf+23'\xe4P\xa5,1o>????"
    b"AAAAAAACEEEEIIIIDNOOOOOxOUUUUYP\xe2"
    b"aaaa\xe1aaceeeeiiiid\xeeoooo\xef\xfdouuu\xf5ypy"
)

# A glyph is a mark of two rows over a letter of five, and an empty row for the cursor.
_MARKS = b"\x08\x04\x02\x04\x04\x0a\x0d\x12\x0a\x00"  # ` ' ^ ~ :
# A letter's rows, and then its code with each mark: 0 where no glyph is needed.
_LETTERS = (
    b"\x0e\x01\x0f\x11\x0f\xe0\xe1\xe2\xe3\x00"  # a
    b"\x0e\x11\x1f\x10\x0e\xe8\xe9\xea\x00\xeb"  # e
    b"\x0c\x04\x04\x04\x0e\xec\xed\xee\x00\xef"  # i
    b"\x0e\x11\x11\x11\x0e\xf2\xf3\xf4\xf5\x00"  # o
    b"\x11\x11\x11\x13\x0d\xf9\xfa\xfb\x00\x00"  # u
    b"\x0e\x11\x1f\x11\x11\xc0\xc1\xc2\xc3\xc4"  # A
    b"\x1f\x10\x1e\x10\x1f\xc8\xc9\xca\x00\xcb"  # E
    b"\x0e\x04\x04\x04\x0e\xcc\xcd\xce\x00\xcf"  # I
    b"\x1f\x11\x11\x11\x1f\xd2\xd3\xd4\xd5\xd6"  # O
    b"\x11\x11\x11\x11\x0e\xd9\xda\xdb\x00\xdc"  # U
    b"\x11\x19\x15\x13\x11\x00\x00\x00\xd1\x00"  # N
)
# The code and the rows of each glyph that is not made like that.
_OTHERS = (
    b"\xc7\x0e\x11\x10\x10\x11\x0e\x04\x0c"  # Ç
    b"\xe7\x00\x0e\x10\x10\x11\x0e\x04\x0c"  # ç
    b"\xe5\x04\x00\x0e\x01\x0f\x11\x0f\x00"  # å
)


def draw_glyphs() -> bytearray:
    """The rows for each code from `FIRST_LETTER` on. They are all 0 where it has no glyph."""
    rows = bytearray((0x100 - FIRST_LETTER) * GLYPH_ROWS)
    for letter in range(0, len(_LETTERS), 10):
        for mark in range(5):
            code = _LETTERS[letter + 5 + mark]
            if code:
                at = copy(rows, (code - FIRST_LETTER) * GLYPH_ROWS, _MARKS, 2 * mark, 2)
                copy(rows, at, _LETTERS, letter, 5)
    for other in range(0, len(_OTHERS), 1 + GLYPH_ROWS):
        copy(rows, (_OTHERS[other] - FIRST_LETTER) * GLYPH_ROWS, _OTHERS, other + 1, GLYPH_ROWS)
    return rows


class Accents:
    def __init__(self) -> None:
        self._slots = bytearray(_SLOTS)  # the character in each user glyph
        self._glyphs = draw_glyphs()

    def apply(self, screen: "Screen") -> None:
        """Turn a freshly drawn screen from Latin-1 into display codes."""
        image = screen.image
        used = 0
        for cell in range(screen.cells):
            code = image[cell]
            if code < _FIRST:
                continue
            image[cell] = _ROM[code - _FIRST]
            at = (code - FIRST_LETTER) * GLYPH_ROWS
            if at >= 0 and self._glyphs[at + 2]:  # the top of its letter
                slot = 0
                while slot < used and self._slots[slot] != code:
                    slot += 1
                if slot < _SLOTS:
                    used = max(used, slot + 1)
                    self._slots[slot] = code
                    screen.define_glyph(slot, self._glyphs, at)
                    image[cell] = slot
