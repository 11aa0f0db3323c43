"""The loads that the board switches: one on a pin, such as the relay, and the banks of outputs."""

from tocsin_host.chips.banks import bank_size, banks_of, chip_size
from tocsin_host.chips.expanders import EXPANDERS
from tocsin_host.chips.hc595 import HC595Chain
from tocsin_host.rig.circuit import Circuit, Part, active_level

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Output:
    def __init__(self, circuit: Circuit, name: str, pin: int, active: int) -> None:
        self._circuit = circuit
        self._name = name
        self._net = circuit.net(pin)
        self._active = active
        self._net.fit_resistor(1 - active)  # its driver stage is off until the pin is driven
        self._net.watchers.append(self._changed)

    def is_on(self) -> bool:
        return self._net.level == self._active

    def _changed(self) -> None:
        self._circuit.record(self._name, self.is_on())


class _Bank(Part):
    """A driver stage is off while its pin floats, and while the bank has no supply."""

    def __init__(
        self, circuit: Circuit, section: "dict[str, Any]", changed: "Callable[[], None]"
    ) -> None:
        self.count = bank_size(section, "outputs")
        self._circuit = circuit
        self._active = active_level(section, "high")
        self._changed = changed
        self._wire(section)

    def energised(self) -> int:
        high, low = self._driven() if self.live else (0, 0)
        return (high if self._active else low) & (1 << self.count) - 1

    def supply_changed(self) -> None:
        self._changed()

    def _wire(self, section: "dict[str, Any]") -> None:
        raise NotImplementedError

    def _driven(self) -> tuple[int, int]:
        """The outputs that are held high, and those that are held low."""
        raise NotImplementedError


class _OnPins(_Bank):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._nets = [self._circuit.net(number) for number in section["pins"]]
        for net in self._nets:
            net.fit_resistor(1 - self._active)
            net.watchers.append(self._changed)

    def _driven(self) -> tuple[int, int]:
        high = sum(1 << index for index, net in enumerate(self._nets) if net.level)
        return high, ~high


class _OnExpanders(_Bank):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._size = chip_size(section["driver"], "outputs")
        self._chips = [(it, EXPANDERS[section["driver"]]()) for it in section["addresses"]]
        for _, chip in self._chips:
            chip.on_change = self._changed

    def supply_changed(self) -> None:
        for address, chip in self._chips:
            chip.power_on(self._circuit.clock.now)
            self._circuit.bus.connect(address, chip, self.live)
        self._changed()

    def _driven(self) -> tuple[int, int]:
        high = low = 0
        for place, (_, chip) in enumerate(self._chips):
            high |= chip.driven()[0] << self._size * place
            low |= chip.driven()[1] << self._size * place
        return high, low


class _OnShiftRegisters(_Bank):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._chain = HC595Chain(self.count)
        self._data, self._clock, self._latch, self._enable = (
            self._circuit.net(section[key]) for key in ("data", "clock", "latch", "enable")
        )
        self._enable.fit_resistor(1)
        self._clock.watchers.append(self._follow_pins)
        self._latch.watchers += (self._follow_pins, self._changed)
        self._enable.watchers.append(self._changed)

    def supply_changed(self) -> None:
        self._chain.power_on()
        self._changed()

    def _follow_pins(self) -> None:
        self._chain.set_pins(self._data.level or 0, self._clock.level or 0, self._latch.level or 0)

    def _driven(self) -> tuple[int, int]:
        return (0, 0) if self._enable.level else (self._chain.latched, ~self._chain.latched)


_DRIVERS = {"gpio": _OnPins, "74hc595": _OnShiftRegisters}


class Outputs:
    """The numbered outputs. `names` has those that are the relay, the buzzer or the healthy one."""

    def __init__(self, circuit: Circuit, names: dict[int, str]) -> None:
        self.on: list[bool] = []
        self.banks: list[_Bank] = []
        self._circuit = circuit
        self._names = names
        for section in banks_of(circuit.board, "outputs"):
            kind = _DRIVERS.get(section["driver"], _OnExpanders)
            self.banks.append(kind(circuit, section, self._changed))
            self.on += [False] * self.banks[-1].count

    def _changed(self) -> None:
        number = 0
        for bank in self.banks:
            energised = bank.energised()
            for index in range(bank.count):
                on = energised >> index & 1 == 1
                number += 1
                if on != self.on[number - 1]:
                    self.on[number - 1] = on
                    self._circuit.record("output", [number, on])
                    if number in self._names:
                        self._circuit.record(self._names[number], on)
