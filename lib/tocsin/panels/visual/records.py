"""The alarm handling's place in the store: its own record, then four with the inputs' options."""

from tocsin.core.viper import const
from tocsin.storage.table import Table

RECORDS = const(5)
RECORD_SIZE = const(24)


class HandlingRecords(Table):
    """Options are stored only after the first record. If that is blank, a start reads no more."""

    def __init__(self, address: int) -> None:
        super().__init__(address, RECORDS, RECORD_SIZE)
        self.fetch(0)

    def reconcile(self, index: int, found: bytearray) -> bool:
        mending = Table.reconcile(self, index, found)
        if self.present(0) or self.damaged:
            self.fetch(0, RECORDS)
        return mending
