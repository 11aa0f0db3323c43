"""A cell's value as its format shows it. Typing 50% or 007 leaves a bare number and a format."""

import re
from decimal import ROUND_HALF_UP, Decimal, localcontext

from tocsin_host.project.cells import Cell
from tocsin_host.project.report import quoted

_LONGEST = 255  # characters of a format, as in Excel
_TOKEN = re.compile(r'(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|general|[0#?,]*\.[0#?]+|[0#?][0#?,]*|.')
_DIGITS = re.compile(r"(?=.*[0#?])((?:[0#?]+,)*[0#?]+)?(?:\.([0#?]+))?")
_ONLY_STYLE = re.compile(r"(?i)[_*].|\[(black|blue|cyan|green|magenta|red|white|yellow|color\d+)\]")
_GROUPED = "the separator of thousands is left out, since it depends on the PC's language."


def number_cell(value: float, style: str) -> Cell:
    bare = f"{value:.15g}"
    sections = _sections(style)
    section = 1 if value < 0 else 2 if value == 0 else 0
    if section >= len(sections) or (section and "@" in sections[section]):
        section = 0
    tokens = sections[section]
    size = abs(Decimal(bare)).scaleb(2 * tokens.count("%"))
    places = [it for it in tokens if it.lower() in ("general", "@") or _DIGITS.fullmatch(it)]
    shown = [_digits(size, it) if it in places else _literal(it) for it in tokens]
    if len(places) > 1 or None in shown or len(style) > _LONGEST:
        advice = "Format the cell as text, and type it again."
        return Cell(bare, f"the number format {quoted(style)} is not supported. {advice}", "", bare)
    sign = "-" if value < 0 and not section else ""
    note = _GROUPED if size >= 1000 and "," in "".join(places) else ""
    return Cell(sign + "".join(filter(None, shown)), "", note, bare)


def text_cell(text: str, style: str) -> Cell:
    """A format such as @" bar" adds to a text too."""
    tokens = _sections(style)[-1] if "@" in style else []
    if tokens.count("@") != 1:
        return Cell(text)
    return Cell("".join(text if it == "@" else _literal(it) or "" for it in tokens), number=text)


def _sections(style: str) -> list[list[str]]:
    """For positive numbers, negative ones, zero and texts, as far as the format has them."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(style[:_LONGEST] or "General"):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _literal(token: str) -> str | None:
    """None for what is not supported: a condition, or a comma that divides by 1000."""
    if _ONLY_STYLE.fullmatch(token):
        return ""
    if currency := re.fullmatch(r"\[\$([^-\]]*)(-.*)?\]", token):
        return currency[1]
    if token[0] in '"\\':
        return token[1:-1] if token[0] == '"' else token[1:]
    return token if len(token) == 1 else None


def _digits(size: Decimal, pattern: str) -> str:
    if not (found := _DIGITS.fullmatch(pattern)):
        return f"{float(size):.15g}"
    before, after = found[1] or "", found[2] or ""
    with localcontext(rounding=ROUND_HALF_UP):
        whole, _, fraction = f"{size:.{len(after)}f}".partition(".")
    whole = whole.lstrip("0").zfill(before.count("0"))
    fraction = fraction.rstrip("0").ljust(after.count("0"), "0")
    return f"{whole}.{fraction}" if after else whole
