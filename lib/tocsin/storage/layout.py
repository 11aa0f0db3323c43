"""Where things are in the memory, and how they are checked. A change here changes the format.

A slot is the unit of everything stored: some bytes, and a CRC that starts from their address. So a
slot that is read from the wrong place is as bad as a damaged one. All 0xFF is a blank slot.
"""

from tocsin.core.buffers import crc16, fill, mend
from tocsin.core.viper import const

FORMAT = const(2)

LABELS = const(0)  # two slots
LABEL_SIZE = const(6)
UNFINISHED = b"RESTORE?" * 2  # stands in their place while `tocsin restore` is under way
JOURNAL = const(256)
JOURNAL_PAGES = const(44)

# Size and page size in bytes.
PARTS = {
    "24c32": (4096, 32),
    "24c64": (8192, 32),
    "24c128": (16384, 64),
    "24c256": (32768, 64),
    "24c512": (65536, 128),
}
FLASH_PART = "24c512"  # the files on the flash are laid out like this one

CRC_SIZE = const(2)

# What `examine` finds. MENDED is added when one wrong bit had to be put right.
_BLANK = const(0)
GOOD = const(1)
BAD = const(2)
MENDED = const(4)


def tables_start(page: int) -> int:
    """The tables follow the journal, in the order in which a panel makes them."""
    return JOURNAL + JOURNAL_PAGES * page


def seal(slot: bytearray, count: int, address: int) -> None:
    """Make the last two of `count` bytes the CRC of the others."""
    crc = crc16(slot, 0, count - CRC_SIZE, address ^ 0xFFFF)
    slot[count - 2] = crc & 0xFF
    slot[count - 1] = crc >> 8


def remainder(slot: bytearray, start: int, count: int, address: int) -> int:
    """Zero for a slot that is whole."""
    return crc16(slot, start, start + count, address ^ 0xFFFF)


def examine(slot: bytearray, count: int, address: int) -> int:
    written = count - slot.count(b"\xff", 0, count)  # bytes
    if not written:
        return _BLANK
    wrong = remainder(slot, 0, count, address)
    if not wrong:
        return GOOD
    if written == 1 and not (zeros := min(slot[:count]) ^ 0xFF) & zeros - 1:
        fill(slot, 0, 0xFF, count)
        return _BLANK | MENDED
    return GOOD | MENDED if mend(slot, count, wrong) else BAD
