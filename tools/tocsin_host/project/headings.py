"""Works out what each column of a sheet holds, from its heading."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from tocsin_host.project import vocabulary
from tocsin_host.project.characters import plain
from tocsin_host.project.document import whole_number
from tocsin_host.project.vocabulary import KEYS, UNITS_MS
from tocsin_host.wording.spelling import meant

NUMBER, TEXT, IGNORE = "number", "text", "ignore"

_REMEMBERED = 1024  # headings, each of which is held against many names


class Column(NamedTuple):
    role: str  # NUMBER, TEXT, IGNORE, "line1" and so on, or a point's key
    unit_ms: int = 0  # of a delay, if the heading says
    keeps_indent: bool = True  # as under the headings of release 0.1
    heading: str = ""  # as `[sheet] columns` spells it


Contents = Mapping[int, Sequence[str]]  # by a column's place, its cells that say something


@dataclass(frozen=True)
class Headings:
    """`mapped` is `[sheet] columns`: a role for some headings, which are `squeezed`."""

    has_points: bool = True
    mapped: Mapping[str, Column] = field(default_factory=dict)

    def columns(self, row: Sequence[str], contents: Contents | None = None) -> dict[int, Column]:
        """By their places. The `contents`, where they are known, settle what a heading cannot."""
        contents = contents or {}
        headings = {at: text for at, text in enumerate(row) if text.strip()}
        found = {}
        for at, text in list(headings.items()):
            if column := self._mapped(text):
                found[at] = column._replace(unit_ms=column.unit_ms or _unit(text)[1])
                del headings[at]
        taken = {column.role for column in found.values()}
        guessed = {} if TEXT in taken else _texts(headings, contents, has_lines(found))
        if NUMBER not in taken:
            is_new = any(not column.keeps_indent for column in guessed.values())
            rest = {at: text for at, text in headings.items() if at not in guessed}
            guessed |= _numbers(rest, is_new)
        for at, text in headings.items() if self.has_points else ():
            if at not in guessed and (column := _setting(text)):
                is_ranked = column.role == "priority" and _has_only_numbers(contents.get(at, ()))
                if not (is_ranked and _is_not_a_schedule(row, guessed)):
                    guessed[at] = column
        return found | {at: it for at, it in guessed.items() if it.role not in taken}

    def _mapped(self, heading: str) -> Column | None:
        """An export's "Text [en-US], Text" also answers to its first part."""
        first = heading.split(",")[0] if vocabulary.LANGUAGE.search(_simple(heading)) else heading
        return self.mapped.get(squeezed(heading)) or self.mapped.get(squeezed(first))


@lru_cache(_REMEMBERED)
def squeezed(heading: str) -> str:
    return re.sub(r"[\s._:°-]", "", _simple(heading))


def has_lines(columns: Mapping[int, Column]) -> bool:
    return any(column.role.startswith("line") for column in columns.values())


def has_text(columns: Mapping[int, Column]) -> bool:
    return has_lines(columns) or any(column.role == TEXT for column in columns.values())


def role_named(name: str) -> Column | None:
    """What a key of `[sheet] columns` stands for."""
    if squeezed(name) == IGNORE:
        return Column(IGNORE)
    return Headings().columns([name]).get(0)


def misspelt(heading: str, taken: set[str], has_points: bool) -> str | None:
    """The heading that was meant, of those that the sheet lacks."""
    if role_named(heading):
        return None
    word = squeezed(heading)
    rows = [f"{it}{n}" for it in ("line", "riga") for n in range(1, 5) if f"line{n}" not in taken]
    if near := get_close_matches(word, [it for it in rows if it[-1:] == word[-1:]], 1, 0.7):
        return near[0]
    names = [] if NUMBER in taken else [*vocabulary.NUMBERS[0], "point", "punto"]
    for key in KEYS if has_points else ():
        names += [] if key in taken else _spellings(key)
    stem = _unit(heading)[0]
    return meant(stem, [name for name in names if abs(len(name) - len(stem)) <= 1])


def is_like_setting(heading: str) -> bool:
    return bool(vocabulary.OF_SETTINGS.search(_simple(heading)))


def _is_not_a_schedule(row: Sequence[str], columns: Mapping[int, Column]) -> bool:
    """An HMI tool's export or a plain list of messages, which must import as it is."""
    is_plain = has_lines(columns) or Column(TEXT) in columns.values()
    return is_plain or any(vocabulary.LANGUAGE.search(_simple(heading)) for heading in row)


def _has_only_words(cells: Sequence[str]) -> bool:
    return bool(cells) and all(whole_number(cell) is None for cell in cells)


def _has_only_numbers(cells: Sequence[str]) -> bool:
    return bool(cells) and all(whole_number(cell) is not None for cell in cells)


