"""The limit values and an overflow as alarms: in the event log and in the common Modbus map."""

from tocsin.alarms.events import ALARM_OFF, ALARM_ON
from tocsin.core.keylist import KeyList
from tocsin.core.viper import const
from tocsin.modbus.frames import DONE
from tocsin.panels.pw20i.measuring import CONVERTER_OVER, GROSS_OVER, LIMIT_1, LIMIT_2, NET_OVER

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder

OVER = NET_OVER | GROSS_OVER | CONVERTER_OVER

_BITS = (LIMIT_1, LIMIT_2, OVER)  # of the status, for each alarm from number 1


class Alarms:
    def __init__(self, recorder: "Recorder") -> None:
        self._recorder = recorder
        self._order = KeyList(len(_BITS) + 1)

    def follow(self, status: int) -> None:
        order = self._order
        number = 0
        for bits in _BITS:
            number += 1
            if status & bits and not order.has(number):
                order.append(number)
                self._recorder.record(ALARM_ON, number)
            elif order.has(number) and not status & bits:
                order.remove(number)
                self._recorder.record(ALARM_OFF, number)

    def count_alarms(self) -> int:
        return self._order.count

    def read_list(self, data: bytearray, at: int, offset: int, count: int) -> int:
        self._order.put_keys(data, at, offset, count)
        return DONE

    def read_standing(self, data: bytearray, at: int, offset: int, count: int) -> int:
        self._order.put_presence(data, at, offset, count)
        return DONE
