"""The store in a simulator's `--state` folder."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tocsin.storage.layout import FLASH_PART, PARTS
from tocsin_host.backup.file import config_problems, write_whole
from tocsin_host.backup.image import BLANK, UNFINISHED, size_of
from tocsin_host.backup.state import try_lock
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.files.limits import read_limited
from tocsin_host.project.model import SPARE

_SEGMENT = 4096  # bytes in each of the flash's files


class Folder:
    def __init__(self, path: Path) -> None:
        self._config = path / "flash" / "config.json"
        self._eeprom = path / "eeprom.bin"
        self._segments = {
            at: path / "flash" / "store" / f"{at // _SEGMENT:02}"
            for at in range(0, PARTS[FLASH_PART][0], _SEGMENT)
        }

    def read(self) -> tuple[Config, bytes]:
        try:
            config = json.loads(read_limited(self._config))
        except (ValueError, RecursionError) as error:
            raise UserError(f"{self._config} is damaged. Start the simulator once.") from error
        if problems := config_problems(config):
            raise UserError(*(f"{self._config}: {problem}" for problem in problems))
        image = self.image(config)
        if len(image) != size_of(config):
            raise UserError(f"The store has {len(image)} bytes, and should have {size_of(config)}.")
        return config, image

    def image(self, config: Config) -> bytes:
        """The store that a board built as `config` says would use."""
        return _contents(self._eeprom) if "eeprom" in config["board"] else self._files()

    def images(self) -> list[bytes]:
        """Both places where a store can be, whatever the folder was last used for."""
        return [_contents(self._eeprom), self._files()]

    def write(self, config: Config, image: bytes, spare: bytes) -> None:
        """The file with the labels is spoilt first, and made whole last."""
        self._config.parent.mkdir(exist_ok=True)
        if "eeprom" in config["board"]:
            pieces = [(self._eeprom, image)]
        else:
            self._segments[0].parent.mkdir(exist_ok=True)
            pieces = [(path, image[at : at + _SEGMENT]) for at, path in self._segments.items()]
        (labelled, start), *others = pieces
        write_whole(labelled, UNFINISHED + start[len(UNFINISHED) :])
        for path, data in others:
            write_whole(path, data)
        if spare:
            write_whole(self._config.with_name(SPARE), spare)
        else:
            self._config.with_name(SPARE).unlink(missing_ok=True)
        write_whole(self._config, json.dumps(config).encode())
        write_whole(labelled, start)

    def _files(self) -> bytes:
        return b"".join(_contents(path).ljust(_SEGMENT, BLANK) for path in self._segments.values())


@contextmanager
def claim(path: Path, create: bool = False) -> Iterator[Folder]:
    """Keep simulators out of the folder meanwhile."""
    try:
        if create:
            path.mkdir(parents=True, exist_ok=True)
        elif not (path / "flash" / "config.json").is_file():
            raise UserError(f"{path} is not a folder that `tocsin sim --state` has used.")
        with (path / "lock").open("ab") as lock:
            if not try_lock(lock):
                raise UserError(f"A simulator is using {path}. Stop it first.")
            yield Folder(path)
    except OSError as error:
        raise UserError(f"Cannot use {error.filename or path}: {error.strerror}.") from error


def _contents(path: Path) -> bytes:
    return read_limited(path) if path.exists() else b""
