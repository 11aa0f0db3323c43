"""The alarm list as Modbus sees it, on every panel that has one."""

from tocsin.core.viper import const
from tocsin.modbus.frames import DONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.engine import Engine


class AlarmRegisters:
    def __init__(self, engine: "Engine") -> None:
        self._order = engine.order

    def read_list(self, data: bytearray, at: int, offset: int, count: int) -> int:
        self._order.put_keys(data, at, offset, count)
        return DONE

    def read_standing(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """One for each alarm number from 0: 1 while that alarm stands."""
        self._order.put_presence(data, at, offset, count)
        return DONE
