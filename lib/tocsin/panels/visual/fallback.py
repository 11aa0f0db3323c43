"""The flashed project's alarm handling, for while the EEPROM is out of use from power-on."""

from tocsin.core.buffers import fill
from tocsin.core.viper import const
from tocsin.panels.visual.handling.settings import put_register
from tocsin.panels.visual.records import RECORD_SIZE, RECORDS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.storage.table import Table


def lend(records: "Table", registers: list[int]) -> None:
    """Put the values where the records would be. They are never stored."""
    for register, value in enumerate(registers):
        put_register(records.data, register, value)
    records.changed = True


def withdraw(records: "Table") -> None:
    for record in range(RECORDS):
        if not records.present(record):
            fill(records.data, record * RECORD_SIZE, 0, RECORD_SIZE)
    records.changed = True
