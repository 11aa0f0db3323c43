"""Samples the front keys, and finds presses, taps, repeats and holds. All are masks of keys."""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Contacts

RESET = const(0x01)
AUX = const(0x02)
PLUS = const(0x04)
MINUS = const(0x08)
LEFT = const(0x10)
RIGHT = const(0x20)
MUTE = const(0x40)

STUCK_MS = const(60_000)  # keys that are held for longer are not in use

_REPEAT_AFTER_MS = const(500)
_REPEAT_EVERY_MS = const(100)
_LONGEST_HOLD_MS = const(3_600_000)  # where the counts stop, far from the wrap of the ticks


class Keys:
    def __init__(self) -> None:
        self.down = 0
        self.pressed = 0  # went down in this sample
        self.typed = 0  # pressed, or repeating because they are held
        self.tapped = 0  # let go, and no other key was down with it: so no part of a chord
        self.held_ms = 0  # since `down` last changed
        self.idle_ms = _LONGEST_HOLD_MS  # since a key was last down
        self.sample = 0
        self.stale = 0  # perhaps down since before a failed read
        self._alone = 0
        self._repeat_in_ms = 0
        self._since = 0

    def update(self, sample: int, now_ms: int) -> None:
        """Take a sample about every 10 ms. Two equal ones in a row count."""
        step_ms = elapsed(now_ms, self._since)
        self._since = now_ms
        self.pressed = self.typed = self.tapped = 0
        self.stale &= sample
        sample ^= self.stale
        if sample == self.sample and sample != self.down:
            self._change(sample)
        elif self.down:
            self.hold(step_ms)
        self.sample = sample
        self.idle_ms = 0 if self.down else min(self.idle_ms + step_ms, _LONGEST_HOLD_MS)

    def forget(self) -> None:
        """The keys cannot be read: let go of them, and take none until it has been seen up."""
        self.down = self.pressed = self.typed = self.tapped = self.sample = self._alone = 0
        self.stale = -1
        self.idle_ms = _LONGEST_HOLD_MS

    def _change(self, down: int) -> None:
        self.pressed = self.typed = down & ~self.down
        if not down:
            self.tapped = self._alone
        self._alone = 0 if self.down or down & (down - 1) else down
        self.down = down
        self.held_ms = 0
        self._repeat_in_ms = _REPEAT_AFTER_MS

    def hold(self, ms: int) -> None:
        self.held_ms = min(self.held_ms + ms, _LONGEST_HOLD_MS)
        self._repeat_in_ms -= ms
        if self._repeat_in_ms <= 0:
            self._repeat_in_ms = max(0, self._repeat_in_ms + _REPEAT_EVERY_MS)
            self.typed = self.down


_FITTED = const(0x7F)
_PATIENCE = const(2)  # failed reads in a row
_RETRY_SCANS = const(25)


class Keypad:
    """A read that fails lets go of all the keys, and presses none."""

    def __init__(self, contacts: "Contacts | None") -> None:
        self.keys = Keys()
        self.failed = False
        self._contacts = contacts
        self._misses = 0
        self._skips = 0

    def scan(self, now_ms: int) -> None:
        if self._skips:
            self._skips -= 1
            return
        try:
            self.keys.update(self._contacts.read() & _FITTED if self._contacts else 0, now_ms)
            self._misses = 0
        except OSError:
            self.keys.forget()
            self._misses = min(self._misses + 1, _PATIENCE)
        self.failed = self._misses == _PATIENCE
        if self.failed:
            self._skips = _RETRY_SCANS
