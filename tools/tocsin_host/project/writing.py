"""A commented project file, made from a configuration and from texts."""

import csv
import io
import json
import os
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path

from tocsin.panels import PANELS
from tocsin_host.boards import board_names
from tocsin_host.boards.form import EEPROM_PARTS
from tocsin_host.config import DEFAULT_BOARD, DISPLAYS, Config
from tocsin_host.errors import UserError, one_of
from tocsin_host.project.draft import Form
from tocsin_host.project.hardware import Overrides
from tocsin_host.project.reading import DEFAULT_NAME, VERSION

_PORT_HINTS = {
    "protocol": "panel, modbus, off, or poll to watch [[instruments]]",
    "parity": "none, even or odd",
    "access": "what a Modbus master may do: read, operate or configure",
}


def project_path(given: Path) -> Path:
    """A name without an extension is a folder."""
    return given / DEFAULT_NAME if given.is_dir() or not given.suffix else given


def head(path: Path, config: Config, overrides: Overrides) -> str:
    """Board, panel, settings and ports. A default is written as a comment."""
    board = overrides.get("board") or DEFAULT_BOARD
    board = board.lower() if board.lower() in board_names() else relative(Path(board), path)
    given = overrides.get("settings") or {}
    lines = [
        "# A Tocsin project. `tocsin check` previews it, and `tocsin sim` runs it.",
        "# Whatever follows a # is a comment: remove the # in front of a line to use it.",
        f"version = {VERSION}",
        key_line("panel", config["panel"], one_of(PANELS)),
        key_line("board", board, one_of([*board_names(), "the path of a board file"])),
        key_line("display", config["display"], one_of(DISPLAYS)),
        "",
        "[settings]",
    ]
    spec = import_module(f"tocsin.panels.{config['panel']}.spec")
    for key, choices in spec.SETTINGS.items():
        value = config["settings"][key]
        hint = one_of(choices) if len(choices) < 10 else f"{choices[0]} to {choices[-1]}"
        lines.append(key_line(key, value, hint, used=key in given or value != choices[0]))
    part = config["board"].get("eeprom", {}).get("part", "none")
    lines.append(key_line("eeprom", part, one_of([*EEPROM_PARTS, "none"]), used="eeprom" in given))
    for name, port in config["ports"].items():
        lines += ["", f"[ports.{name}]"]
        lines += [
            key_line(key, value, _PORT_HINTS.get(key, ""), used=f"{name}.{key}" in given)
            for key, value in port.items()
            if key != "access" or port["protocol"] != "panel"
        ]
    return "\n".join(lines) + "\n"


def messages_section(
    form: Form, messages: Mapping[int, Sequence[str]], mentions_sheet: bool = True
) -> str:
    size = f"up to {form.lines} lines" if form.lines > 1 else "one line"
    lines = [
        f"# Messages {form.numbers[0]} to {form.numbers[-1]}: {size} of {form.width} characters.",
        "[messages]",
    ]
    for number, texts in sorted(messages.items()):
        used = max((row for row, text in enumerate(texts, 1) if text), default=0)
        lines.append(key_line(str(number), list(texts[:used])))
    if mentions_sheet:
        lines += [
            "",
            "# They may also be in a CSV or xlsx file.",
            "# [sheet]",
            '# file = "messages.csv"',
        ]
    return "\n".join(lines) + "\n"


def sheet_section(path: Path, sheet: Path, overrides: Overrides) -> str:
    keys = {
        "file": relative(sheet, path),
        "encoding": overrides.get("encoding"),
        "worksheet": overrides.get("worksheet"),
    }
    lines = [key_line(key, value) for key, value in keys.items() if value]
    return "\n".join(["# The messages are in this CSV or xlsx file.", "[sheet]", *lines]) + "\n"


def starter_sheet(lines: int, messages: Mapping[int, Sequence[str]]) -> str:
    """With the byte-order mark that Excel needs to keep it in UTF-8."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["number", *(f"line{row + 1}" for row in range(lines))])
    writer.writerows([n, *texts, *[""] * (lines - len(texts))] for n, texts in messages.items())
    return "\ufeff" + file.getvalue()


def relative(file: Path, project: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), project.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def key_line(key: str, value: object, hint: str = "", used: bool = True) -> str:
    line = f"{'' if used else '# '}{key} = {json.dumps(value, ensure_ascii=False)}"
    return f"{line}  # {hint}" if hint else line


def joined(*parts: str) -> str:
    return "\n\n".join(part.strip("\n") for part in parts if part) + "\n"


def write(path: Path, *parts: str, replace: bool = False) -> None:
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("w" if replace else "x", encoding="utf-8") as file:
            file.write(joined(*parts))
    except FileExistsError as error:
        advice = "Give another name, or --force to replace it."
        raise UserError(f"{path} exists already. {advice}") from error
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}.") from error
