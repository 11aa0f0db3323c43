"""The board's whole file system: `main.py`, `config.json` and the compiled packages."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import mpy_cross

from tocsin_host import sources
from tocsin_host.config import Config
from tocsin_host.errors import UserError

# The folders that are Tocsin's alone, on a board and in a build.
PACKAGE_FOLDERS = tuple(f"lib/{package.name}" for package in sources.DEVICE_PACKAGES)

SPARE_CONFIG = "lib/tocsin_firmware/config.json"  # the firmware falls back on it

# Read by this package and by the type checker; the firmware never imports them.
_HOST_ONLY = ("tocsin/panels/*/spec.py", "tocsin/interfaces.py")


def board_files(config: Config) -> dict[str, bytes]:
    """The contents of every file, by its path on the board."""
    files = dict.fromkeys(("config.json", SPARE_CONFIG), json.dumps(config).encode() + b"\n")
    for name, path in _device_modules():
        compiled = _compile(name, path.read_bytes(), config["board"]["arch"])
        files[f"lib/{name.removesuffix('.py')}.mpy"] = compiled
    files["main.py"] = sources.MAIN.read_bytes()
    return files


def build(config: Config, out: str | Path) -> None:
    """Write the board's files to `out`, which is new, empty or an earlier build."""
    out = Path(out)
    files = board_files(config)  # first, so that a failure leaves an earlier build whole
    try:
        if out.exists() and any(out.iterdir()):
            _clear_earlier_build(out)
        for name, data in files.items():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (out / name).write_bytes(data)
    except OSError as error:
        raise UserError(f"--out: cannot write to {out}: {error.strerror}.") from error


def _device_modules() -> Iterator[tuple[str, Path]]:
    for package in sources.DEVICE_PACKAGES:
        for path in sorted(package.rglob("*.py")):
            name = path.relative_to(package.parent)
            if not any(name.match(pattern) for pattern in _HOST_ONLY):
                yield name.as_posix(), path


@cache
def _compile(name: str, source: bytes, arch: str) -> bytes:
    """Compile a module. `name` is what tracebacks on the board will call it."""
    with tempfile.TemporaryDirectory() as folder:
        # Relative names, because mpy-cross on Windows cannot open every path.
        Path(folder, "module.py").write_bytes(source)
        arguments = (f"-march={arch}", "-s", name, "-o", "module.mpy", "module.py")
        process = mpy_cross.run(*arguments, cwd=folder, stderr=subprocess.PIPE)
        _, complaint = process.communicate()
        if process.returncode:
            raise UserError(
                f"{name} does not compile for {arch}:\n{complaint.decode(errors='replace').strip()}"
            )
        return Path(folder, "module.mpy").read_bytes()


def _clear_earlier_build(out: Path) -> None:
    """Remove the compiled modules. Whatever the user has added stays."""
    if not _is_our_config(out / "config.json"):
        raise UserError(
            f"--out: {out} holds files that are not from `tocsin build`. "
            "Choose a new or an empty folder."
        )
    for folder in PACKAGE_FOLDERS:
        for path in sorted((out / folder).rglob("*"), reverse=True):  # contents before folders
            if path.is_file() and path.suffix == ".mpy":
                path.unlink()
            elif path.is_dir() and not any(path.iterdir()):
                path.rmdir()


def _is_our_config(path: Path) -> bool:
    try:
        config = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return False
    return isinstance(config, dict) and {"version", "panel", "ports", "board"} <= config.keys()
