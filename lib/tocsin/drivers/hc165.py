"""A chain of 74HC165s, shifted in through a software SPI with its clock idling high.

The chips cannot say that they are there. So a board may tie the last one's serial input to the
level of a closed contact, and one byte more then reads as closed only while the chain is whole.
"""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Pin, Spi


class Chain:
    def __init__(self, load: "Pin", spi: "Spi", count: int, active: int, checked: bool) -> None:
        chips = count + 7 >> 3
        self.rows = [ChainContacts(self, at, min(count - 8 * at, 16)) for at in range(0, chips, 2)]
        self.data = bytearray(chips + 1)
        self.idle = 0 if active else 0xFF
        self.end = chips if checked else 0  # where the byte from the last serial input lands
        self.shifted = memoryview(self.data)[: chips + checked]
        self._load = load
        self.spi = spi

    def load(self) -> None:
        """Then `spi` reads `shifted`, writing ones, since its output is on the clock's pin."""
        self._load.value(0)
        self._load.value(1)


class ChainContacts:
    """16 of a chain's contacts. Reading the first 16 reads the chain for the others too."""

    def __init__(self, chain: Chain, at: int, count: int) -> None:
        self.count = count
        self._chain = chain
        self._at = at

    def read(self) -> int:
        chain, at = self._chain, self._at
        if not at:
            chain.load()
            chain.spi.readinto(chain.shifted, 0xFF)
        if chain.end and chain.data[chain.end] ^ chain.idle != 0xFF:
            raise OSError
        closed = chain.data[at] ^ chain.idle | (chain.data[at + 1] ^ chain.idle) << 8
        return closed & (1 << self.count) - 1
