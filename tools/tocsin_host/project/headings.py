"""What a sheet's headings mean, in English or Italian and as HMI tools export them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from tocsin_host.project.characters import plain
from tocsin_host.wording.spelling import meant

NUMBER, TEXT, IGNORE = "number", "text", "ignore"
UNITS_MS = {
    **dict.fromkeys(("ms", "msec", "milliseconds", "millisecondi"), 1),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "secondi"), 1000),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuti"), 60_000),
    **dict.fromkeys(("h", "hour", "hours", "ora", "ore"), 3_600_000),
}

# Each key of a point, and its other names.
KEYS = {
    "tag": "tag no, tag number, tag name, instrument tag, sigla",
    "contact": "contact type, no/nc, nc/no, contatto, tipo contatto, na/nc, nc/na",
    "relay": "rele",
    "priority": "prio, alarm priority, priorita",
    "sequence": "seq, isa sequence, alarm sequence, sequenza, sequenza isa",
    "mute_horn_only": "tacita solo sirena, solo tacitazione",
    "lock_in": "ritenuta, autoritenuta",
    "first_out_group": "first out, fo group, gruppo first out, gruppo primo allarme, primo "
    "allarme, gruppo primo intervento, primo intervento",
    "on_delay_ms": "on delay, delay, delay on, alarm delay, time delay, ritardo, ritardo on, "
    "ritardo attivazione, ritardo intervento, ritardo inserzione, ritardo allarme",
    "off_delay_ms": "off delay, delay off, ritardo off, ritardo disattivazione, ritardo rientro, "
    "ritardo disinserzione",
    "may_shelve": "shelve, shelving, shelvable, sospendibile, escludibile",
    "chatter": "chattering, rimbalzi, intermittenza",
    "inhibited_by": "inhibit, inhibitor, inhibit by, suppressed by, inibito da, inibizione",
    "button": "push button, pulsante",
}
DELAYS = ("on_delay_ms", "off_delay_ms")

_REMEMBERED = 1024  # headings, each of which is held against many names

# Of each kind, the first group that a sheet has counts.
_LINE = re.compile(r"(?:line|linea|riga|row|text|testo)0?([1-9])")
_TEXTS = ("text", "testo", "message", "messaggio", "line", "linea", "riga")
_DESCRIPTIONS = (
    *("alarmtext", "testoallarme", "testosegnalazione", "messagetext", "testomessaggio"),
    *("alarmmessage", "messaggioallarme", "meldetext", "meldung", "textedalarme", "textodeaviso"),
    *("text", "testo", "texte", "texto", "message", "messaggio", "mensaje"),
    *("content", "contents", "contenuto", "description", "descrizione", "desc"),
    *("alarmdescription", "descrizioneallarme", "beschreibung", "descripcion"),
)
_NUMBERS = (("number", "numero"), ("num", "nr", "no", "n", "#"))
_WEAK_NUMBERS = ("alarm", "allarme", "code", "codice", "id")
_POINTS = (
    ("point", "punto", "pointno", "pointnumber", "point#", "npunto", "numeropunto"),
    ("alarmno", "alarmnumber", "alarm#", "alarmid", "nallarme", "numeroallarme"),
    ("input", "ingresso", "channel", "canale"),
)
_LANGUAGE = re.compile(r"[\[(]\s*[a-z]{2,3}(?:[-_][a-z]{2,4}){1,2}\s*[\])]|[\[(][a-z]{2}[\])]")
_FILLERS = re.compile(r"\b(?:di|del|in|alla|al|all'|dell'|d')(?:(?<=')|\b)")
_OF_SETTINGS = re.compile(
    r"class|sever|prior|gravit|urgen|delay|ritard|debounce|group|grupp|first|seq|inhib|inib|"
    r"suppress|conta[ct]t|latch|shelv|horn|siren|rel[ae]y?\b|^typ|^tipo|normal|polarit"
)


class Column(NamedTuple):
    role: str  # NUMBER, TEXT, IGNORE, "line1" and so on, or a point's key
    unit_ms: int = 0  # of a delay, if the heading says
    keeps_indent: bool = True


@dataclass(frozen=True)
class Headings:
    """`mapped` is `[sheet] columns`: a role for some headings, which are `squeezed`."""

    has_points: bool = True
    mapped: Mapping[str, Column] = field(default_factory=dict)

    def columns(self, row: Sequence[str], filled: Sequence[bool] = ()) -> dict[int, Column]:
        """By their places. `filled` says which have any cell, where that is known."""
        headings = {at: text for at, text in enumerate(row) if text.strip()}
        found = {}
        for at, text in list(headings.items()):
            if column := self.mapped.get(squeezed(text)):
                found[at] = column._replace(unit_ms=column.unit_ms or _unit(text)[1])
                del headings[at]
        taken = {column.role for column in found.values()}
        guessed = {} if TEXT in taken else _texts(headings, filled, has_lines(found))
        if NUMBER not in taken:
            is_new = any(not column.keeps_indent for column in guessed.values())
            rest = {at: text for at, text in headings.items() if at not in guessed}
            guessed |= _numbers(rest, is_new)
        for at, text in headings.items() if self.has_points else ():
            if at not in guessed and (column := _setting(text)):
                guessed[at] = column
        return found | {at: it for at, it in guessed.items() if it.role not in taken}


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
    word = squeezed(heading)
    rows = [f"{it}{n}" for it in ("line", "riga") for n in range(1, 5) if f"line{n}" not in taken]
    if near := get_close_matches(word, [it for it in rows if it[-1:] == word[-1:]], 1, 0.7):
        return near[0]
    names = [] if NUMBER in taken else [*_NUMBERS[0], "point", "punto"]
    for key in KEYS if has_points else ():
        names += [] if key in taken else _spellings(key)
    stem = _unit(heading)[0]
    return meant(stem, [name for name in names if abs(len(name) - len(stem)) <= 1])


def is_like_setting(heading: str) -> bool:
    return bool(_OF_SETTINGS.search(_simple(heading)))


@lru_cache(_REMEMBERED)
def _simple(heading: str) -> str:
    """In lower case, without accents, and on one line."""
    letters = unicodedata.normalize("NFKD", plain(heading[:200]).lower())
    return " ".join("".join(it for it in letters if not unicodedata.combining(it)).split())


@lru_cache(_REMEMBERED)
def _word(heading: str) -> str:
    """Also without the small words, and the apostrophe that stands for an accent."""
    return squeezed(_FILLERS.sub("", re.sub(r"lock.in", "lockin", _simple(heading)))).rstrip("'?*")


def _spellings(key: str) -> list[str]:
    return [key.removesuffix("_ms").replace("_", " "), *KEYS[key].split(", ")]


def _unit(heading: str) -> tuple[str, int]:
    """The heading without its unit or its remark in brackets, and that unit."""
    simple = _simple(heading)
    found = re.fullmatch(r"(.+?)[\s_,/(\[]+([a-z]+)\.?\s*[)\]]?", simple)
    if found and found[2] in UNITS_MS:
        return found[1], UNITS_MS[found[2]]
    return re.sub(r"\s*[(\[].*[)\]]$", "", simple), 0


def _setting(heading: str) -> Column | None:
    stem, unit_ms = _unit(heading)
    key = _KEY_OF.get(_word(stem))
    return Column(key, unit_ms) if key else None


def _texts(headings: Mapping[int, str], filled: Sequence[bool], lined: bool) -> dict[int, Column]:
    words = {at: squeezed(text) for at, text in headings.items()}
    lines = {at: Column(f"line{it[1]}") for at in words if (it := _LINE.fullmatch(words[at]))}
    if lines or lined:
        return lines
    if texts := {at: Column(TEXT) for at, word in words.items() if word in _TEXTS}:
        return texts
    ranks = {at: rank for at, text in headings.items() if (rank := _rank(text)) is not None}
    if not ranks and any(word in names for word in words.values() for names in _POINTS):
        ranks = {at: 0 for at, word in words.items() if word in ("alarm", "allarme")}
    best = sorted(ranks, key=lambda at: (not any(filled[at : at + 1]), ranks[at]))
    return {at: Column(TEXT, keeps_indent=False) for at in best[:1]}


def _rank(heading: str) -> int | None:
    """How likely it is the text's. An export repeats it, as in "Alarm text [en-US], Alarm text"."""
    simple = _simple(heading)
    name, *rest = _LANGUAGE.split(simple, 1)
    for word in (_word(name), squeezed(name).replace("'", "")):
        if word in _DESCRIPTIONS:
            return _DESCRIPTIONS.index(word)
    if re.match(r"alarm.?text", simple):
        return len(_DESCRIPTIONS)
    is_repeated = rest and squeezed(rest[0]).startswith(",") and "info" not in name
    return len(_DESCRIPTIONS) if is_repeated else None


def _numbers(headings: Mapping[int, str], prefers_points: bool) -> dict[int, Column]:
    """Beside a plain text, a column "Point" is the number only if no other can be."""
    first, short = _NUMBERS
    groups = [first, short, _WEAK_NUMBERS, *_POINTS]
    if prefers_points:
        groups = [first, *_POINTS[:2], short, *_POINTS[2:], ("id",), _WEAK_NUMBERS]
    for names in groups:
        if found := [at for at, text in headings.items() if squeezed(text) in names]:
            return dict.fromkeys(found, Column(NUMBER))
    return {}


_KEY_OF = {_word(name): key for key in KEYS for name in _spellings(key)}
