"""The DS3231 on the board. Its battery keeps it counting while it is off the bus."""

from tocsin_host.chips.ds3231 import ADDRESS, Ds3231
from tocsin_host.rig.circuit import Circuit, Part


class ClockChip(Ds3231, Part):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit.complain)
        self._bus = circuit.bus

    def supply_changed(self) -> None:
        self._bus.connect(ADDRESS, self, self.live)
