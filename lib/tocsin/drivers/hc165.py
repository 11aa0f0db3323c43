"""A chain of 74HC165s, as `Contacts`."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Pin


class ShiftedContacts:
    """The first bit is there before the first clock."""

    def __init__(self, load: "Pin", clock: "Pin", data: "Pin", count: int, active: int) -> None:
        self._load = load
        self._clock = clock
        self._data = data
        self._count = count
        self._active = active

    def read(self) -> int:
        clock = self._clock
        self._load.value(0)
        self._load.value(1)
        closed = 0
        for index in range(self._count):
            if self._data.value() == self._active:
                closed |= 1 << index
            clock.value(1)
            clock.value(0)
        return closed
