"""Taking a backup from a board or a simulator's folder, and putting one back.

A restore spoils the store's labels first and writes the true ones last. Stopped anywhere between,
it leaves a panel that reports unknown data and neither reads nor writes it.
"""

from datetime import datetime
from pathlib import Path

import click
from mpremote.transport_serial import SerialTransport

from tocsin_host.backup.board import BoardStore, read_config
from tocsin_host.backup.file import Backup
from tocsin_host.backup.folder import claim
from tocsin_host.backup.image import UNFINISHED, holds_data
from tocsin_host.config import Config, part_of
from tocsin_host.errors import UserError
from tocsin_host.install.connection import find_device, raw_repl
from tocsin_host.install.flash import check_chip, flash
from tocsin_host.project.model import Project

_LABELS = len(UNFINISHED)
_STANDSTILL = "The panel on {} stands still and watches no input until this is over."


def from_board(device: str | None) -> Backup:
    device = device or find_device("rp2040")  # a serial bridge might be the PLC's line
    with raw_repl(device) as board:
        click.echo(_STANDSTILL.format(device))
        config = read_config(board)
        if not config:
            raise UserError(
                f"The board on {device} has no config.json that this Tocsin can read. "
                "`tocsin flash` installs one, and keeps the store."
            )
        return _backup(config, BoardStore(board, config).read("Reading the store"))


def from_folder(path: Path) -> Backup:
    with claim(path) as folder:
        return _backup(*folder.read())


def to_board(
    config: Config, image: bytes, device: str | None, force: bool, spare: bytes = b""
) -> None:
    """`spare` is the contents of the schedule's spare file, if there is to be one."""
    device = device or find_device(config["board"]["chip"])
    with raw_repl(device) as board:
        click.echo(_STANDSTILL.format(device))
        board.exec("import sys")  # the chip comes first: on another, the pins mean other things
        machine = board.eval("getattr(sys.implementation, '_machine', sys.platform)")
        check_chip(machine, config["board"])
        if not force and _has_data_elsewhere(board, config):
            raise _occupied(f"The board on {device}")
        store = BoardStore(board, config)
        present = store.read("Reading the spare's store")
        if not force and holds_data(present):
            raise _occupied(f"The board on {device}")

        store.set_labels(UNFINISHED)
        spoilt = True
        try:
            try:
                _check_size(store, config)
                flash(config, device, Project(config, spare=spare) if spare else None)
            except UserError:
                store.set_labels(present[:_LABELS])  # nothing else in the store has changed
                spoilt = False
                raise
            store.write(UNFINISHED + image[_LABELS:], UNFINISHED + present[_LABELS:])
            store.set_labels(image[:_LABELS])
            spoilt = False
        finally:
            if spoilt:
                click.echo("\nNot finished: the panel is at fault until you repeat it.", err=True)


def to_folder(config: Config, image: bytes, path: Path, force: bool, spare: bytes = b"") -> None:
    with claim(path, create=True) as folder:
        present = folder.image(config)
        is_repeated = present.startswith(UNFINISHED) or present == image
        if not (force or is_repeated) and any(map(holds_data, folder.images())):
            raise _occupied(str(path))
        folder.write(config, image, spare)


def _backup(config: Config, image: bytes) -> Backup:
    if image.startswith(UNFINISHED):
        raise UserError("This store is half of a restore that was cut short. Restore it again.")
    return Backup(config, image, datetime.now().astimezone().isoformat(timespec="seconds"))


def _has_data_elsewhere(board: SerialTransport, config: Config) -> bool:
    """A spare may have kept its store in flash files and be given an EEPROM, or the reverse."""
    own = read_config(board)
    if not own or ("eeprom" in own["board"]) == ("eeprom" in config["board"]):
        return False
    try:
        return holds_data(BoardStore(board, own).read("Reading the spare's former store"))
    except UserError:
        return False  # its EEPROM has gone, and the restore does not touch that store


def _check_size(store: BoardStore, config: Config) -> None:
    if (size := store.true_size()) < store.size:
        raise UserError(
            f"The store needs a {part_of(config)}, and the spare's EEPROM is a 24c{size // 128}. "
            "Nothing was changed."
        )


def _occupied(place: str) -> UserError:
    return UserError(
        f"{place} already holds texts, settings or alarms. Nothing was changed.\n"
        "Save them with `tocsin backup` if they matter, and add --force to replace them."
    )
