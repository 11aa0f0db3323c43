"""Samples a row of contacts from the tasks, where no interrupt can do it.

A poll may have waited for the bus, so it gives a pulse the earliest start and the latest end that
it can have: one of 20 ms must be taken.
"""

from tocsin.core.ticks import earlier, elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import LEVELS, NEWEST, RESTLESS, Row, note

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock, Contacts

_HOLD_US = const(19_800)
_SAMPLES = const(32)
_LONGEST_WAIT_US = const(18_000)  # under the hold time, so that one sample is never enough
_LONG_TRANSFER_US = const(1000)
_RETRY_US = const(100_000)
_PATIENCE = const(3)  # failed reads in a row
_ALL = const(0xFFFF)


class PolledRow(Row):
    pause_ms = 0  # which also keeps an ESP32 from sleeping for a tick of 10 ms

    def __init__(self, contacts: "Contacts", period_us: int, ticks_us: "Clock") -> None:
        super().__init__(contacts.count, _HOLD_US, _SAMPLES, ticks_us)
        self._contacts = contacts
        self._period_us = period_us
        self._begun = self._reading = False
        self._misses = 0
        self._polled_at = self._known_at = ticks_us()
        self._sample()

    def poll(self) -> int:
        period_us = _RETRY_US if self.failed else self._period_us
        if elapsed(self.ticks_us(), self._polled_at) >= period_us:
            self._sample()
        known_at: int = self._known_at
        return known_at

    def poll_before(self, transfer_us: int) -> None:
        """Call before a transfer blocks for so long. It may be one of the contacts' own."""
        if transfer_us >= _LONG_TRANSFER_US and not self._reading:
            self.poll()

    def _sample(self) -> None:
        state = self.state
        self._polled_at = self.ticks_us()
        self._reading = True
        try:
            closed = self._contacts.read()
            self._misses = 0
        except OSError:
            self._misses = min(self._misses + 1, _PATIENCE)
            if self._misses < _PATIENCE:
                return
            closed = state[LEVELS]  # a change that cannot be confirmed is called off
        finally:
            self._reading = False
        self.failed = self._misses > 0
        now = self.ticks_us()
        waited = min(elapsed(now, self._known_at), _LONGEST_WAIT_US)
        self._known_at = self._polled_at
        if self._begun:
            # The debouncer has yet to look at the latest samples, which may have begun a pulse.
            resting = _ALL ^ (state[RESTLESS] | state[NEWEST] ^ state[LEVELS])
            note(state, resting, closed & resting, earlier(now, waited))
            # Failed reads do not make a pulse longer.
            note(state, _ALL, closed, earlier(now, waited) if self.failed else now)
        elif not self.failed:
            self.begin(closed, now)
            self._begun = True
