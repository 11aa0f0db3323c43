"""The board's numbered outputs, in banks that are written as a whole."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tocsin.core.interfaces import OutputDriver, Pin

_REFRESH_EVERY = const(5)  # calls, for one bank in turn
_PATIENCE = const(3)  # failed writes in a row


class PinOutputs:
    """`pins` are outputs already, at their idle level."""

    def __init__(self, pins: "Sequence[Pin]") -> None:
        self.count = len(pins)
        self._pins = pins

    def write(self, levels: bytearray, afresh: bool) -> None:
        for index in range(self.count):
            self._pins[index].value(levels[index >> 3] >> (index & 7) & 1)


class Bank:
    def __init__(self, driver: "OutputDriver", active: int) -> None:
        self.count = driver.count
        self.levels = bytearray((b"\x00" if active else b"\xff") * (driver.count + 7 >> 3))
        self.changed = False
        self.misses = 0
        self._driver = driver
        self.write(True)

    def write(self, afresh: bool) -> None:
        self.changed = False
        try:
            self._driver.write(self.levels, afresh or self.misses > 0)
            self.misses = 0
        except OSError:
            self.misses = min(self.misses + 1, _PATIENCE)


class Switches:
    """`set` takes effect with the next `write`. Indexes count from 0, on from bank to bank."""

    def __init__(self, banks: list[Bank]) -> None:
        self.count = sum(bank.count for bank in banks)
        self.on = bytearray(self.count)
        self._banks = banks
        self._taken: list[int] = []
        self._calls = 0

    def take(self, index: int) -> "_Taken":
        """Make an output the relay, the buzzer or the healthy output."""
        self._taken.append(index)
        return _Taken(self, index)

    def is_free(self, index: int) -> bool:
        return index < self.count and index not in self._taken

    def levels(self, first: int) -> int:
        """A bit for each of 16 outputs from `first` on."""
        word = 0
        for index in range(first, min(first + 16, self.count)):
            word |= self.on[index] << index - first
        return word

    def set(self, index: int, on: bool) -> None:
        if on == self.on[index]:
            return
        self.on[index] = on
        for bank in self._banks:
            if 0 <= index < bank.count:
                bank.levels[index >> 3] ^= 1 << (index & 7)
                bank.changed = True
            index -= bank.count

    def write(self) -> None:
        for bank in self._banks:
            if bank.changed:
                bank.write(False)

    def refresh(self) -> None:
        """Call many times a second. It mends what noise, a dip or a failed write has left wrong."""
        self._calls = (self._calls + 1) % (_REFRESH_EVERY * len(self._banks))
        for place in range(len(self._banks)):
            bank = self._banks[place]
            if self._calls == _REFRESH_EVERY * place or 0 < bank.misses < _PATIENCE:
                bank.write(True)

    def failed(self) -> bool:
        for bank in self._banks:
            if bank.misses == _PATIENCE:
                return True
        return False

    def stop(self) -> None:
        for index in range(self.count):
            self.set(index, False)
        self.write()


class _Taken:
    def __init__(self, switches: Switches, index: int) -> None:
        self._switches = switches
        self._index = index

    def set(self, on: bool) -> None:
        if on != self._switches.on[self._index]:
            self._switches.set(self._index, on)
            self._switches.write()
