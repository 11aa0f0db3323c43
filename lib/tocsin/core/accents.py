"""Shows Latin-1 text on a display with ROM A00.

A character comes from the ROM if it is there, else from one of the eight user glyphs. When those
have run out, or there is no picture for it, the plain letter stands in.
"""

from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.screen import Screen

_FIRST = const(0xA0)
_SLOTS = const(8)

# The ROM's code for each Latin-1 character from 0xA0 on, or for the nearest thing to it.
_ROM = (
    b" !\xecL?\\|S\"ca<--R-\xdf+23'\xe4P\xa5,1o>????"
    b"AAAAAAACEEEEIIIIDNOOOOOxOUUUUYP\xe2"
    b"aaaa\xe1aaceeeeiiiid\xeeoooo\xef\xfdouuu\xf5ypy"
)

# A glyph is a mark of two rows over a letter of five, and an empty row for the cursor.
_MARKS = {"`": b"\x08\x04", "'": b"\x02\x04", "^": b"\x04\x0a", "~": b"\x0d\x12", ":": b"\x0a\x00"}
_LETTERS = (
    (b"\xe0\xe1\xe2\xe3", "`'^~", b"\x0e\x01\x0f\x11\x0f"),  # a
    (b"\xe8\xe9\xea\xeb", "`'^:", b"\x0e\x11\x1f\x10\x0e"),  # e
    (b"\xec\xed\xee\xef", "`'^:", b"\x0c\x04\x04\x04\x0e"),  # i
    (b"\xf2\xf3\xf4\xf5", "`'^~", b"\x0e\x11\x11\x11\x0e"),  # o
    (b"\xf9\xfa\xfb", "`'^", b"\x11\x11\x11\x13\x0d"),  # u
    (b"\xc0\xc1\xc2\xc3\xc4", "`'^~:", b"\x0e\x11\x1f\x11\x11"),  # A
    (b"\xc8\xc9\xca\xcb", "`'^:", b"\x1f\x10\x1e\x10\x1f"),  # E
    (b"\xcc\xcd\xce\xcf", "`'^:", b"\x0e\x04\x04\x04\x0e"),  # I
    (b"\xd2\xd3\xd4\xd5\xd6", "`'^~:", b"\x1f\x11\x11\x11\x1f"),  # O
    (b"\xd9\xda\xdb\xdc", "`'^:", b"\x11\x11\x11\x11\x0e"),  # U
    (b"\xd1", "~", b"\x11\x19\x15\x13\x11"),  # N
)
GLYPHS = {
    codes[index]: _MARKS[marks[index]] + letter + b"\x00"
    for codes, marks, letter in _LETTERS
    for index in range(len(codes))
}
GLYPHS[0xC7] = b"\x0e\x11\x10\x10\x11\x0e\x04\x0c"  # Ç
GLYPHS[0xE7] = b"\x00\x0e\x10\x10\x11\x0e\x04\x0c"  # ç
GLYPHS[0xE5] = b"\x04\x00\x0e\x01\x0f\x11\x0f\x00"  # å


class Accents:
    def __init__(self) -> None:
        self._slots = bytearray(_SLOTS)  # the character in each user glyph

    def apply(self, screen: "Screen") -> None:
        """Turn a freshly drawn screen from Latin-1 into display codes."""
        image = screen.image
        used = 0
        for cell in range(screen.cells):
            code = image[cell]
            if code < _FIRST:
                continue
            image[cell] = _ROM[code - _FIRST]
            if code in GLYPHS:
                slot = 0
                while slot < used and self._slots[slot] != code:
                    slot += 1
                if slot < _SLOTS:
                    used = max(used, slot + 1)
                    self._slots[slot] = code
                    screen.define_glyph(slot, GLYPHS[code])
                    image[cell] = slot
