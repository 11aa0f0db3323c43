"""A load cell and its HX711 on the board."""

from tocsin_host.chips.hx711 import Hx711
from tocsin_host.rig.circuit import Circuit, Part


class Bridge(Part):
    def __init__(self, circuit: Circuit) -> None:
        section = circuit.board["sensor"]
        self._chip = Hx711(circuit.complain, section.get("rate", 10))
        self._nominal = section["sensitivity"] / 1_000_000
        self._time = circuit.clock
        self._clock = circuit.net(section["clock"])
        self._data = circuit.net(section["data"])
        self._planned = -1
        self._clock.watchers.append(self._follow)
        if not circuit.has_pulls(self._data.number):
            self._data.fit_resistor(1)

    def set(self, index: int, load: float) -> None:
        self._chip.bridge = load * self._nominal

    def supply_changed(self) -> None:
        self._chip.reset(self._time.now)
        self._follow()

    def _follow(self) -> None:
        if not self.live:
            self._data.force(None)
            return
        chip = self._chip
        if self._time.now >= chip.due:
            chip.convert(self._time.now)
        chip.set_clock(self._time.now, self._clock.level or 0)
        self._data.force(chip.output)
        if self._planned != chip.due:
            self._planned = chip.due
            self._time.at(chip.due, self._follow)
