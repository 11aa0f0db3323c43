"""Samples the front keys. A read that fails lets go of them all, and presses none."""

from tocsin.core.keys import Keys
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Contacts

_FITTED = const(0x7F)
_PATIENCE = const(2)  # failed reads in a row
_RETRY_SCANS = const(25)


class Keypad:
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
