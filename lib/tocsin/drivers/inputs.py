"""Brings the edges of the inputs to a debouncer, stamped by an interrupt."""

from tocsin.core.debounce import Debouncer, note
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from tocsin.interfaces import Clock, Contacts, Pin

_STAMPED_HOLD_US = const(18_500)  # a pulse of 20 ms must be taken, whatever the stamps' error


class StampedInputs:
    """Give each pin its `handler` as a hard interrupt on both edges."""

    failed = False

    def __init__(self, contacts: "Contacts", ticks_us: "Clock") -> None:
        self.debouncer = Debouncer(_STAMPED_HOLD_US)
        self.debouncer.begin(contacts.read(), ticks_us())
        self.poll = ticks_us  # the debouncer is always up to date

    def handler(self, index: int, active: int) -> "Callable[[Pin], None]":
        return _Edge(self.debouncer.state, 1 << index, active, self.poll).take


class _Edge:
    def __init__(self, state: "array[int]", bit: int, active: int, ticks_us: "Clock") -> None:
        self._state = state
        self._bit = bit
        self._idle = active ^ 1
        self._ticks_us = ticks_us

    def take(self, pin: "Pin") -> None:
        # No branches: MicroPython delivers Ctrl-C at a jump, and unhooks a handler that raises.
        note(self._state, self._bit, (pin.value() ^ self._idle) * self._bit, self._ticks_us())
