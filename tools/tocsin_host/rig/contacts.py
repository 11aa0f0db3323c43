"""A bank of contacts, alarm inputs or front keys, and the three ways to wire one."""

from tocsin_host.chips.banks import bank_size, banks_of, chip_size
from tocsin_host.chips.expanders import EXPANDERS
from tocsin_host.chips.hc165 import HC165Chain
from tocsin_host.rig.circuit import Circuit, Part, active_level

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WITHOUT_BIT_7 = 14  # the inputs of an MCP23017


class Contacts(Part):
    """On its own, a bank that is wired to nothing."""

    def __init__(self, circuit: Circuit, section: "dict[str, Any]") -> None:
        self.closed = 0  # bit 0 is the first contact
        self.count = bank_size(section, "inputs")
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
        self._size = chip_size(section["driver"], "inputs")
        self._chips = [(it, EXPANDERS[section["driver"]]()) for it in section["addresses"]]
        for _, chip in self._chips:
            chip.on_breach = self._circuit.complain

    def supply_changed(self) -> None:
        for address, chip in self._chips:
            chip.power_on(self._circuit.clock.now)
            self._circuit.bus.connect(address, chip, self.live)
        self._apply()

    def _apply(self) -> None:
        for index, (_, chip) in enumerate(self._chips):
            levels = self._levels() >> self._size * index
            if self._size == _WITHOUT_BIT_7:
                levels = levels & 0x7F | (levels >> 7) << 8
            chip.outside = levels & 0xFFFF


class _OnShiftRegisters(Contacts):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._chain = HC165Chain(self.count, self._active if section.get("end_check") else 0)
        self._circuit.chains[section["clock"], section["data"]] = self._shift
        self._load = self._circuit.net(section["load"])
        self._clock = self._circuit.net(section["clock"])
        self._data = self._circuit.net(section["data"])
        self._load.watchers.append(self._follow_pins)
        self._clock.watchers.append(self._follow_pins)

    def _apply(self) -> None:
        self._chain.set_inputs(self._levels())
        self._follow_pins()

    def _shift(self, count: int) -> bytes:
        if not self.live:
            return (b"\xff" if self._data.level else b"\x00") * count
        data = self._chain.shift_bytes(count)
        self._follow_pins()
        return data

    def _follow_pins(self) -> None:
        self._chain.set_pins(self._load.level or 0, self._clock.level or 0)
        self._data.force(self._chain.output() if self.live else None)


_DRIVERS = {"gpio": _OnPins, "74hc165": _OnShiftRegisters}


def wire_contacts(circuit: Circuit, name: str) -> list[Contacts]:
    """The banks of `inputs` or `keys`, and at least one."""
    sections = banks_of(circuit.board, name)
    banks = [_DRIVERS.get(it["driver"], _OnExpanders)(circuit, it) for it in sections]
    return banks or [Contacts(circuit, {})]
