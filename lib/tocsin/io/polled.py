"""Brings samples of the inputs to a debouncer, where no interrupt can stamp their edges.

A poll may have waited for the bus, so it gives a pulse the earliest start and the latest end that
it can have: one of 20 ms must be taken.
"""

from tocsin.core.ticks import earlier, elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import Debouncer, note

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock, Contacts

_POLLED_HOLD_US = const(19_800)
_LONGEST_WAIT_US = const(18_000)  # under the hold time, so that one sample is never enough
_POLL_US = const(700)
_LONG_TRANSFER_US = const(1000)
_RETRY_US = const(100_000)
_PATIENCE = const(3)  # failed reads in a row
_ALL = const(0xFFFF)


class PolledInputs:
    pause_ms = 0  # which also keeps an ESP32 from sleeping for a tick of 10 ms

    def __init__(self, contacts: "Contacts", ticks_us: "Clock") -> None:
        self.debouncer = Debouncer(_POLLED_HOLD_US)
        self.failed = False
        self._contacts = contacts
        self._ticks_us = ticks_us
        self._begun = self._reading = False
        self._misses = 0
        self._polled_at = self._known_at = ticks_us()
        self._sample()

    def poll(self) -> int:
        if elapsed(self._ticks_us(), self._polled_at) >= (_RETRY_US if self.failed else _POLL_US):
            self._sample()
        return self._known_at

    def poll_before(self, transfer_us: int) -> None:
        """Call before a transfer blocks for so long. It may be one of the contacts' own."""
        if transfer_us >= _LONG_TRANSFER_US and not self._reading:
            self.poll()

    def _sample(self) -> None:
        debouncer = self.debouncer
        self._polled_at = self._ticks_us()
        self._reading = True
        try:
            closed = self._contacts.read()
            self._misses = 0
        except OSError:
            self._misses = min(self._misses + 1, _PATIENCE)
            if self._misses < _PATIENCE:
                return
            closed = debouncer.levels()  # a change that cannot be confirmed is called off
        finally:
            self._reading = False
        self.failed = self._misses > 0
        now = self._ticks_us()
        waited = min(elapsed(now, self._known_at), _LONGEST_WAIT_US)
        self._known_at = self._polled_at
        if self._begun:
            # The debouncer has yet to look at the latest samples, which may have begun a pulse.
            resting = _ALL ^ (debouncer.restless() | debouncer.newest() ^ debouncer.levels())
            note(debouncer.state, resting, closed & resting, earlier(now, waited))
            note(debouncer.state, _ALL, closed, now)
        elif not self.failed:
            debouncer.begin(closed, now)
            self._begun = True
