"""What each type of instrument offers to a panel that watches it, and the line that it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from tocsin.poller.codes import LONG, SIGNED, TEMPERATURE

Request = tuple[int, int, int]  # function, register, count


@dataclass(frozen=True)
class Source:
    """A number in an instrument's reply."""

    request: Request
    word: int = 0
    format: int = 0
    scale: Fraction = Fraction(1)
    invalid: tuple[int, ...] = ()  # counts that mean "no reading"

    def scaled(self, scale: Fraction) -> "Source":
        return replace(self, scale=self.scale * scale)

    def counts(self) -> range:
        size = 1 << (32 if self.format & LONG else 16)
        return range(-size // 2, size // 2) if self.format & SIGNED else range(size)


@dataclass(frozen=True)
class Type:
    name: str
    title: str
    addresses: range
    tables: Mapping[str, int]  # of registers, with the function that reads each
    status: Source | None = None
    bits: Mapping[str, int] = field(default_factory=dict)  # masks of the status
    values: Mapping[str, Source] = field(default_factory=dict)
    line: Mapping[str, Sequence[str | int]] = field(default_factory=dict)  # what it can be set to


_BAUDS = (1200, 2400, 4800, 9600, 19200, 38400)
_PROBES = (3, 0x200, 3)  # and the decimal point
_MEASUREMENT = (0, 0, 3)

TLY = Type(
    "tly",
    "a TLY",
    range(1, 256),
    {"holding": 3},
    Source((3, 0x207, 1)),
    {
        "high": 0x40,
        "low": 0x80,
        "door": 0x100,
        "input": 0x200,
        "pr1 over": 0x02,
        "pr1 under": 0x04,
        "pr1 fault": 0x06,
        "pr2 over": 0x08,
        "pr2 under": 0x10,
        "pr2 fault": 0x18,
        "start delay": 0x20,
    },
    {f"pr{n + 1}": Source(_PROBES, n, SIGNED | TEMPERATURE, Fraction(1, 10)) for n in range(2)},
    {"baud": _BAUDS, "parity": ("none",), "stop": (1,)},
)
PW20I = Type(
    "pw20i",
    "a PW20i",
    range(32),
    {},
    Source(_MEASUREMENT, 2),
    {
        "limit 1": 0x10,
        "limit 2": 0x20,
        "overload": 0x07,
        "net overload": 0x01,
        "gross overload": 0x02,
        "adc overload": 0x04,
    },
    {"weight": Source(_MEASUREMENT, 0, SIGNED | LONG)},
    {"baud": _BAUDS, "parity": ("none", "even"), "stop": (1,)},
)
MODBUS = Type("modbus", "a Modbus server", range(1, 248), {"holding": 3, "input": 4})

TYPES = {it.name: it for it in (TLY, PW20I, MODBUS)}
