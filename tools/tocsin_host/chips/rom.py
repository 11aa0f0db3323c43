"""Reads an HD44780's screen as a person would: character ROM A00, and the user glyphs we know."""

from tocsin.ui.accents import FIRST_LETTER, draw_glyphs

UNKNOWN_GLYPH = "▒"

# Codes 0xE0 to 0xFF. Where one shape serves for two letters, the Latin-1 one is given.
_UPPER = "αäßεµσρg√¹jˣ¢£ñöpqθ∞ΩüΣπxy千万円÷ █"
_EXCEPTIONS = {0x5C: "¥", 0x7E: "→", 0x7F: "←", 0xA5: "·", 0xDF: "°"}


def _letter(code: int) -> str:
    if code in _EXCEPTIONS:
        return _EXCEPTIONS[code]
    if code >= 0xE0:
        return _UPPER[code - 0xE0]
    if code > 0xA0:
        return chr(0xFF61 + code - 0xA1)  # half-width katakana
    return chr(code) if 0x20 <= code < 0x80 else " "


_ROM = [_letter(code) for code in range(256)]


def _glyphs() -> dict[int, bytes]:
    drawn = bytes(draw_glyphs())
    rows = {FIRST_LETTER + at // 8: drawn[at : at + 8] for at in range(0, len(drawn), 8)}
    return {code: glyph for code, glyph in rows.items() if any(glyph)}


GLYPHS = _glyphs()  # by their Latin-1 code


def decode(codes: bytes, glyphs: list[bytes]) -> str:
    """Codes 0 to 7 are the user glyphs, and so are 8 to 15."""
    return "".join([_ROM[code] if code > 15 else _glyph(glyphs[code & 7]) for code in codes])


def _glyph(rows: bytes) -> str:
    for code, known in GLYPHS.items():
        if known == rows:
            return chr(code)
    return UNKNOWN_GLYPH
