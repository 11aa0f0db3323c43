"""A board, a panel and the user's settings, checked and joined into the board's `config.json`."""

import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

from tocsin.modbus.server import ACCESS, OPERATE
from tocsin.panels import PANELS
from tocsin.storage.layout import FLASH_PART
from tocsin_host.boards import board_problems, find_board, read_board
from tocsin_host.boards.form import EEPROM_PARTS, Board
from tocsin_host.boards.sensors import panel_problems
from tocsin_host.errors import UserError, one_of, suggest

VERSION = 2
READABLE_VERSIONS = (1, 2)
DEFAULT_BOARD = "pico"
DEFAULT_PANEL = "visual16x2"
DISPLAYS = ("16x2", "20x2", "20x4", "40x2")

POLLING_PANELS = ("visual16x2", "visual16")
NO_INSTRUMENTS = "poll needs instruments to watch. List them in a project, under [[instruments]]."

_PROTOCOLS = ("panel", "modbus", "poll", "off")
_PORTS = ("serial", "rs485")
_MODBUS_ADDRESSES = range(1, 248)
_MODBUS_LINE = {"baud": 19200, "parity": "even", "stop": 1, "address": 1}
_POLLED_LINE = _MODBUS_LINE | {"baud": 9600, "parity": "none"}
_LINE_CHOICES: dict[str, Sequence[str | int]] = {
    "baud": range(1200, 115200 + 1),
    "parity": ("none", "even", "odd"),
    "stop": (1, 2),
}
_EEPROM_ADDRESS = 0x50  # with A0, A1 and A2 tied low

Config = dict[str, Any]
_Value = TypeVar("_Value")


class Spec(Protocol):
    """A panel's `spec` module. `PORT_NAME`, if it has one, is the default port of its protocol."""

    DISPLAY: str
    PORT: Mapping[str, str | int]
    ADDRESSES: Sequence[int]
    SETTINGS: Mapping[str, Sequence[str | int]]

    def problems(self, config: Config) -> list[str]: ...


class _Choices:
    """The user's settings, handed out one by one. Keeps the problems, to report them together."""

    def __init__(self, settings: Mapping[str, object]) -> None:
        self.settings = settings
        self.known: list[str] = []
        self.problems: list[str] = []

    def setting(self, key: str, choices: Sequence[_Value], default: _Value) -> _Value:
        self.known.append(key)
        return self.pick(f"--set {key}", self.settings.get(key), choices, default)

    def pick(self, place: str, given: object, choices: Sequence[_Value], default: _Value) -> _Value:
        """The choice that `given` spells. A bad one is noted, and the default stands in."""
        if given is None:
            return default
        text = str(given).strip().lower()
        if text.isdecimal():
            text = text.lstrip("0") or "0"  # manuals write addresses as 001
        if isinstance(choices, range):
            if re.fullmatch("-?[0-9]{1,20}", text) and int(text) in choices:
                return cast("_Value", int(text))
            advice = f"Use a whole number from {choices[0]} to {choices[-1]}."
        else:
            for choice in choices:
                if str(choice).lower() == text:
                    return choice
            advice = suggest(text, choices)
        self.problems.append(f"{place}: {given!r} is not available. {advice}")
        return default

    def refuse_unknown(self) -> None:
        self.problems += [
            f"--set {key}: unknown setting. {suggest(key, self.known)}"
            for key in self.settings
            if key not in self.known
        ]


