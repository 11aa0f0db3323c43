"""The little that a backup must know about the store's image. See docs/storage.md."""

from tocsin.panels import PANELS
from tocsin.storage import layout, slots
from tocsin_host.config import Config, make_config

BLANK = b"\xff"
# In place of both labels while a restore is under way. The firmware reports it as unknown data.
UNFINISHED = b"RESTORE?" * 2

_LABEL_SLOT = 8
_LAP_SLOT = 6  # the record that opens the event log
_FIRST_EVENT_MS = 400


def part_of(config: Config) -> str:
    """The chip that the store is laid out for."""
    return str(config["board"].get("eeprom", {}).get("part", layout.FLASH_PART))


def size_of(config: Config) -> int:
    return layout.PARTS[part_of(config)][0]


def examine(image: bytes, address: int, size: int) -> tuple[int, bytes]:
    """Whether the slot of `size` bytes is BLANK, GOOD or BAD, and its record, mended if need be."""
    slot = bytearray(image[address : address + size].ljust(size, BLANK))
    verdict = slots.examine(slot, size, address) & ~slots.MENDED
    return verdict, bytes(slot[: -slots.CRC_SIZE])


def owner(image: bytes) -> tuple[str, str] | None:
    """The panel and the part that the label names, if this release knows them."""
    labels = [examine(image, layout.LABELS + at, _LABEL_SLOT) for at in (0, _LABEL_SLOT)]
    for panel, number in PANELS.items():
        for part, (size, _) in layout.PARTS.items():
            if (slots.GOOD, b"TOC" + bytes((layout.FORMAT, number, size >> 12))) in labels:
                return panel, part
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
    return bool(image[layout.RING : _log_start(*found)].strip(BLANK))


def _log_start(panel: str, part: str) -> int:
    """Only a panel knows where its tables end, so start one and see where it logs its power-up."""
    from tocsin_host.rig.virtual import VirtualRig
    from tocsin_host.sim.state import open_state

    config = make_config(panel=panel, settings={"eeprom": part})
    with open_state(None, config) as folder:
        rig = VirtualRig(folder.flash)
        rig.power(True)
        rig.run(_FIRST_EVENT_MS)
        rig.close()
    written = [address for address, _ in rig.take_eeprom_writes() if address >= layout.RING]
    return int(min(written, default=size_of(config))) - _LAP_SLOT
