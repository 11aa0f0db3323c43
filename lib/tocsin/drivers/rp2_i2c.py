"""Transfers on an rp2's I2C controller that leave the processor free, unlike `machine.I2C`'s.

The controller works through a queue of 16 commands by itself. When that runs dry it holds the clock
low, which no chip on the bus minds. So between two refills there is time for other work, however
long it takes. `machine.I2C` sets the controller up, and the two can take turns with it.
"""

from errno import EIO, ETIMEDOUT

from tocsin.core.ticks import WRAP
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tocsin.core.interfaces import Clock

# Registers, by their offsets.
_TAR = const(0x04)
_DATA_CMD = const(0x10)
_RAW_INTR_STAT = const(0x34)
_CLR_INTR = const(0x40)
_ENABLE = const(0x6C)
_STATUS = const(0x70)
_TXFLR = const(0x74)
_RXFLR = const(0x78)
_COMP_TYPE = const(0xFC)

_READ = const(0x100)  # in DATA_CMD, like the next two
_STOP = const(0x200)
_RESTART = const(0x400)
_TX_ABRT = const(0x40)  # in RAW_INTR_STAT
_TFE = const(0x04)  # in STATUS: the queue is empty
_DOING = const(0x05)  # that, and ACTIVITY
_QUEUE = const(15)  # with the one on the bus, as many as there is room for answers
_LONGEST = const(86)  # a display's row of 20


def is_controller(mem32: "Any", base: int) -> bool:
    return bool(mem32[base + _COMP_TYPE] == 0x44570140)


class QueuedI2c:
    """`Transfers` that are only begun. Call `feed` until it is False, then ask for the result."""

    def __init__(
        self,
        mem32: "Any",
        base: int,
        ticks_us: "Clock",
        timeout_us: int,
        reset: "Callable[[], object]",
    ) -> None:
        self.longest = _LONGEST
        self.busy = False  # a transfer has begun, and its result has not been taken
        self._mem32 = mem32
        self._ticks_us = ticks_us
        self._timeout_us = timeout_us
        self._reset = reset
        self._data = self._answer = self._pointer = bytearray(2)
        self._writes = self._reads = self._queued = self._got = self._moved_at = 0
        # These are no small ints, so adding them up later would allocate.
        self._control = base + _ENABLE, base + _TAR, base + _RAW_INTR_STAT, base + _CLR_INTR
        self._queues = base + _DATA_CMD, base + _STATUS, base + _TXFLR, base + _RXFLR

    def write(self, address: int, data: bytearray, count: int) -> bool:
        if self.busy:
            return self._result()
        self._reads = 0
        return self._begin(address, data, count)

    def read(self, address: int, at: int, buffer: bytearray, count: int) -> bool:
        if self.busy:
            return self._result()
        self._pointer[0] = at >> 8
        self._pointer[1] = at & 0xFF
        self._answer = buffer
        self._reads = count
        return self._begin(address, self._pointer, 2)

    def feed(self) -> bool:
        """Take the answers and fill the queue. False once the transfer is over, or stuck."""
        mem32 = self._mem32
        queue, status, waiting, answered = self._queues
        now = self._ticks_us()
        idle = mem32[status] & _DOING == _TFE
        room = _QUEUE - mem32[waiting]
        while self._got < self._reads and mem32[answered]:
            self._answer[self._got] = mem32[queue] & 0xFF
            self._got += 1
        if room > 0 and self._queued < self._writes + self._reads:
            self._fill(queue, room)
            self._moved_at = self._ticks_us()  # interrupts may have delayed that
            return True
        return not idle and (now - self._moved_at) & WRAP <= self._timeout_us

    def _begin(self, address: int, data: bytearray, count: int) -> bool:
        mem32 = self._mem32
        enable, target, _, _ = self._control
        mem32[enable] = 0
        mem32[target] = address
        mem32[enable] = 1
        self._data = data
        self._writes = count
        self._queued = self._got = 0
        self.busy = True
        return False

    def _fill(self, queue: int, room: int) -> None:
        mem32, data, writes = self._mem32, self._data, self._writes
        last = writes + self._reads - 1
        for at in range(self._queued, min(self._queued + room, last + 1)):
            command = data[at] if at < writes else _READ if at > writes else _READ | _RESTART
            mem32[queue] = command if at < last else command | _STOP
            self._queued = at + 1  # at once, since a Ctrl-C can come at any jump

    def _result(self) -> bool:
        self.busy = False
        mem32 = self._mem32
        if mem32[self._queues[1]] & _DOING != _TFE or self._queued < self._writes + self._reads:
            self._reset()  # or it would go on with this transfer once the bus is free
            raise OSError(ETIMEDOUT)
        _, _, flags, clear = self._control
        refused = mem32[flags] & _TX_ABRT  # it has then dropped all that was queued since
        mem32[clear]
        if refused or self._got < self._reads:
            raise OSError(EIO)
        return True
