"""Where things are in the memory. Changing a number here changes the stored format."""

from tocsin.core.viper import const

FORMAT = const(1)

LABELS = const(0)
JOURNAL = const(128)
RING = const(256)
_RING_PAGES = const(44)  # the ring spreads its wear over these

# Size and page size in bytes.
PARTS = {
    "24c32": (4096, 32),
    "24c64": (8192, 32),
    "24c128": (16384, 64),
    "24c256": (32768, 64),
    "24c512": (65536, 128),
}
FLASH_PART = "24c512"  # the files on the flash are laid out like this one


def ring_end(page: int) -> int:
    """The tables follow the ring, in the order in which a panel makes them."""
    return RING + _RING_PAGES * page