@lru_cache(_REMEMBERED)
def _simple(heading: str) -> str:
    """In lower case, without accents, and on one line."""
    letters = unicodedata.normalize("NFKD", plain(heading[:200]).lower())
    return " ".join("".join(it for it in letters if not unicodedata.combining(it)).split())


@lru_cache(_REMEMBERED)
def _word(heading: str) -> str:
    """Also without the small words, and the apostrophe that stands for an accent."""
    return squeezed(
        vocabulary.FILLERS.sub("", re.sub(r"lock.in", "lockin", _simple(heading)))
    ).rstrip("'?*")


def _spellings(key: str) -> list[str]:
    return [key.removesuffix("_ms").replace("_", " "), *KEYS[key].split(", ")]


def _unit(heading: str) -> tuple[str, int]:
    """The heading without its unit or its remark in brackets, and that unit."""
    simple = _simple(heading)
    parted = _simple(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))  # as in OnDelayMs
    found = re.fullmatch(r"(.+?)[\s_,/(\[]+([a-z]+)\.?\s*[)\]]?", simple) or re.fullmatch(
        r"(.+) ([a-z]+)", parted
    )
    if found and found[2] in UNITS_MS:
        return found[1], UNITS_MS[found[2]]
    return re.sub(r"\s*[(\[].*[)\]]$", "", simple), 0


def _setting(heading: str) -> Column | None:
    stem, unit_ms = _unit(heading)
    key = _KEY_OF.get(_word(stem)) or _KEY_OF.get(_word(stem).removesuffix("s"))
    return Column(key, unit_ms) if key else None


def _texts(headings: Mapping[int, str], contents: Contents, lined: bool) -> dict[int, Column]:
    words = {at: squeezed(text) for at, text in headings.items()}
    lines = {
        at: Column(f"line{it[1]}") for at in words if (it := vocabulary.LINE.fullmatch(words[at]))
    }
    if lines or lined:
        return lines
    texts = {at: Column(TEXT) for at, word in words.items() if word in vocabulary.TEXTS}
    ranks = {at: rank for at, text in headings.items() if (rank := _rank(text)) is not None}
    if texts and (any(map(contents.get, texts)) or not any(map(contents.get, ranks))):
        return texts
    if not ranks:  # a column "Alarm" may hold either the numbers or the texts
        alarms = [at for at, word in words.items() if word in vocabulary.ALARM]
        has_numbers = any(_points(headings))
        ranks = {at: 0 for at in alarms if has_numbers or _has_only_words(contents.get(at, ()))}
    best = sorted(ranks, key=lambda at: (not contents.get(at), ranks[at]))
    return {at: Column(TEXT, keeps_indent=False) for at in best[:1]}


def _rank(heading: str) -> int | None:
    """How likely it is the text's. An export repeats it, as in "Alarm text [en-US], Alarm text"."""
    simple = _simple(heading)
    name, *rest = vocabulary.LANGUAGE.split(simple, 1)
    for word in (_word(name), squeezed(name).replace("'", "")):
        if word in vocabulary.DESCRIPTIONS:
            return vocabulary.DESCRIPTIONS.index(word)
    if re.match(r"alarm.?text", simple):
        return len(vocabulary.DESCRIPTIONS)
    is_repeated = rest and squeezed(rest[0]).startswith(",") and "info" not in name
    return len(vocabulary.DESCRIPTIONS) if is_repeated else None


def _numbers(headings: Mapping[int, str], prefers_points: bool) -> dict[int, Column]:
    """Beside a plain text, a column "Point" is the number only if no other can be."""
    first, short = vocabulary.NUMBERS

    def headed(names: Sequence[str]) -> list[int]:
        return [at for at, text in headings.items() if squeezed(text) in names]

    points, weak = _points(headings), headed(vocabulary.WEAK_NUMBERS)
    groups = [headed(first), headed(short), weak, *points]
    if prefers_points:
        groups = [headed(first), *points[:2], headed(short), *points[2:], headed(["id"]), weak]
    return dict.fromkeys(next(filter(None, groups), []), Column(NUMBER))


def _points(headings: Mapping[int, str]) -> list[list[int]]:
    """For each kind in `vocabulary.POINTS`, the columns headed like "Point" or "Alarm no."."""
    stems = {}
    for at, text in headings.items():
        word = _word(text)
        found = vocabulary.NUMBERED.fullmatch(word)
        stems[at] = [found[1] or found[2]] if found else []
        stems[at] += [] if word in vocabulary.ALARM else [word]  # "Alarm" alone says too little
    return [[at for at in stems if set(stems[at]) & set(names)] for names in vocabulary.POINTS]


_KEY_OF = {_word(name): key for key in KEYS for name in _spellings(key)}
