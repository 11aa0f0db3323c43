"""Changes some of the parameters, and keeps the others even if they have not been read yet.

With the EEPROM missing from power-on, the others are the factory's in RAM. Stored like that, they
would turn a normally closed input round for good.
"""

from tocsin.core.viper import const
from tocsin.panels.visual.parameters import SIZE
from tocsin.storage import slots

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.annunciator import Annunciator


class Merger:
    """Stands in for the record's `reconcile` until its slot has been read."""

    def __init__(self, annunciator: "Annunciator") -> None:
        self.chosen = 0  # a bit for each parameter
        self._factory = bytes(annunciator.parameters)
        self._record = record = annunciator.record
        self._plain = record.reconcile
        record.reconcile = self  # type: ignore[method-assign]

    def __call__(self, index: int, found: bytearray, wanted: bytearray) -> int:
        record = self._record
        record.reconcile = self._plain  # type: ignore[method-assign]
        stored = found[: record.slot_size]
        if slots.examine(stored, len(stored), record.address) & slots.GOOD:
            for at in range(SIZE):
                if self.chosen >> at & 1 or record.data[at] != self._factory[at]:
                    stored[at] = record.data[at]
            record.put(0, stored)
        return self._plain(index, found, wanted)


def amend(annunciator: "Annunciator", draft: bytearray, first: int, end: int) -> None:
    """As `configure`, for a draft in which only the parameters from `first` to `end` are meant."""
    if not annunciator.ledger.restored:
        record = annunciator.record
        merger: object = record.reconcile if record.fetch(0) else Merger(annunciator)
        if isinstance(merger, Merger):
            merger.chosen |= (1 << end) - (1 << first)
    annunciator.configure(draft)
