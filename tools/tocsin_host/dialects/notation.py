"""Bytes as people read and type them: text, with anything else in angle brackets.

%D0269<CR>      <ESC>!E<05>      <01 04 00 00 00 01 31 CA>      &<?? ?? ??><*><CR>
"""

import re
from itertools import groupby

from tocsin_host.errors import UserError, one_of

NAMED = {"CR": 0x0D, "LF": 0x0A, "ESC": 0x1B, "ACK": 0x06, "NAK": 0x15, "SP": 0x20}
ANY_BYTE = -1
ANY_RUN = -2

_WORDS = {**NAMED, "??": ANY_BYTE, "*": ANY_RUN}
_NAMES = {NAMED[name]: name for name in ("CR", "LF", "ESC", "SP")}


def spell(data: bytes, binary: bool = False) -> str:
    """In ASCII. A space at either end, and a `#` that could start a comment, are in brackets."""
    if binary:
        return f"<{data.hex(' ').upper()}>" if data else ""

    def is_plain(at: int) -> bool:
        if data[at] == ord(" "):
            return 0 < at < len(data) - 1
        if data[at] == ord("#"):
            return at > 0 and data[at - 1] != ord(" ")
        return 0x20 < data[at] < 0x7F and data[at] != ord("<")

    text = ""
    for plain, places in groupby(range(len(data)), is_plain):
        run = bytes(data[at] for at in places)
        text += run.decode() if plain else f"<{' '.join(_NAMES.get(b, f'{b:02X}') for b in run)}>"
    return text


def quoted(data: bytes) -> str:
    """A display's text, for a sentence."""
    shown = (chr(b) if 0x20 <= b < 0x7F else f"<{b:02X}>" for b in data.rstrip(b" "))
    return f'"{"".join(shown)}"'


def parse(text: str) -> list[int]:
    """Bytes, `ANY_BYTE` and `ANY_RUN`."""
    codes: list[int] = []
    for bracketed, character in re.findall(r"(<[^<>]*>)|(.)", text, re.DOTALL):
        if character == "<":
            raise UserError("A < has no >. Write <3C> for the character itself.")
        if character and ord(character) > 0xFF:
            raise UserError(f"The line cannot carry {character!r}. Write its code, such as <DF>.")
        codes += [ord(character)] if character else map(_code, bracketed[1:-1].split() or [""])
    return codes


def _code(word: str) -> int:
    if word.upper() in _WORDS:
        return _WORDS[word.upper()]
    if re.fullmatch("[0-9A-Fa-f]{2}", word):
        return int(word, 16)
    raise UserError(
        f"<{word}> is no byte. Use two hex digits, {one_of(_WORDS)}. The character < is <3C>."
    )


def typed(command: str) -> bytes:
    """A command as typed, where a `<` that spells no bytes is just a character."""
    data = b""
    for piece in re.findall(r"<[^<>]*>|.", command, re.DOTALL):
        try:
            data += bytes(parse(piece))
        except (UserError, ValueError):  # the latter for a wildcard
            if max(map(ord, piece)) > 0xFF:
                raise
            data += piece.encode("latin-1")
    return data
