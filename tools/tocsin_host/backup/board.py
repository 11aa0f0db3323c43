"""A board's store, reached through its raw REPL with a script that lives only in its RAM."""

import base64
import hashlib
import json
from collections.abc import Iterator
from typing import Any

import click
from mpremote.transport import TransportExecError
from mpremote.transport_serial import SerialTransport

from tocsin.storage.layout import PARTS
from tocsin_host.backup.file import config_problems
from tocsin_host.backup.image import BLANK, UNFINISHED
from tocsin_host.config import Config, part_of
from tocsin_host.errors import UserError

_BLOCK = 1024  # bytes in one command: whole pages, and within one of the flash's files
_READ_TRIES = 3
_TRANSFER_BITS = 2 * 9 * 132  # twice the longest: the time-out is for a whole transfer
_SLACK_US = 20_000  # an ESP32 counts it in ticks of 10 ms

# These run on the board. Either of the first two gives the third its `get` and `put`.
_EEPROM = """
import machine, time
sda, scl = machine.Pin({sda}), machine.Pin({scl})
bus = machine.I2C({id}, sda=sda, scl=scl, freq={freq}, timeout={timeout})
def page(at, count):
    for _ in range(25):
        try:
            return bus.readfrom_mem({address}, at, count, addrsize=16)
        except OSError:
            time.sleep_ms(2)
    raise OSError("silent")
def get(at, count):
    return b"".join(page(at + i, min(128, count - i)) for i in range(0, count, 128))
def put(at, data):
    while data:
        piece = data[:{page} - at % {page}]
        if page(at, len(piece)) != piece:
            bus.writeto_mem({address}, at, piece, addrsize=16)
            time.sleep_ms(5)
        at += len(piece)
        data = data[len(piece):]
"""
_FILES = """
import os
def get(at, count):
    data = b""
    try:
        with open("store/%02d" % (at // 4096), "rb") as file:
            data = file.read()[at % 4096:][:count]
    except OSError as error:
        if error.errno != 2:
            raise
    return data + b"\\xff" * (count - len(data))
def put(at, data):
    start = at % 4096
    old = get(at - start, 4096)
    if "store" not in os.listdir():
        os.mkdir("store")
    with open("store/%02d" % (at // 4096), "wb") as file:
        file.write(old[:start] + data + old[start + len(data):])
"""
_COMMANDS = """
import binascii, hashlib
def fingerprint(at, count):
    return binascii.hexlify(hashlib.sha256(get(at, count)).digest())
def fetch(at, count):
    data = get(at, count)
    return b"" if data == b"\\xff" * count else binascii.b2a_base64(data), fingerprint(at, count)
def keep(at, text):
    data = binascii.a2b_base64(text)
    put(at, data)
    return fingerprint(at, len(data))
"""


def read_config(board: SerialTransport) -> Config | None:
    """What the firmware runs from: `config.json`, or its spare if that is broken."""
    for name in ("config.json", "config.spare"):
        if not board.fs_exists(name):
            continue
        data = board.fs_readfile(name)
        if data != board.fs_readfile(name):
            raise UserError(f"{name} reads differently each time. Try another cable.")
        try:
            config: Config = json.loads(data)
        except (ValueError, RecursionError):
            continue
        if not config_problems(config):
            return config
    return None


class BoardStore:
    """The store where `config` puts it. Making another one for the board ends this one."""

    def __init__(self, board: SerialTransport, config: Config) -> None:
        self._board = board
        self.size, page = PARTS[part_of(config)]
        self._chip = config["board"].get("eeprom")
        script = _FILES
        if self._chip:
            bus = config["board"]["i2c"]
            timeout = _TRANSFER_BITS * 1_000_000 // bus["freq"] + _SLACK_US
            script = _EEPROM.format(
                **bus, timeout=timeout, address=self._chip["address"], page=page
            )
        board.exec(script + _COMMANDS)

    def read(self, label: str) -> bytes:
        return b"".join(self._fetch(at, _BLOCK) for at in self._blocks(label))

    def set_labels(self, labels: bytes) -> None:
        self._keep(0, labels)

    def true_size(self) -> int:
        """Call while the labels are UNFINISHED: a smaller chip shows them again past its end."""
        sizes = sorted(size for size, _ in PARTS.values() if size < self.size)
        repeats = (size for size in sizes if self._fetch(size, len(UNFINISHED)) == UNFINISHED)
        return next(repeats, self.size)

    def write(self, image: bytes, present: bytes) -> None:
        """Write what differs from `present`. Then check all, as a write can land elsewhere too."""
        for at in self._blocks("Writing the store"):
            if image[at : at + _BLOCK] != present[at : at + _BLOCK]:
                self._keep(at, image[at : at + _BLOCK])
        for at in self._blocks("Verifying the store"):
            if self._call("fingerprint", at, _BLOCK) != _fingerprint(image[at : at + _BLOCK]):
                raise self._not_kept(at)

    def _blocks(self, label: str) -> Iterator[int]:
        with click.progressbar(range(0, self.size, _BLOCK), label=label) as addresses:
            yield from addresses

    def _fetch(self, at: int, count: int) -> bytes:
        """The fingerprint is of a second reading, so it vouches for the bus and the cable alike."""
        for _ in range(_READ_TRIES):
            try:
                text, fingerprint = self._call("fetch", at, count)
                data = base64.b64decode(text) or BLANK * count
            except (SyntaxError, TypeError, ValueError):
                continue  # garbled on the way
            if fingerprint == _fingerprint(data):
                return data
        raise UserError(
            f"The store reads differently each time, near address {at}. "
            "Check the EEPROM's wiring and the USB cable."
        )

    def _keep(self, at: int, data: bytes) -> None:
        if self._call("keep", at, base64.b64encode(data)) != _fingerprint(data):
            raise self._not_kept(at)

    def _not_kept(self, at: int) -> UserError:
        advice = "Try another cable."
        if self._chip:
            advice = f"Check that the EEPROM is a {self._chip['part']} and not write-protected."
        return UserError(f"The store does not keep what is written near address {at}. {advice}")

    def _call(self, function: str, *arguments: object) -> Any:
        try:
            return self._board.eval(f"{function}{arguments!r}")
        except TransportExecError as error:
            reason = error.error_output.strip().splitlines()[-1]
            if not self._chip:
                raise UserError(f"The board's file system is full or faulty ({reason}).") from error
            raise UserError(
                f"The EEPROM at I2C address 0x{self._chip['address']:02X} does not answer "
                f"({reason}). Check that it is fitted, and its wiring."
            ) from error


def _fingerprint(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()
