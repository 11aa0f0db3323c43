"""The board's whole file system: `main.py`, the configuration and the compiled modules."""

import json
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import mpy_cross

from tocsin.panels import PANELS
from tocsin_host import sources
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.files import TooLargeError, read_limited
from tocsin_host.link import legend, link, slim
from tocsin_host.program import file as project_file
from tocsin_host.project.model import Project

MAIN = "main.py"
MODULE_PREFIX = "tocsin_"  # of the files in lib/ that are Tocsin's alone

_LEGEND = f"lib/{MODULE_PREFIX}names.txt"  # by which the board spells out a traceback
_ENTRY = "tocsin_firmware.boot"


def board_files(config: Config, project: Project | None = None) -> dict[str, bytes]:
    """The contents of every file, by its path on the board."""
    files = dict.fromkeys(("config.json", "config.spare"), json.dumps(config).encode() + b"\n")
    units = linked_sources(config["panel"])
    for unit, source in units.items():
        files[f"lib/{unit}.mpy"] = compile_module(unit, source, config["board"]["arch"])
    files[_LEGEND] = "".join(f'"{unit}"{legend(it)}\n' for unit, it in units.items()).encode()
    files |= project_file.project_files(project)
    files[MAIN] = sources.MAIN.read_bytes()
    return files


def summary(config: Config) -> str:
    return f"{config['panel']} ({config['display']}) for {config['board']['name']}"


def device_sources() -> dict[str, str]:
    """The text of each module, by its dotted name."""
    texts = {}
    for package in sources.DEVICE_PACKAGES:
        for path in sorted(package.rglob("*.py")):
            name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
            texts[name.removesuffix(".__init__")] = path.read_text("utf-8")
    return texts


def linked_sources(panel: str) -> dict[str, str]:
    return dict(_linked(panel, tuple(device_sources().items())))


@cache
def _linked(panel: str, modules: tuple[tuple[str, str], ...]) -> dict[str, str]:
    others = [f"tocsin.panels.{other}.panel" for other in PANELS if other != panel]
    try:
        return slim(link(dict(modules), _ENTRY, left_out=others), _ENTRY)
    except SyntaxError as error:
        raise UserError(f"{error.filename} does not compile: line {error.lineno}: {error.msg}.")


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
        for stale in out.glob(f"lib/{MODULE_PREFIX}*.mpy"):
            stale.unlink()
        (out / project_file.NAME).unlink(missing_ok=True)
        for name, data in files.items():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (out / name).write_bytes(data)
    except OSError as error:
        raise UserError(f"--out: cannot write to {out}: {error.strerror}.") from error


@cache
def compile_module(name: str, source: str, arch: str) -> bytes:
    """Compile a module. `name` is what tracebacks on the board will call it."""
    with tempfile.TemporaryDirectory() as folder:
        # Relative names, because mpy-cross on Windows cannot open every path.
        Path(folder, "module.py").write_text(source, "utf-8")
        # -O3 leaves out line numbers, which would be those of the linked source.
        arguments = (f"-march={arch}", "-O3", "-s", name, "-o", "module.mpy", "module.py")
        process = mpy_cross.run(*arguments, cwd=folder, stderr=subprocess.PIPE)
        _, complaint = process.communicate()
        if process.returncode:
            raise UserError(
                f"{name} does not compile for {arch}:\n{complaint.decode(errors='replace').strip()}"
            )
        return Path(folder, "module.mpy").read_bytes()


def _is_our_config(path: Path) -> bool:
    try:
        config = json.loads(read_limited(path))
    except (OSError, RecursionError, TooLargeError, ValueError):
        return False
    return isinstance(config, dict) and {"version", "panel", "ports", "board"} <= config.keys()
