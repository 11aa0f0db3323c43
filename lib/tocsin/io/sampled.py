"""Samples a chain of 74HC165s from a hard interrupt.

So it is sampled evenly, also while the firmware loads or collects its garbage.
"""

from tocsin.core.viper import const, micropython, ptr8
from tocsin.io.inputs import LEVELS, NEWEST, Row, note

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock, Pin
    from tocsin.drivers.hc165 import Chain

SAMPLES_HZ = const(400)
_HOLD_US = const(17_000)  # a pulse of 20 ms is in samples that span 17.5 ms
_SAMPLES = const(32)
_PATIENCE = const(3)  # broken samples in a row


@micropython.viper
def _note_all(rows: object, masks: object, data: ptr8, end: int, idle: int, now_us: int) -> int:
    """Returns 1, with nothing noted, if the byte at `end` shows the chain to be broken."""
    if end and data[end] ^ idle != 0xFF:
        return 1
    at = 0
    for state in rows:  # type: ignore[attr-defined]
        mask = int(masks[at >> 1])  # type: ignore[index]
        note(state, mask, (data[at] ^ idle | (data[at + 1] ^ idle) << 8) & mask, now_us)
        at += 2
    return 0


class Sampler:
    """Let a PWM pulse the load pin, and give that pin `take` as a hard interrupt as it rises."""

    def __init__(self, chain: "Chain", ticks_us: "Clock") -> None:
        self.misses = 0
        self.rows = [_SampledRow(self, row.count, ticks_us) for row in chain.rows]
        self._chain = chain
        self._states = [row.state for row in self.rows]
        self._masks = [(1 << row.count) - 1 for row in self.rows]
        self._ticks_us = ticks_us
        chain.load()
        self.take(None)
        for row in self.rows:
            row.poll()

    def take(self, pin: "Pin | None") -> None:
        # No branches: MicroPython delivers Ctrl-C at a jump, and unhooks a handler that raises.
        chain = self._chain
        chain.spi.readinto(chain.shifted, 0xFF)
        broken = _note_all(
            self._states, self._masks, chain.data, chain.end, chain.idle, self._ticks_us()
        )
        self.misses = min(self.misses + 1, _PATIENCE) * broken


class _SampledRow(Row):
    def __init__(self, sampler: Sampler, count: int, ticks_us: "Clock") -> None:
        super().__init__(count, _HOLD_US, _SAMPLES, ticks_us)
        self._sampler = sampler
        self._begun = False

    def poll(self) -> int:
        """While the chain is broken, a change that cannot be confirmed is called off."""
        now_us: int = self.ticks_us()
        self.failed = self._sampler.misses == _PATIENCE
        if self.failed:
            note(self.state, 0xFFFF, self.state[LEVELS], now_us)
        elif not (self._begun or self._sampler.misses):
            self.begin(self.state[NEWEST], now_us)
            self._begun = True
        return now_us
