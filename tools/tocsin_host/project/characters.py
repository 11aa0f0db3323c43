"""From what people type to the codes that a display with ROM A00 shows, and back."""

import re
import unicodedata
from dataclasses import dataclass

from tocsin_host.chips import rom
from tocsin_host.chips.rom import GLYPHS

# Counting down, so that a shape which the ROM has twice gets its ASCII code.
_ROM = {rom.decode(bytes([code]), []): code for code in range(0xFF, 0x1F, -1)}
_LATIN1 = {char: code for char, code in _ROM.items() if code < 0x80} | {
    char: ord(char) for char in [*map(chr, GLYPHS), *"¢°µ·ßäñöü÷"]
}

# What word processors and keyboards put in place of the plain character.
_PLAIN = str.maketrans(
    dict.fromkeys("‘’‚′´", "'")
    | dict.fromkeys("“”„″«»", '"')
    | dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("\t\xa0\u2002\u2003\u2007\u2009\u202f", " ")
    | dict.fromkeys("\xad\u200b\u200e\u200f\u2060\ufeff", "")
    | {"…": "...", "º": "°", "˚": "°", "℃": "°C", "μ": "µ", "×": "x"}
)
_SPELT = {"€": "EUR", "£": "GBP", "\\": "/", "~": "-", "±": "+/-", "≥": ">=", "≤": "<=", "Ø": "D"}

# UTF-8 that was read as Windows-1252 or Latin-1, and saved as UTF-8 again. A Portuguese word may
# end in Ã, before a closing quote.
_WINDOWS = {
    bytes([code]).decode("cp1252", "ignore") or chr(code): code for code in range(0x80, 0xA0)
}
_FOLLOWER = f"[\x80-\xbf{''.join(_WINDOWS)}]"
_TWICE_ENCODED = re.compile(rf"(?!Ã[”»…](?!\w))[ÂÃÎÏ]{_FOLLOWER}|â{_FOLLOWER}{{2}}")


def twice_encoded(text: str) -> tuple[str, str] | None:
    """The first such sequence, as "Â°", and the character that it once was."""
    if not (found := _TWICE_ENCODED.search(text)):
        return None
    return found[0], bytes(_WINDOWS.get(char, ord(char)) for char in found[0]).decode()


def plain(text: str) -> str:
    """Spaces in front are kept, because people centre a text with them."""
    return unicodedata.normalize("NFC", text).translate(_PLAIN).rstrip(" \n")


@dataclass(frozen=True)
class Charset:
    name: str  # as the setting
    is_choice: bool = True  # whether the panel has that setting

    @property
    def _codes(self) -> dict[str, int]:
        return _LATIN1 if self.name == "latin1" else _ROM

    def lacks(self, text: str) -> list[str]:
        return [char for char in dict.fromkeys(text) if char not in self._codes]

    def encode(self, text: str) -> bytes:
        return bytes(self._codes[char] for char in text)

    def decode(self, codes: bytes) -> str:
        return codes.decode("latin-1") if self.name == "latin1" else rom.decode(codes, [b""] * 8)

    def complaint(self, char: str) -> str:
        """Why the character cannot be used, and what to do."""
        if char == "\n":
            return "the text has a line break. Give each line a cell or a text of its own."
        if char == "\ufffd":
            return "a character was lost in a wrong encoding. Type it again, and save as UTF-8."
        name = f'"{char}" (U+{ord(char):04X})' if char.isprintable() else f"U+{ord(char):04X}"
        bare = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode().strip()
        spelt = _SPELT.get(char, bare if bare.isprintable() else "")
        advice = f'Write "{spelt}"' if spelt else "Leave it out"
        other = "rom" if self.name == "latin1" else "latin1"
        if self.is_choice and not Charset(other).lacks(char):
            advice += f', or set charset = "{other}"'
        return f"the display lacks the character {name}. {advice}."