def make_config(
    board: str | Path = DEFAULT_BOARD,
    panel: str = DEFAULT_PANEL,
    display: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Config:
    """The contents of `config.json`. Raises one `UserError` with every problem found."""
    config, problems = draft_config(board, panel, display, settings or {})
    if config:
        problems += [f"--set {port}.protocol: {NO_INSTRUMENTS}" for port in polling_ports(config)]
    if config is None or problems:
        raise UserError(*problems)
    return config


def draft_config(
    board: str | Path, panel: str, display: str | None, settings: Mapping[str, object]
) -> tuple[Config | None, list[str]]:
    """The configuration, with defaults in place of bad choices, and the problems.

    A problem starts with the option that it concerns, if there is one: `--set mode: `.
    """
    choices = _Choices(settings)
    hardware = _hardware(board, choices)
    panel = choices.pick("--panel", panel, list(PANELS), "")
    display = choices.pick("--display", display, DISPLAYS, None)
    if not panel:
        return None, choices.problems  # the settings cannot be judged without their panel

    spec = cast("Spec", import_module(f"tocsin.panels.{panel}.spec"))
    config = {
        "version": VERSION,
        "panel": panel,
        "display": display or spec.DISPLAY,
        "settings": {key: choices.setting(key, it, it[0]) for key, it in spec.SETTINGS.items()},
        "ports": _ports(hardware, spec, choices),
        "board": hardware,
    }
    choices.refuse_unknown()
    _check_polling(config, choices)
    if hardware:
        choices.problems += [*panel_problems(hardware, panel), *spec.problems(config)]
    return config, choices.problems


def part_of(config: Config) -> str:
    """The chip that the store is laid out for."""
    return str((config["board"] or {}).get("eeprom", {}).get("part", FLASH_PART))


def polling_ports(config: Config) -> list[str]:
    return [name for name, port in config["ports"].items() if port["protocol"] == "poll"]


def _check_polling(config: Config, choices: _Choices) -> None:
    """A port that cannot poll is turned off, so that it causes no further problems."""
    for place, name in enumerate(polling_ports(config)):
        if config["panel"] not in POLLING_PANELS:
            problem = f"only {one_of(POLLING_PANELS)} can poll. Use panel, modbus or off."
        elif place:
            problem = "only one port can poll. Put all the instruments on one line."
        else:
            choices.problems += [
                f"--set {key}: a port that polls is the master, and has none. Remove it."
                for key in (f"{name}.address", f"{name}.access")
                if key in choices.settings
            ]
            continue
        choices.problems.append(f"--set {name}.protocol: {problem}")
        config["ports"][name]["protocol"] = "off"


def _hardware(board: str | Path, choices: _Choices) -> Board | None:
    """The board with the chosen EEPROM, or None if it is faulty."""
    part = choices.setting("eeprom", (*EEPROM_PARTS, "none"), None)
    try:
        hardware = read_board(find_board(board))
    except UserError as error:
        choices.problems += error.problems
        return None
    if problems := board_problems(hardware):
        choices.problems += [f"{board}: {problem}" for problem in problems]
        return None

    if part == "none":
        hardware.pop("eeprom", None)
    elif part and "i2c" not in hardware:
        choices.problems.append(f"--set eeprom: {board} has no [i2c] bus for an EEPROM.")
    elif part:
        hardware.setdefault("eeprom", {"part": part, "address": _EEPROM_ADDRESS})["part"] = part
    return hardware


def _ports(hardware: Board | None, spec: Spec, choices: _Choices) -> dict[str, Config]:
    ports = {}
    own_port = getattr(spec, "PORT_NAME", "serial")
    if hardware and own_port not in hardware:
        own_port = "serial"
    for name in _PORTS:
        default_protocol = "panel" if name == own_port else "modbus"
        protocol = choices.setting(f"{name}.protocol", _PROTOCOLS, default_protocol)
        defaults = {"panel": spec.PORT, "poll": _POLLED_LINE}.get(protocol, _MODBUS_LINE)
        port: Config = {"protocol": protocol}
        addresses = spec.ADDRESSES if protocol == "panel" else _MODBUS_ADDRESSES
        for key, allowed in {**_LINE_CHOICES, "address": addresses}.items():
            port[key] = choices.setting(f"{name}.{key}", allowed, defaults[key])
        port["access"] = choices.setting(f"{name}.access", ACCESS, ACCESS[OPERATE])
        if protocol == "panel" and f"{name}.access" in choices.settings:
            choices.problems.append(
                f"--set {name}.access: it limits only Modbus, and {name}.protocol is panel."
            )

        if hardware is None or name in hardware:
            ports[name] = port
        else:
            choices.problems += [
                f"--set {key}: the board {hardware['name']} has no [{name}] port."
                for key in choices.settings
                if key.startswith(f"{name}.")
            ]
    return ports
