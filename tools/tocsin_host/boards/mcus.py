"""What each microcontroller's pins can do, under MicroPython."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

# Whether a pin can carry a signal ("tx", "sda", ...) of the UART or I2C unit with that number.
Routing = Callable[[str, int, int], bool]


@dataclass(frozen=True)
class Mcu:
    title: str  # as in os.uname().machine
    pin_prefix: str
    archs: tuple[str, ...]
    pins: frozenset[int]
    uarts: tuple[int, ...]
    routes: Routing
    i2c_units: tuple[int, ...] = (0, 1)
    repl_uart: int | None = None
    reserved: Mapping[int, str] = field(default_factory=dict)  # pin: what has it
    input_only: frozenset[int] = frozenset()
    # Strapping pins are pulled or toggled during reset, so none may be an output. Those that
    # decide how the chip boots may not be inputs either: the plant would set their level.
    straps: frozenset[int] = frozenset()
    boot_straps: Mapping[int, str] = field(default_factory=dict)  # pin: what it selects

    def pin_name(self, pin: int) -> str:
        return f"{self.pin_prefix}{pin}"


def _rp2040_routes(signal: str, unit: int, pin: int) -> bool:
    """Pins come in groups of four: TX, RX, CTS, RTS of a UART; SDA, SCL of I2C0, then of I2C1."""
    if signal in ("sda", "scl"):
        return pin % 4 == 2 * unit + (signal == "scl")
    return (pin + 4) // 8 % 2 == unit and pin % 4 == (signal == "rx")


def _rp2350_routes(signal: str, unit: int, pin: int) -> bool:
    """As the RP2040, but the CTS and RTS pins can be TX and RX too."""
    return _rp2040_routes(signal, unit, pin & ~2 if signal in ("tx", "rx") else pin)


def _matrix_routes(_signal: str, _unit: int, _pin: int) -> bool:
    """The ESP32's GPIO matrix takes any signal to any pin."""
    return True


MCUS = {
    "rp2040": Mcu(
        title="RP2040",
        pin_prefix="GP",
        archs=("armv6m",),
        pins=frozenset(range(30)),
        uarts=(0, 1),
        routes=_rp2040_routes,
    ),
    "rp2350": Mcu(
        title="RP2350",
        pin_prefix="GP",
        archs=("armv7m", "armv7emsp", "rv32imc"),
        pins=frozenset(range(30)),  # the RP2350A, as on the Pico 2
        uarts=(0, 1),
        routes=_rp2350_routes,
    ),
    "esp32": Mcu(
        title="ESP32",
        pin_prefix="GPIO",
        archs=("xtensawin",),
        pins=frozenset(range(40)) - {20, 24, 28, 29, 30, 31},
        uarts=(0, 1, 2),
        routes=_matrix_routes,
        repl_uart=0,
        reserved={
            **dict.fromkeys((1, 3), "the REPL's UART"),
            **dict.fromkeys(range(6, 12), "the flash memory"),
        },
        input_only=frozenset(range(34, 40)),
        straps=frozenset({0, 2, 5, 12, 15}),
        boot_straps={0: "the boot mode", 2: "the boot mode", 12: "the flash voltage"},
    ),
    "esp32s3": Mcu(
        title="ESP32-S3",
        pin_prefix="GPIO",
        archs=("xtensawin",),
        pins=frozenset(range(49)) - {22, 23, 24, 25},
        uarts=(0, 1, 2),
        routes=_matrix_routes,
        repl_uart=0,
        reserved={
            **dict.fromkeys((19, 20), "USB"),
            **dict.fromkeys(range(26, 33), "the flash memory"),
            **dict.fromkeys((43, 44), "the REPL's UART"),
        },
        straps=frozenset({0, 3, 45, 46}),
        boot_straps={0: "the boot mode", 45: "the flash voltage", 46: "the boot mode"},
    ),
}
