"""A bank of contacts, alarm inputs or front keys, and the three ways to wire one."""

from tocsin_host.chips.hc165 import HC165Chain
from tocsin_host.chips.pcf8574 import PCF8574
from tocsin_host.rig.circuit import Circuit, Part, active_level

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Contacts(Part):
    """On its own, a bank that is wired to nothing."""

    def __init__(self, circuit: Circuit, section: "dict[str, Any]") -> None:
        self.closed = 0  # bit 0 is the first contact
        self._circuit = circuit
        self._active = active_level(section, "low")
        self._wire(section)

    def set(self, index: int, closed: bool) -> None:
        self.closed = self.closed & ~(1 << index) | bool(closed) << index
        self._apply()

    def pin_level(self, index: int) -> int | None:
        """None unless the contact is on a pin of the processor, and that does not float."""
        return None

    def supply_changed(self) -> None:
        self._apply()

    def _levels(self) -> int:
        """A chip's inputs have resistors that hold an open contact at the other level."""
        return self.closed if self._active else ~self.closed

    def _wire(self, section: "dict[str, Any]") -> None:
        pass

    def _apply(self) -> None:
        pass


class _OnPins(Contacts):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._nets = [self._circuit.net(number) for number in section["pins"]]
        for net in self._nets:
            if not self._circuit.has_pulls(net.number):
                net.fit_resistor(1 - self._active)

    def pin_level(self, index: int) -> int | None:
        return self._nets[index].level if index < len(self._nets) else None

    def _apply(self) -> None:
        closed = self.closed if self.live else 0
        for index, net in enumerate(self._nets):
            net.force(self._active if closed >> index & 1 else None)


class _OnExpanders(Contacts):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._chips = [(address, PCF8574()) for address in section["addresses"]]

    def supply_changed(self) -> None:
        for address, chip in self._chips:
            chip.power_on(self._circuit.clock.now)
            self._circuit.bus.connect(address, chip, self.live)
        self._apply()

    def _apply(self) -> None:
        for index, (_, chip) in enumerate(self._chips):
            chip.outside = self._levels() >> 8 * index & 0xFF


class _OnShiftRegisters(Contacts):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._chain = HC165Chain()
        self._mask = (1 << (section["count"] + 7) // 8 * 8) - 1  # whole chips
        self._load = self._circuit.net(section["load"])
        self._clock = self._circuit.net(section["clock"])
        self._data = self._circuit.net(section["data"])
        self._load.watchers.append(self._follow_pins)
        self._clock.watchers.append(self._follow_pins)

    def _apply(self) -> None:
        self._chain.set_inputs(self._levels() & self._mask)
        self._follow_pins()

    def _follow_pins(self) -> None:
        self._chain.set_pins(self._load.level or 0, self._clock.level or 0)
        self._data.force(self._chain.output() if self.live else None)


_DRIVERS = {"gpio": _OnPins, "pcf8574": _OnExpanders, "74hc165": _OnShiftRegisters}


def wire_contacts(circuit: Circuit, name: str) -> Contacts:
    section = circuit.board.get(name)
    return _DRIVERS[section["driver"]](circuit, section) if section else Contacts(circuit, {})
