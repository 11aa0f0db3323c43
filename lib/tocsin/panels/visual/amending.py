"""Changes some of the parameters, and keeps the others even if they have not been read yet.

With the EEPROM missing from power-on, the others are the factory's in RAM. Stored like that, they
would turn a normally closed input round for good.
"""

from tocsin.core.viper import const
from tocsin.panels.visual.parameters import SIZE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.annunciator import Annunciator


class Merger:
    """Puts the changed parameters into the stored ones, when those are first read."""

    def __init__(self, annunciator: "Annunciator") -> None:
        self.chosen = 0  # a bit for each parameter
        self._factory = bytes(annunciator.parameters)
        self._record = annunciator.record

    def __call__(self, index: int, stored: bytearray) -> None:
        record = self._record
        record.on_first_read = None
        for at in range(SIZE):
            if self.chosen >> at & 1 or record.data[at] != self._factory[at]:
                stored[at] = record.data[at]
        record.put(0, stored)


def amend(annunciator: "Annunciator", draft: bytearray, first: int, end: int) -> None:
    """As `configure`, for a draft in which only the parameters from `first` to `end` are meant."""
    if not annunciator.ledger.restored:
        record = annunciator.record
        if not record.fetch(0):
            record.on_first_read = Merger(annunciator)
        merger = record.on_first_read
        if isinstance(merger, Merger):
            merger.chosen |= (1 << end) - (1 << first)
    annunciator.configure(draft)
