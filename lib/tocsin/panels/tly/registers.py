"""The TLY's part of the common Modbus map."""

from tocsin.core.viper import const
from tocsin.modbus.frames import DONE, bit, put_mask
from tocsin.modbus.registers import AlarmRegisters

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.panel import Tly

_SILENCING_ACTIONS = const(3)  # acknowledge, mute and reset


class TlyRegisters(AlarmRegisters):
    def __init__(self, panel: "Tly") -> None:
        super().__init__(panel.controller.alarms.engine)
        self._panel = panel
        self._alarms = panel.controller.alarms

    def read_actions(self, data: bytearray, at: int, offset: int, count: int) -> int:
        return put_mask(data, at, 0, offset, count)

    async def write_actions(self, data: bytearray, at: int, offset: int, count: int) -> int:
        for action in range(offset, min(offset + count, _SILENCING_ACTIONS)):
            if bit(data, at, action - offset):
                self._alarms.silence()
        self._panel.step()
        return DONE
