"""From a cell, as people spell it, to the value that the point's key has in a project."""

import re
import unicodedata
from decimal import Decimal

from tocsin_host.files.spreadsheet import revived
from tocsin_host.project.cells import Cell
from tocsin_host.project.characters import plain
from tocsin_host.project.document import whole_number
from tocsin_host.project.headings import Column
from tocsin_host.project.report import Report, quoted
from tocsin_host.project.vocabulary import DELAYS, UNITS_MS

# What an HMI tool exports for an empty field.
NO_VALUE = ("<no value>", "<nessun valore>", "<kein wert>", "<aucune valeur>", "<sin valor>")

_LONGEST_DELAY_MS = 3_600_000
_NOTHING = ("", "-", "--", "/", *NO_VALUE)
_NOT_APPLICABLE = ("n/a", "n.a.", "na")  # but for a contact, that is Italian for normally open

_FLAGS: dict[object, str] = {True: "true yes y x 1 si s vero ✓ ✔", False: "false no n 0 falso"}
_NONE = "none no nessuno nessuna"
_SPELLINGS: dict[str, dict[object, str]] = {
    "contact": {
        "NO": "no n/o na normallyopen normopen open normalmenteaperto normalmenteaperta "
        "normaperto aperto",
        "NC": "nc n/c normallyclosed normclosed closed normalmentechiuso normalmentechiusa "
        "normchiuso chiuso",
    },
    "priority": {
        "high": "high hi h alta alto errors error errori critical critica urgent urgente emergency",
        "medium": "medium med m media medio normal normale",
        "low": "low lo l bassa basso warnings warning avvisi",
        "status": "status stato",
    },
    "sequence": {"none": _NONE},
    "first_out_group": {0: _NONE},
    "inhibited_by": {"none": _NONE},
    "chatter": {"ignore": f"ignore ignora {_NONE}", "report": "segnala", "shelve": "sospendi"},
    "button": {
        "acknowledge": "ack riconoscimento riconosci acquisizione",
        "mute": "silence tacitazione tacita",
        "reset": "ripristino",
        "first-out reset": "firstoutreset ripristinoprimoallarme resetprimoallarme",
        "test": "lamptest prova provalampade",
    },
    **dict.fromkeys(("relay", "mute_horn_only", "lock_in", "may_shelve"), _FLAGS),
}
_DURATION = re.compile(r"\+?(\d{1,12}(?:[.,]\d{1,20})?(?:e[+-]?\d{1,2})?|[.,]\d{1,9}) ?([a-z]*)\.?")
_IN_PARTS = re.compile(r"(?:(\d{1,4}) ?(?:min|m|'))? ?(?:(\d{1,4}) ?(?:sec|s|\"|''))?")
_GROUP = re.compile(r"(?:group|gruppo|grp|gr|g|fo)(\d)")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d):(\d\d)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def setting(cell: Cell, column: Column, place: str, report: Report) -> object:
    """None for an empty cell, or after a problem. A word that is not known is passed on."""
    key, text = column.role, plain(revived(cell.text)).strip()
    if cell.problem and not (cell.number and key != "tag"):
        report.problem(place, cell.problem)
        return None
    if not cell.number and (
        text.lower() in _NOTHING or (text.lower() in _NOT_APPLICABLE and key != "contact")
    ):
        return None
    if key == "tag":
        return text
    text = text.removeprefix("'")
    if key in DELAYS:
        try:
            return _delay_ms(text.lower(), cell.number, column.unit_ms)
        except ValueError as error:
            report.problem(place, f"{quoted(text or cell.number)} {error}")
            return None
    if key == "button":
        actions = [_known(key, part.strip()) for part in re.split("[,;+/\n]", text)]
        return None if _word(text) in _NONE.split() else actions
    return _known(key, cell.number or text)


def _word(text: str) -> str:
    return re.sub(r"[\s._'\u0300-\u036f-]", "", unicodedata.normalize("NFKD", text.lower()))


def _known(key: str, text: str) -> object:
    number = whole_number(text)
    word = _word(text) if number is None else str(number)
    if key == "first_out_group" and (group := _GROUP.fullmatch(word)):
        return int(group[1])
    for value, words in _SPELLINGS[key].items():
        if word in words.split():
            return value
    return text if number is None else number


def _delay_ms(text: str, exact: str, unit_ms: int) -> int:
    """`exact` is the number in a workbook's cell, whose text may be rounded."""
    if text in _NONE.split():
        return 0
    if text and not exact and (parts := _IN_PARTS.fullmatch(text)):
        ms = Decimal(1000 * (60 * int(parts[1] or 0) + int(parts[2] or 0)))
    elif clock := _CLOCK.fullmatch(text):
        ms = Decimal(1000 * (3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])))
    else:
        found = _DURATION.fullmatch(text) or _DURATION.fullmatch(exact)
        if not found or (found[2] and found[2] not in UNITS_MS):
            raise ValueError("is no delay. Write a number, such as 30, 0.5 s or 5 min.")
        if not exact and _THOUSANDS.fullmatch(found[1]):
            typed = found[1]
            decimal = typed[:-1] if typed.endswith("0") else f"{typed}0"
            raise ValueError(
                f"can be read in two ways. Write {typed[:-4]}{typed[-3:]} or {decimal}."
            )
        amount = Decimal(exact or found[1].replace(",", "."))
        unit_ms = UNITS_MS.get(found[2], unit_ms)
        if amount and not unit_ms:
            raise ValueError("has no unit. Put (s), (ms) or (min) in the column's heading.")
        ms = amount * unit_ms
    if not 0 <= ms <= _LONGEST_DELAY_MS:
        raise ValueError("is not available. A delay lasts from 0 to 3600 s, which is an hour.")
    return round(ms)
