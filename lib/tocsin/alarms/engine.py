"""The standing alarms, oldest first, and whether they call for the relay."""

from tocsin.core.keylist import FLAGS, KEY, KeyList
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    class Shadow(Protocol):
        """Is told of each change, just after it."""

        def placed(self, number: int) -> None: ...
        def removed(self, number: int) -> None: ...
        def cleared(self) -> None: ...


RELAY = const(0x200)
HELD = const(0x400)  # stays until it is reset, whatever its input does
FIRST_OUT = const(0x800)  # of its group, in a first-out sequence


class AlarmList:
    def __init__(self, capacity: int) -> None:
        self.order = KeyList(capacity)
        self.sounding = False  # an alarm with relay stands that came after the last mute
        self.arrived = False  # set by each new alarm, and cleared by whoever shows them
        self.touched = False  # likewise, by every change
        self.shadow: Shadow | None = None
        self._muted = 0  # how many of the oldest alarms came before the last mute
        self._again = KeyList(capacity)  # those of them that have tripped again since

    def number(self, position: int) -> int:
        return self.order.item(position) & KEY

    def flags(self, position: int) -> int:
        return self.order.item(position) & FLAGS

    def add(self, number: int, flags: int, ahead_of: int = 0) -> None:
        """Add an alarm last, or before the last `ahead_of`. One that stands is left as it is."""
        order = self.order
        if order.has(number):
            return
        order.append(number | flags)
        if ahead_of:
            order.move_last(max(self._muted, order.count - 1 - ahead_of))
        if flags & RELAY:
            self.sounding = True
        self.arrived = self.touched = True
        if self.shadow:
            self.shadow.placed(number)

    def sound_again(self, number: int) -> None:
        """A latched alarm has tripped once more. It keeps its place."""
        position = self.order.position(number)
        if position >= 0:
            self._again.append(number | self.flags(position) & RELAY)
            self.arrived = True
            self._review()

    def set_flags(self, position: int, flags: int) -> None:
        if flags != self.flags(position):
            self.order.append(self.number(position) | flags)
            self.order.move_last(position)
            if self._again.has(self.number(position)):
                self._again.append(self.number(position) | flags)
            self._review()
            if self.shadow:
                self.shadow.placed(self.number(position))

    def remove(self, number: int) -> None:
        position = self.order.position(number)
        if position >= 0:
            self.order.remove(number)
            self._again.remove(number)
            if position < self._muted:
                self._muted -= 1
            self._review()
            if self.shadow:
                self.shadow.removed(number)

    def clear(self) -> None:
        self.order.clear()
        self._again.clear()
        self._muted = 0
        self._review()
        if self.shadow:
            self.shadow.cleared()

    def mute(self) -> None:
        self._muted = self.order.count
        self._again.clear()
        self.sounding = False

    def restore(self, saved: KeyList, dropped: bytearray) -> None:
        """Put the alarms from before a power cut ahead of those since. They sound again.

        `dropped` has a byte for each number, which is 1 if it has been reset meanwhile.
        """
        order = self.order
        newer = [order.item(position) for position in range(order.count)]
        order.assign(saved)
        order.retain(dropped, 0)
        returned = order.count
        for item in newer:
            if not order.has(item & KEY):
                order.append(item)
        if returned:
            self._muted = 0
            self.arrived = True
        self._review()

    def _review(self) -> None:
        self.sounding = self.order.any_flagged(RELAY, self._muted) or self._again.any_flagged(
            RELAY, 0
        )
        self.touched = True
