"""The board's whole file system: `main.py`, the configuration and the compiled modules."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.files import sources
from tocsin_host.files.limits import TooLargeError, read_limited
from tocsin_host.install.modules import compile_module, compiled_files, firmware_files, imports_of
from tocsin_host.program import file as project_file
from tocsin_host.project.model import Project

MAIN = "main.py"

# The two packages, and the files beside them in which release 0.1 had the firmware.
_FIRMWARE = re.compile(r"lib/(tocsin/.*|tocsin_firmware/.*|tocsin_\w+\.mpy|tocsin_names\.txt)")


def board_files(config: Config, project: Project | None = None) -> dict[str, bytes]:
    """The contents of every file, by its path on the board."""
    files = dict.fromkeys(("config.json", "config.spare"), json.dumps(config).encode() + b"\n")
    files |= firmware_files(config)
    files |= project_file.project_files(project)
    files[MAIN] = sources.MAIN.read_bytes()
    return files


def summary(config: Config) -> str:
    return f"{config['panel']} ({config['display']}) for {config['board']['name']}"


def is_firmware(path: str) -> bool:
    """Whether a file on the board is a module that this or an earlier release put there."""
    return bool(_FIRMWARE.fullmatch(path))


def build(config: Config, out: str | Path, project: Project | None = None) -> None:
    """Write the board's files to `out`, which is new, empty or an earlier build."""
    out = Path(out)
    files = board_files(config, project)  # first, so that a failure leaves an earlier build whole
    try:
        if out.exists() and any(out.iterdir()) and not _is_our_config(out / "config.json"):
            raise UserError(
                f"--out: {out} holds files that are not from `tocsin build`. "
                "Choose a new or an empty folder."
            )
        _remove_firmware(out)
        for name in project_file.NAMES:
            (out / name).unlink(missing_ok=True)
        _write(files, out)
    except OSError as error:
        raise UserError(f"--out: cannot write to {out}: {error.strerror}.") from error


def write_program(source: str, arch: str, out: Path) -> None:
    """Write a file system that runs `source` in place of the firmware, whose modules it may use."""
    files = compiled_files(imports_of(source), arch)
    files["program.mpy"] = compile_module("program.py", source, arch)
    files[MAIN] = b"import time\ntime.sleep_ms(50)  # for the USB port to connect\nimport program\n"
    _write(files, out)


def _write(files: Mapping[str, bytes], out: Path) -> None:
    for name, data in files.items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(data)


def _remove_firmware(out: Path) -> None:
    for path in sorted(out.glob("lib/**/*"), reverse=True):  # a folder comes after its files
        name = path.relative_to(out).as_posix()
        if path.is_dir():
            if is_firmware(name + "/") and not any(path.iterdir()):
                path.rmdir()
        elif is_firmware(name):
            path.unlink()


def _is_our_config(path: Path) -> bool:
    try:
        config = json.loads(read_limited(path))
    except (OSError, RecursionError, TooLargeError, ValueError):
        return False
    return isinstance(config, dict) and {"version", "panel", "ports", "board"} <= config.keys()
