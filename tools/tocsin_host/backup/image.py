"""What backups and the simulator must know about the store's image. See docs/storage.md."""

import struct
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from tocsin.alarms.events import POWER_UP, SLOT
from tocsin.panels import PANELS
from tocsin.storage import layout
from tocsin.storage.convert import journalled_slot
from tocsin.storage.journal import CHUNK, Journal
from tocsin.storage.opening import Replay
from tocsin_host.backup.state import StateFolder, open_state
from tocsin_host.config import Config, make_config, part_of
from tocsin_host.rig import VirtualRig

BLANK = b"\xff"
# In place of both labels while a restore is under way. The firmware reports it as unknown data.
UNFINISHED = layout.UNFINISHED

_LABEL_SLOT = 8
_LAP_SLOT = 6  # the record that opens the event log
_OLD_JOURNAL = 128  # of format 1
_FLASH_FILE = 4096  # bytes
_FIRST_EVENT = struct.pack("<HH", POWER_UP << 10, 1)
_STEP_MS = 20
_FIRST_EVENT_STEPS = 400  # a board without an EEPROM stores it after 5 s


def size_of(config: Config) -> int:
    return layout.PARTS[part_of(config)][0]


def examine(image: bytes, address: int, size: int) -> tuple[int, bytes]:
    """Whether the slot of `size` bytes is BLANK, GOOD or BAD, and its record, mended if need be."""
    return _examined(bytes(image[address : address + size]).ljust(size, BLANK), address)


@lru_cache(maxsize=8192)  # the simulator's page has every text read again after each write
def _examined(data: bytes, address: int) -> tuple[int, bytes]:
    slot = bytearray(data)
    verdict = layout.examine(slot, len(slot), address) & ~layout.MENDED
    return verdict, bytes(slot[: -layout.CRC_SIZE])


def settled(image: bytes, part: str) -> bytes:
    """The image with all that its journal holds put in place, as the panel would read it."""
    journal, _ = _replayed(image, part)
    if journal.last < 0:
        return _with_old_journal(image)
    result = bytearray(image)
    size = journal.memory.page
    for address, page in journal.dirty.items():
        result[address : address + size] = journal.rebuild(page, result[address : address + size])
    return bytes(result)


def owner(image: bytes) -> tuple[str, str] | None:
    """The panel and the part that the label names, if this release knows them."""
    if image.startswith(UNFINISHED):
        return None
    # A cut may have left the labels only in the journal, whose layout depends on the part.
    for view in (image, *(settled(image, it) for it in layout.PARTS if _fits(image, it))):
        labels = [examine(view, layout.LABELS + at, _LABEL_SLOT) for at in (0, _LABEL_SLOT)]
        for verdict, label in labels:
            if verdict == layout.GOOD and label[:3] == b"TOC":
                panel = {number: name for name, number in PANELS.items()}.get(label[4])
                part = {size >> 12: it for it, (size, _) in layout.PARTS.items()}.get(label[5])
                return (panel, part) if panel and part and 1 <= label[3] <= layout.FORMAT else None
    return None


def is_foreign(image: bytes, config: Config) -> bool:
    """Whether it holds something that a panel built as `config` says would not read."""
    return bool(image.strip(BLANK)) and owner(image) != (config["panel"], part_of(config))


def holds_data(image: bytes) -> bool:
    """Whether there is more in it than events, which even a spare logs when it is switched on."""
    if image.startswith(UNFINISHED):
        return False
    found = owner(image)
    if not found:
        return bool(image.strip(BLANK))
    panel, part = found
    journal, replay = _replayed(image, part)
    if replay.items or replay.steps():
        return True
    # Format 1 has only its alarm list where format 2 has the journal.
    start = layout.JOURNAL if journal.last < 0 else layout.tables_start(journal.memory.page)
    log = find_log(make_config(panel=panel, settings={"eeprom": part})) or len(image)
    return bool(settled(image, part)[start : log - _LAP_SLOT].strip(BLANK))


def find_log(config: Config) -> int | None:
    """The address of the log's first slot: where a blank twin of the panel stores its first event.

    It follows the panel's tables, whose sizes only the firmware knows.
    """
    with open_state(None, config) as folder, closing(VirtualRig(folder.flash)) as twin:
        twin.power(True)
        for _ in range(_FIRST_EVENT_STEPS):
            twin.run(_STEP_MS)
            folder.save(twin.take_eeprom_writes())
            image = image_in(folder, config)
            address = image.rfind(_FIRST_EVENT)
            if address >= 0 and is_whole(image[address : address + SLOT], address):
                return address
    return None


def image_in(folder: StateFolder, config: Config) -> bytes:
    """The settled image of a virtual panel's store."""
    return _settled(_raw_image(folder, config), part_of(config))


_settled = lru_cache(maxsize=4)(settled)  # a page asks far more often than the image changes


def _raw_image(folder: StateFolder, config: Config) -> bytes:
    if "eeprom" in config["board"]:
        return _read(folder.flash.parent / "eeprom.bin")
    size, _ = layout.PARTS[layout.FLASH_PART]
    files = [folder.flash / f"store/{number:02}" for number in range(size // _FLASH_FILE)]
    return b"".join(_read(file).ljust(_FLASH_FILE, BLANK) for file in files)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:  # not written yet, or gone with the simulator
        return b""


def is_whole(slot: bytes, address: int) -> bool:
    return bool(slot.strip(BLANK)) and not layout.remainder(bytearray(slot), 0, len(slot), address)


def _fits(image: bytes, part: str) -> bool:
    return len(image) == layout.PARTS[part][0]


def _replayed(image: bytes, part: str) -> tuple[Journal, Replay]:
    size, page_size = layout.PARTS[part]
    memory: Any = SimpleNamespace(size=size, page=page_size)
    journal = Journal(memory)
    replay = Replay(journal)

    def pages(position: int, length: int) -> bytearray:
        starts = [journal.address(position + it) for it in range(length // page_size + 1)]
        return bytearray().join(image[at : at + page_size] for at in starts)[:length]

    for page in range(layout.JOURNAL_PAGES):
        replay.mend(page, pages(page, CHUNK).ljust(CHUNK, BLANK))
    for position, payload in replay.commits():
        replay.apply(position, payload)
    if replay.backup:
        replay.restore(pages(*replay.backup[:2]))
    if replay.snapshot:
        replay.unpack(pages(*replay.snapshot[:2]))
    return journal, replay


def _with_old_journal(image: bytes) -> bytes:
    """Format 1 may have been stopped with a record in its journal and not yet in its place."""
    entry = image[_OLD_JOURNAL : _OLD_JOURNAL + CHUNK].ljust(CHUNK, BLANK)
    address, slot = journalled_slot(bytearray(entry)) or (0, b"")
    return image[:address] + slot + image[address + len(slot) :]
