"""The one place where a user's file becomes text.

Unicode shows itself. A code page does not, so each is tried, and the one whose letters make the
most sense where they stand is taken, with a note. A tie is a problem, never a guess.
"""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from tocsin_host.files.limits import TooLargeError, read_limited
from tocsin_host.project.report import Report, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PAGES = {"cp1252": "Windows-1252", "cp850": "DOS 850", "cp437": "DOS 437"}
_LETTERS = "àèéìòùáíóúâêîôûäöüëïñçãå"
_SIGNS = "°µ€£±²³×§«»“”‘’–…\xa0"  # fmt: skip
_HIGH = re.compile(r"[^\0-\x7f]")
_SAMPLE = 2000  # characters above ASCII that are weighed
_ODD, _ABSURD = 1, 3


def read_file(path: Path, report: Report, place: str = "") -> bytes | None:
    """None if there is a problem. `place` is where the file was named, if in another file."""
    try:
        if path.exists() and not path.is_file():
            report.problem(place or str(path), f"{path.name} is not a file.")
            return None
        return read_limited(path)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        report.problem(place or str(path), f"cannot read {path}: {reason}.")
    except TooLargeError as error:
        report.problem(str(path), f"{error.reason} Save a copy with only the messages in it.")
    return None


def as_unicode(data: bytes) -> str | None:
    """The text, or None if it is in a code page. What is damaged becomes U+FFFD."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _tidy(data.decode(encoding, "replace"))
    even, odd = data[:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) > 2 * low.count(0):
            return _tidy(data.decode(encoding, "replace"))
    try:
        return _tidy(data.decode("utf-8"))
    except UnicodeDecodeError:
        return None


def outline(data: bytes) -> str:
    """The text with at least its ASCII right, which is enough to tell what kind of file it is."""
    text = as_unicode(data)
    return _tidy(data.decode("latin-1")) if text is None else text


def decode(
    data: bytes,
    name: str,
    report: Report,
    encoding: str | None = None,
    essence: Callable[[str], str] = str,
) -> str:
    """The text, with LF for every line end.

    `encoding` counts only if the file is not Unicode. `essence` drops the comments from a text and
    keeps its lines, so that a comment cannot make a file ambiguous.
    """
    if (text := as_unicode(data)) is not None:
        return text
    if encoding:
        try:
            return _tidy(data.decode(encoding))
        except (LookupError, ValueError):
            advice = "Use cp1252 (Windows), cp850 or cp437 (DOS), or save it as UTF-8."
            report.problem(name, f"cannot be read in the encoding {quoted(encoding)}. {advice}")
            return outline(data)
    if mixed := _mixed(data):
        report.problem(
            f"{name}, line {mixed}",
            "the encoding changes: this line is not UTF-8, though others are. "
            "Type its special characters again, and save the file as UTF-8.",
        )
        return _tidy(data.decode("utf-8", "replace"))
    return _tidy(data.decode(_code_page(data, name, report, essence), "replace"))


def _tidy(text: str) -> str:
    """Ctrl-Z ends a DOS file."""
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def _mixed(data: bytes) -> int:
    """The first line that is not UTF-8, in a file that has accents in UTF-8 too. Else 0."""
    lines = data.splitlines()
    broken = [b"\xef\xbf\xbd" in line.decode("utf-8", "replace").encode() for line in lines]
    sound = (line for line, bad in zip(lines, broken) if not bad)
    if any(broken) and any(re.search(rb"[\xc2\xc3][\xa0-\xbf]", line) for line in sound):
        return broken.index(True) + 1
    return 0


def _code_page(data: bytes, name: str, report: Report, essence: Callable[[str], str]) -> str:
    readings: dict[str, str] = {}
    for page in _PAGES:
        readings.setdefault(essence(_tidy(data.decode(page, "replace"))), page)
    oddness = {text: _oddness(text) for text in readings}
    best, *rivals = [text for text in readings if oddness[text] == min(oddness.values())]
    if rivals:
        pairs = enumerate(zip(best.split("\n"), rivals[0].split("\n")), 1)
        number, (one, other) = next(pair for pair in pairs if pair[1][0] != pair[1][1])
        one, other = next(it for it in zip(_words(one), _words(other)) if it[0] != it[1])
        first, second = readings[best], readings[rivals[0]]
        report.problem(
            f"{name}, line {number}",
            f"the encoding is ambiguous: the code page {_PAGES[first]} gives {quoted(one)}, and "
            f"{_PAGES[second]} gives {quoted(other)}. Save the file as UTF-8, or give --encoding "
            f"{first} or {second}. For a project's sheet, that is the key encoding under [sheet].",
        )
    elif len(readings) > 1:
        page = _PAGES[readings[best]]
        report.note(name, f"read in the code page {page}. If that is wrong, give --encoding.")
    return readings[best]


def _words(line: str) -> list[str]:
    return re.split(r'[ \t,;"()]', line)


def _oddness(text: str) -> int:
    text = f"  {text} "
    places = [match.start() for match, _ in zip(_HIGH.finditer(text), range(_SAMPLE))]
    return sum(_oddness_of(text[at - 2 : at], text[at], text[at + 1]) for at in places)


def _oddness_of(earlier: str, char: str, after: str) -> int:
    """How unlikely that character is between those neighbours, in a West European alarm text."""
    before = earlier[-1]
    if char in _SIGNS:
        splits_word = before.isalpha() and after.isalpha() and char not in "’\xa0"  # fmt: skip
        return _ODD if splits_word else 0
    if char == "ß" or (char in "õÕ" and after in "eE"):
        return 0 if before.islower() or earlier.isupper() else _ODD
    if char.lower() not in _LETTERS:
        return _ODD if char in "æøõÆØÕºª·" else _ABSURD
    if before.islower() if char.isupper() else after.isupper() and not before.isupper():
        return _ABSURD
    alone = not (before.isalpha() or after.isalpha())
    odd = (
        before.isdigit()
        or after.isdigit()
        or (alone and char.lower() not in "àèé")
        or (char.islower() and earlier.isupper() and char not in "àèéìòùäöü")
        or (char in "àèìòù" and before.lower() in "ae")
    )
    return _ODD if odd else 0
