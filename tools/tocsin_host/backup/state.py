"""The folder that outlives the simulator.

eeprom.bin   the EEPROM, byte for byte
flash/       the board's file system: config.json, and store/ if the board has no EEPROM
lock         held by the simulator that is using the folder
"""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from tocsin_host.chips.eeprom import PARTS
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.files.limits import read_limited

BLANK = b"\xff"


class StateFolder:
    def __init__(self, flash: Path, eeprom_file: BinaryIO | None) -> None:
        self.flash = flash
        self._file = eeprom_file
        self.eeprom = eeprom_file.read() if eeprom_file else None  # as found at the start
        stored = [self.eeprom] if self.eeprom else map(read_limited, flash.glob("store/*"))
        self.held_data = any(image.strip(BLANK) for image in stored)

    def save(self, writes: Iterable[list[Any]]) -> None:
        """Hand each write to the operating system, which keeps it if this process is killed."""
        if self._file:
            for address, data in writes:
                self._file.seek(address)
                self._file.write(data)


@contextmanager
def open_state(path: Path | None, config: Config) -> Iterator[StateFolder]:
    """Claim the folder at `path`, or a temporary one, for a board built as `config` says."""
    with ExitStack() as stack:
        path = path or Path(stack.enter_context(TemporaryDirectory(prefix="tocsin-sim-")))
        try:
            path.mkdir(parents=True, exist_ok=True)
            if not try_lock(stack.enter_context((path / "lock").open("ab"))):
                raise UserError(f"Another simulator is using {path}. Stop it, or choose another.")
            eeprom_file = None
            if chip := config["board"].get("eeprom"):
                eeprom_file = stack.enter_context(_open_eeprom(path / "eeprom.bin", chip["part"]))
            flash = path / "flash"
            flash.mkdir(exist_ok=True)
            (flash / "config.json").write_text(json.dumps(config), encoding="utf-8")
            folder = StateFolder(flash, eeprom_file)
        except OSError as error:
            raise UserError(f"Cannot keep the state in {path}: {error}") from error
        yield folder


def _open_eeprom(path: Path, part: str) -> BinaryIO:
    size, _ = PARTS[part]
    if not path.exists():
        # Under its real name the file is either whole or absent, whenever a kill comes.
        draft = path.with_suffix(".new")
        draft.write_bytes(BLANK * size)
        os.replace(draft, path)
    if (found := path.stat().st_size) != size:
        raise UserError(
            f"{path} has {found} bytes, but this board's {part} has {size}. "
            "Use the board that it was made with, or another --state folder."
        )
    return path.open("r+b", buffering=0)


def try_lock(file: BinaryIO) -> bool:
    """Take a lock that the operating system lifts when this process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
