"""The backup file: JSON in plain ASCII, with the store in rows of hex. See docs/backup.md.

The checksum is that of the values, not of their spelling, so an editor or a mail program may
change the encoding, the line ends and the indentation.
"""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from tocsin.panels import PANELS
from tocsin_host.backup.image import BLANK, size_of
from tocsin_host.boards import board_problems
from tocsin_host.config import READABLE_VERSIONS, Config
from tocsin_host.errors import UserError
from tocsin_host.files.limits import read_limited

FORMAT = "tocsin-backup"
VERSION = 1

_ROW_BYTES = 32  # keeps a line under the 78 characters at which mail is folded
_PADDING = " \t\r\n\0\x1a"  # 0x1A ends a file under DOS


@dataclass(frozen=True)
class Backup:
    config: Config
    image: bytes
    made: str  # ISO 8601


def encode(backup: Backup) -> bytes:
    image = backup.image
    rows = {at: image[at : at + _ROW_BYTES] for at in range(0, len(image), _ROW_BYTES)}
    content = {
        "format": FORMAT,
        "version": VERSION,
        "made": backup.made,
        "config": backup.config,
        "store": {f"{at:04x}": row.hex() for at, row in rows.items() if row.strip(BLANK)},
    }
    return json.dumps(content | {"sha256": _checksum(content)}, indent=1).encode() + b"\n"


def load(path: Path) -> Backup:
    """Raises `UserError` unless all of the file is sound, and this release can install it."""
    content = _parse(path)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise UserError(f"{path} is not a file from `tocsin backup`.")
    version = content.get("version")
    if isinstance(version, int) and version > VERSION:
        raise UserError(
            f"{path} is a backup of version {version}, and this Tocsin reads version {VERSION}. "
            "Update Tocsin."
        )
    try:
        if content.pop("sha256", None) != _checksum(content):
            raise UserError(
                f"{path} is damaged or was edited: its checksum is wrong. Use another copy."
            )
        config = content["config"]
        if problems := config_problems(config):
            raise UserError(*(f"{path}: {problem}" for problem in problems))
        return Backup(config, _image(content["store"], size_of(config)), content["made"])
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise UserError(f"{path} was not written by `tocsin backup`: {error!r}.") from error


def config_problems(config: Any) -> list[str]:
    """Why this release could not install a `config.json`."""
    try:
        if config["version"] not in READABLE_VERSIONS or config["panel"] not in PANELS:
            built = f"{config['panel']} with a configuration of version {config['version']}"
            return [f"this Tocsin does not know a {built}. Update Tocsin."]
        if missing := {"display", "settings", "ports"} - config.keys():
            return [f"the configuration lacks {', '.join(sorted(missing))}."]
        spec = import_module(f"tocsin.panels.{config['panel']}.spec")
        return board_problems(config["board"]) or list(spec.problems(config))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        return [f"the configuration is not one from `tocsin build`: {error!r}."]


def write_whole(path: Path, data: bytes) -> None:
    """Whatever happens, the file is the old one or the new one."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.new")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _parse(path: Path) -> Any:
    try:
        data = read_limited(path)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}.") from error
    text = data.decode(json.detect_encoding(data), errors="replace")
    text = text.replace("\N{NO-BREAK SPACE}", " ").lstrip("\ufeff").rstrip(_PADDING)
    try:
        start = max(text.find("{"), 0)  # in a mail, a greeting and a signature surround it
        return json.JSONDecoder().raw_decode(text, start)[0]
    except (ValueError, RecursionError) as error:
        if FORMAT not in text:
            what = "is not a file from `tocsin backup`" if text else "is empty"
            raise UserError(f"{path} {what}.") from error
        what = "is damaged" if '"sha256"' in text and text.endswith("}") else "is cut short"
        raise UserError(f"{path} {what} ({error}). Use another copy.") from error


def _checksum(content: dict[str, Any]) -> str:
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _image(rows: dict[str, str], size: int) -> bytes:
    image = bytearray(BLANK * size)
    for address, digits in rows.items():
        at, row = int(address, 16), bytes.fromhex(digits)
        if not 0 <= at <= size - len(row):
            raise ValueError(f"row {address} is outside the store")
        image[at : at + len(row)] = row
    return bytes(image)
