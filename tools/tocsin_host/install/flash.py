"""Installing a build on a board.

Only the files of a build are ever written or removed, so `/store` and the user's own files
stay. `main.py` goes first and comes back last: a copy that is cut short
leaves a board that does nothing, rather than one that runs half of each version.
"""

import errno
import hashlib
import re
import stat
from collections.abc import Mapping
from pathlib import PurePosixPath

import click
from mpremote.transport_serial import SerialTransport

from tocsin_host.boards.form import Board
from tocsin_host.boards.mcus import MCUS
from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.install.build import MAIN, board_files, is_firmware
from tocsin_host.install.connection import find_device, raw_repl
from tocsin_host.program import file as project_file
from tocsin_host.project.model import Project

OLDEST_MICROPYTHON = (1, 25)

_CHUNK_BYTES = 1024
_THUMB_ARCHS = range(4, 9)  # armv6m to armv7emdp, as .mpy files number them; each runs the earlier

# Runs on the board.
_DIGEST = """
import hashlib
def digest(path):
    total = hashlib.sha256()
    try:
        with open(path, "rb") as file:
            while block := file.read(512):
                total.update(block)
    except OSError:
        return None
    return total.digest()
"""


def flash(config: Config, device: str | None = None, project: Project | None = None) -> None:
    """Check the board on `device`, or the only one plugged in; install; and restart it."""
    device = device or find_device(config["board"]["chip"])
    click.echo("Compiling.")
    files = board_files(config, project)  # before the panel is stopped, as it takes seconds
    with raw_repl(device) as board:
        board.exec("import sys")
        machine, version, mpy = board.eval(
            "(getattr(sys.implementation, '_machine', sys.platform),"
            " sys.implementation.version[:3], getattr(sys.implementation, '_mpy', 0))"
        )
        click.echo(f"{device}: {machine}, MicroPython {'.'.join(map(str, version))}")
        check_chip(machine, config["board"])
        _check_micropython(version, mpy, files, config["board"]["arch"])
        _install(board, files)


def check_chip(machine: str, hardware: Board) -> None:
    # "Generic ESP32S3 module with ESP32-S3"; the dash and the suffixes vary between releases.
    found = re.match(r"esp32([schp]\d+)?|rp\d+", machine.split()[-1].replace("-", "").lower())
    if not found or found[0] != hardware["chip"]:
        raise UserError(
            f"The board file {hardware['name']} is for an {MCUS[hardware['chip']].title}, but "
            f"this is a {machine}. Choose its file with --board. Nothing was changed."
        )


def _check_micropython(
    version: tuple[int, ...], mpy: int, files: Mapping[str, bytes], arch: str
) -> None:
    """`mpy` is `sys.implementation._mpy`: the second and third byte of the files that it loads."""
    oldest = ".".join(map(str, OLDEST_MICROPYTHON))
    if version < OLDEST_MICROPYTHON:
        raise UserError(
            f"Tocsin needs MicroPython {oldest} or later. "
            "Install it from https://micropython.org/download/ and repeat the command."
        )
    its_format, its_abi, its_arch = mpy & 0xFF, mpy >> 8 & 3, mpy >> 10 & 0xF
    for header in {data[:3] for name, data in files.items() if name.endswith(".mpy")}:
        our_format, our_abi, our_arch = header[1], header[2] & 3, header[2] >> 2 & 0xF
        # Bytecode has no architecture and loads under any ABI; viper code has both.
        if our_format != its_format or (our_arch and our_abi != its_abi):
            raise UserError(
                f"This MicroPython loads .mpy files of version {its_format}.{its_abi}, which this "
                f"Tocsin does not make. Update Tocsin, or install MicroPython {oldest}."
            )
        both_thumb = our_arch in _THUMB_ARCHS and its_arch in _THUMB_ARCHS
        if our_arch not in (0, its_arch) and not (both_thumb and our_arch < its_arch):
            raise UserError(
                f"This MicroPython cannot run {arch} code. Install the standard MicroPython for "
                "the board, or change `arch` in the board file."
            )


def _install(board: SerialTransport, files: Mapping[str, bytes]) -> None:
    board.exec(_DIGEST)
    if board.fs_exists(MAIN):
        board.fs_rmfile(MAIN)
    for name in project_file.NAMES:
        if name not in files and board.fs_exists(name):
            board.fs_rmfile(name)
    changed = {name: files[name] for name in _differing(board, files) if name != MAIN}
    try:
        _remove_stale(board, "lib", files)
        for folder in sorted(
            {str(it) for name in changed for it in PurePosixPath(name).parents[:-1]}
        ):
            if not board.fs_exists(folder):
                board.fs_mkdir(folder)
        _copy(board, changed)
        if damaged := _differing(board, changed):
            raise UserError(
                f"Damaged on the way to the board: {', '.join(damaged)}. "
                "Try another cable and repeat the command."
            )
        board.fs_writefile(MAIN, files[MAIN])
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        raise UserError(
            "The board's file system is full. Remove other files from it and repeat the command."
        ) from error


def _remove_stale(board: SerialTransport, folder: str, files: Mapping[str, bytes]) -> None:
    """Remove the modules of an earlier build that `files` lacks, and the folders left empty."""
    if not board.fs_exists(folder):
        return
    for entry in board.fs_listdir(folder):
        path = f"{folder}/{entry.name}"
        if not stat.S_ISDIR(entry.st_mode):
            if is_firmware(path) and path not in files:
                board.fs_rmfile(path)
        elif is_firmware(path + "/"):
            _remove_stale(board, path, files)
            if not any(name.startswith(path + "/") for name in files):
                board.fs_rmdir(path)


def _differing(board: SerialTransport, files: Mapping[str, bytes]) -> list[str]:
    return [
        name
        for name, data in files.items()
        if board.eval(f"digest({name!r})") != hashlib.sha256(data).digest()
    ]


def _copy(board: SerialTransport, files: Mapping[str, bytes]) -> None:
    label = f"Copying changed files ({len(files)})"
    with click.progressbar(length=sum(map(len, files.values())), label=label) as progress:
        for name, data in files.items():
            shown = progress.pos

            def advance(written: int, _total: int, shown: int = shown) -> None:
                progress.update(shown + written - progress.pos)

            board.fs_writefile(name, data, chunk_size=_CHUNK_BYTES, progress_callback=advance)
