"""The form of a board file: its sections, their keys, and the type of each value."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from tocsin_host.boards.mcus import MCUS
from tocsin_host.chips.banks import EXPANDER_PINS, bank_size
from tocsin_host.errors import suggest

VERSIONS = (1, 2)  # the second only adds keys
EEPROM_PARTS = ("24c32", "24c64", "24c128", "24c256", "24c512")
MAX_INPUTS = 128
MAX_OUTPUTS = 64
MAX_KEYS = 7

Board = dict[str, Any]
Rule = Callable[[Any], str | None]  # what is wrong with a value, if anything


def _typed(kind: type, wanted: str) -> Rule:
    # Not isinstance: true is an int to Python, but no pin number.
    return lambda value: None if type(value) is kind else f"must be {wanted}, not {value!r}."


def _between(low: int, high: int) -> Rule:
    def rule(value: object) -> str | None:
        if type(value) is int and low <= value <= high:
            return None
        return f"must be a whole number from {low} to {high}, not {value!r}."

    return rule


def _choice(*choices: str) -> Rule:
    def rule(value: object) -> str | None:
        return None if value in choices else f"{value!r} is not known. {suggest(value, choices)}"

    return rule


def _numbers(fewest: int, most: int) -> Rule:
    def rule(value: object) -> str | None:
        if not isinstance(value, list) or any(type(item) is not int for item in value):
            return f"must be a list of whole numbers in square brackets, not {value!r}."
        if not fewest <= len(value) <= most:
            wanted = most if fewest == most else f"{fewest} to {most}"
            return f"has {len(value)} entries, but takes {wanted}."
        return None

    return rule


def _rate(value: object) -> str | None:
    return None if type(value) is int and value in (10, 80) else f"must be 10 or 80, not {value!r}."


def _name(value: object) -> str | None:
    if isinstance(value, str) and "\N{REPLACEMENT CHARACTER}" in value:
        return "has letters in an unknown code page. Save the file as UTF-8, or use plain letters."
    return _TEXT(value)


_NUMBER = _typed(int, "a whole number without quotes")
_TEXT = _typed(str, "a text in quotes")
_TABLE = _typed(dict, "a section")
_FLAG = _typed(bool, "true or false")
_LEVEL = _choice("low", "high")


@dataclass(frozen=True)
class _Section:
    keys: dict[str, Rule]
    optional: Collection[str] = ()
    drivers: dict[str, dict[str, Rule]] | None = None  # the further keys that each driver takes


def _expanders(most: int) -> dict[str, dict[str, Rule]]:
    return {it: {"addresses": _numbers(1, -(-most // pins))} for it, pins in EXPANDER_PINS.items()}


def _banks(value: object) -> str | None:
    banks = value if isinstance(value, list) and value else [value]
    return next(filter(None, map(_TABLE, banks)), None)


def _contacts(most: int) -> _Section:
    return _Section(
        {"active": _LEVEL},
        optional={"end_check"},
        drivers={
            "gpio": {"pins": _numbers(1, most)},
            **_expanders(most),
            "74hc165": {
                "load": _NUMBER,
                "clock": _NUMBER,
                "data": _NUMBER,
                "count": _between(1, most),
                "end_check": _FLAG,
            },
        },
    )


_OUTPUT = _Section({"pin": _NUMBER, "active": _LEVEL})
_NUMBERED_OUTPUT = _Section({"output": _between(1, MAX_OUTPUTS)})
_MOST = {"inputs": MAX_INPUTS, "outputs": MAX_OUTPUTS}  # the sections that may be lists of banks
_PORT = _Section(dict.fromkeys(("uart", "tx", "rx", "enable"), _NUMBER), optional={"enable"})
_SECTIONS = {
    "i2c": _Section(
        {"id": _NUMBER, "sda": _NUMBER, "scl": _NUMBER, "freq": _between(10_000, 1_000_000)}
    ),
    "serial": _PORT,
    "rs485": _PORT,
    "inputs": _contacts(MAX_INPUTS),
    "outputs": _Section(
        {"active": _LEVEL},
        drivers={
            "gpio": {"pins": _numbers(1, MAX_OUTPUTS)},
            **_expanders(MAX_OUTPUTS),
            "74hc595": {
                **dict.fromkeys(("data", "clock", "latch", "enable"), _NUMBER),
                "count": _between(1, MAX_OUTPUTS),
            },
        },
    ),
    "keys": _contacts(MAX_KEYS),
    "lcd": _Section(
        {"fluorescent": _FLAG},
        optional={"fluorescent", "backlight"},
        drivers={
            "pcf8574": {"address": _NUMBER},
            "gpio": {"rs": _NUMBER, "e": _NUMBER, "data": _numbers(4, 4), "backlight": _NUMBER},
        },
    ),
    "eeprom": _Section({"part": _choice(*EEPROM_PARTS), "address": _NUMBER}),
    "clock": _Section({"part": _choice("ds3231")}),
    "sensor": _Section(
        {},
        optional={"rate"},
        drivers={
            "probes": {"pins": _numbers(1, 2), "ohms": _between(1000, 100_000)},
            "hx711": {
                "clock": _NUMBER,
                "data": _NUMBER,
                "sensitivity": _between(500, 3900),
                "rate": _rate,
            },
        },
    ),
    "relay": _OUTPUT,
    "buzzer": _OUTPUT,
    "healthy": _OUTPUT,
}
_FILE = _Section(
    {
        "version": _NUMBER,
        "name": _name,
        "chip": _choice(*MCUS),
        "arch": _TEXT,
        **dict.fromkeys(_SECTIONS, _TABLE),
        **dict.fromkeys(_MOST, _banks),
    },
    optional={"i2c", "outputs", "rs485", "keys", "eeprom", "clock", "sensor", "buzzer", "healthy"},
)


def check(board: Board) -> tuple[list[str], Board]:
    """The faults of form, and the board without the faulty values, for the wiring check."""
    version = board.get("version")
    if type(version) is int and version not in VERSIONS:
        # Another version has another form, so anything more that we said would mislead.
        return [f"version: this Tocsin reads board files of version 1 and 2, not {version}."], {}
    problems: list[str] = []
    sound = _sound_values("", board, _FILE, problems)
    for name, section in _SECTIONS.items():
        if name not in sound:
            continue
        checked = []
        for place, table in sections(sound, name):
            numbered = section is _OUTPUT and "output" in table
            form = _NUMBERED_OUTPUT if numbered else section
            checked.append(_sound_values(f"{place}.", table, form, problems))
        sound[name] = checked if isinstance(sound[name], list) else checked[0]
        if name in _MOST and (count := sum(bank_size(it, name) for it in checked)) > _MOST[name]:
            problems.append(
                f"{name}: the banks have {count} together, and {_MOST[name]} is the most."
            )
    return problems, sound


def sections(board: Board, name: str) -> list[tuple[str, Board]]:
    """The tables of that name, each with its place in the file. Banks count from 1."""
    found = board.get(name)
    if isinstance(found, list):
        return [(f"{name}[{place}]", table) for place, table in enumerate(found, 1)]
    return [] if found is None else [(name, found)]


def _sound_values(prefix: str, table: Board, section: _Section, problems: list[str]) -> Board:
    rules = section.keys
    if section.drivers:
        rules = {"driver": _choice(*section.drivers), **rules}
        driver = str(table.get("driver"))
        if driver in section.drivers:
            rules |= section.drivers[driver]
        else:
            # Without the driver, nobody can tell which of the other keys belong.
            table = {key: table[key] for key in table if key in rules}

    sound = {}
    for key, value in table.items():
        problem = rules[key](value) if key in rules else f"unknown key. {suggest(key, rules)}"
        if problem:
            problems.append(f"{prefix}{key}: {problem}")
        else:
            sound[key] = value
    problems += [
        f"{prefix}{key}: is missing."
        for key in rules
        if key not in table and key not in section.optional
    ]
    return sound
