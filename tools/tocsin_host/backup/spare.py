"""Fitting a backup's configuration to a spare that is built differently."""

import copy

from tocsin.storage.layout import FLASH_PART, PARTS
from tocsin_host.backup.file import config_problems
from tocsin_host.backup.image import size_of
from tocsin_host.boards import board_names
from tocsin_host.chips.banks import count_of
from tocsin_host.config import DEFAULT_BOARD, Config, draft_config, make_config, part_of
from tocsin_host.errors import UserError

BOARD_FILE = "BOARD_FILE"  # stands for the path of one, which a backup does not have

_EEPROM_ADDRESS = 0x50


def fit(config: Config, board: str | None, eeprom: str | None) -> Config:
    """Where things lie in a store depends on the part, so a larger chip is run as the old one."""
    hardware = make_config(board)["board"] if board else copy.deepcopy(config["board"])
    name, part = hardware["name"], part_of(config)
    fitted = eeprom or hardware.get("eeprom", {}).get("part", "none")
    problems = []
    if fitted == "none":
        hardware.pop("eeprom", None)
        if part != FLASH_PART:
            problems.append(
                f"The store is laid out for a {part}, and a board without an EEPROM takes only "
                f"that of a {FLASH_PART}. Fit an EEPROM, and name it with --eeprom."
            )
    else:
        hardware.setdefault("eeprom", {"address": _EEPROM_ADDRESS})["part"] = part
        if PARTS[fitted][0] < size_of(config):
            problems.append(
                f"The store of a {part} does not fit the {fitted} of {name}. "
                f"Fit a {part}, and name it with --eeprom."
            )
    if (has := count_of(hardware, "inputs")) < (had := count_of(config["board"], "inputs")):
        problems.append(f"{name} has {has} inputs, and the panel had {had}.")
    problems += [
        f"{name} has no [{port}] port, which the panel uses."
        for port, line in config["ports"].items()
        if port not in hardware and line["protocol"] != "off"
    ]
    ports = {port: line for port, line in config["ports"].items() if port in hardware}
    config = config | {"board": hardware, "ports": ports}
    if problems := problems or config_problems(config):
        raise UserError(*problems)
    return config


def options(config: Config) -> list[str]:
    """What to give `tocsin sim` or `tocsin flash` for this configuration."""
    settings = changed_settings(config).items()
    return [
        *(["PROJECT"] if "instruments" in config else []),  # no option can list them
        *("--board", board_option(config)),
        *("--panel", config["panel"], "--display", config["display"]),
        *(word for key, value in settings for word in ("--set", f"{key}={value}")),
    ]


def board_option(config: Config) -> str:
    name: str = config["board"]["name"]
    return name if name in board_names() else BOARD_FILE


def changed_settings(config: Config) -> Config:
    """The EEPROM, and the keys of `--set` whose values are not the defaults."""
    protocols = {f"{port}.protocol": line["protocol"] for port, line in config["ports"].items()}
    plain = _settings(make_config(panel=config["panel"]))
    draft, _ = draft_config(DEFAULT_BOARD, config["panel"], None, protocols)
    usual = _settings(draft or config) | {key: plain[key] for key in protocols}
    changed = {key: it for key, it in _settings(config).items() if it != usual.get(key)}
    return changed | {"eeprom": config["board"].get("eeprom", {}).get("part", "none")}


def _settings(config: Config) -> Config:
    ports = config["ports"].items()
    lines = {f"{port}.{key}": value for port, line in ports for key, value in line.items()}
    return {**config["settings"], **lines}
