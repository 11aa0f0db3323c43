"""The display module, behind a PCF8574 or straight on the processor's pins."""

from tocsin_host.chips import rom
from tocsin_host.chips.expanders import PCF8574
from tocsin_host.chips.garbage import Garbage
from tocsin_host.chips.hd44780 import HD44780, RS, E
from tocsin_host.rig.circuit import Circuit, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BACKLIGHT = 0x08


class Display(Part):
    def __init__(self, circuit: Circuit, size: str) -> None:
        section = circuit.board["lcd"]
        self._circuit = circuit
        self._lcd = HD44780(size, circuit.complain, section.get("fluorescent", False))
        self._lcd.on_draw = lambda address, code: circuit.record("lcd", [address, code])
        self._wire(section)

    def state(self) -> "dict[str, Any]":
        codes, glyphs, cursor = self._lcd.codes(), self._lcd.glyphs(), self._lcd.cursor()
        return {
            "lines": [rom.decode(row, glyphs) for row in codes],
            "codes": [list(row) for row in codes],
            "glyphs": [list(rows) for rows in glyphs],
            "cursor": cursor and {"row": cursor[0], "column": cursor[1], "style": cursor[2]},
            "backlight": self.live and self._lit(),
            "brightness": self._lcd.brightness,
        }

    def glitch(self, nibble: int) -> None:
        self._lcd.strobe(self._circuit.clock.now, nibble << 4)

    def scramble_glyphs(self, seed: int) -> None:
        garbage = Garbage(seed)
        self._lcd.cgram[:] = bytes([garbage.below(32) for _ in self._lcd.cgram])

    def _wire(self, section: "dict[str, Any]") -> None:
        raise NotImplementedError

    def _lit(self) -> bool:
        raise NotImplementedError


class Backpack(PCF8574):
    """P0 RS, P1 RW, P2 E, P3 backlight, P4 to P7 data."""

    def __init__(self, lcd: HD44780) -> None:
        super().__init__()
        self._lcd = lcd

    def power_on(self, now: int) -> None:
        super().power_on(now)
        self._lcd.power_on(now, self.latch)

    def write(self, now: int, byte: int) -> None:
        self.latch = byte
        self._lcd.set_pins(now, byte)

    def read(self, count: int) -> bytes:
        data = self._lcd.data_out()
        self.outside = 0xFF if data is None else data | 0x0F
        return super().read(count)


class _OnExpander(Display):
    def _wire(self, section: "dict[str, Any]") -> None:
        self._address = section["address"]
        self._backpack = Backpack(self._lcd)

    def supply_changed(self) -> None:
        self._backpack.power_on(self._circuit.clock.now)
        self._circuit.bus.connect(self._address, self._backpack, self.live)

    def _lit(self) -> bool:
        return bool(self._backpack.latch & _BACKLIGHT)


class _OnPins(Display):
    def _wire(self, section: "dict[str, Any]") -> None:
        net = self._circuit.net
        self._backlight = net(section["backlight"]) if "backlight" in section else None
        self._wires = [(net(section["rs"]), RS), (net(section["e"]), E)]
        self._wires += [(net(pin), 0x10 << bit) for bit, pin in enumerate(section["data"])]
        for wire, _ in self._wires:
            wire.watchers.append(self._follow_pins)

    def supply_changed(self) -> None:
        self._lcd.power_on(self._circuit.clock.now, self._pins())

    def _lit(self) -> bool:
        return self._backlight is None or self._backlight.driven == 1

    def _pins(self) -> int:
        return sum([bit for wire, bit in self._wires if wire.level])

    def _follow_pins(self) -> None:
        if self.live:
            self._lcd.set_pins(self._circuit.clock.now, self._pins())


def wire_display(circuit: Circuit, size: str) -> Display:
    wiring = {"pcf8574": _OnExpander, "gpio": _OnPins}[circuit.board["lcd"]["driver"]]
    return wiring(circuit, size)
