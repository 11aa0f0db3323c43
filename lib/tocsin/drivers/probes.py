"""Temperature probes on the ADC. Each goes from its pin to ground, under a resistor from 3.3 V.

A level is the pin's share of the supply, from 0 to 65535. The data sheets' resistances are turned
into levels once, so that a reading takes only small integers.
"""

from array import array

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

OUT_OF_RANGE = const(1_000_000)
FULL = const(0xFFFF)

_COLDEST = const(-50_000)
_NTC_STEP = const(5000)
_PTC_STEP = const(10_000)
_SAMPLES = const(4)

# fmt: off
_NTC_OHMS = (  # 103AT-2, to 110 °C
    329500, 247700, 188500, 144100, 111300, 86430, 67770, 53410, 42470, 33900, 27280,
    22050, 17960, 14690, 12090, 10000, 8313, 6940, 5827, 4911, 4160, 3536,
    3020, 2588, 2228, 1924, 1668, 1451, 1266, 1108, 973, 857, 758,
)
_PTC_OHMS = (  # KTY81-121, to 150 °C
    510, 562, 617, 677, 740, 807, 877, 951, 1029, 1111, 1196,
    1286, 1378, 1475, 1575, 1679, 1786, 1896, 2003, 2103, 2189,
)
# fmt: on


class Probes:
    """`levels` reads each pin. The converter is trusted only from `lowest` to `highest`."""

    def __init__(
        self,
        levels: "Sequence[Callable[[], int]]",
        ohms: int,
        lowest: int = 0,
        highest: int = FULL,
    ) -> None:
        self._levels = levels
        self._lowest = lowest
        self._highest = highest
        # Both rise with the temperature: an NTC's levels are kept upside down.
        self._ntc = array("H", [FULL * ohms // (ohms + probe) for probe in _NTC_OHMS])
        self._ptc = array("H", [FULL * probe // (ohms + probe) for probe in _PTC_OHMS])

    def read(self, index: int, ntc: bool) -> int:
        """Thousandths of a °C, or ±`OUT_OF_RANGE`. An open NTC seems cold, and an open PTC hot."""
        level = FULL  # a probe without a pin is an open one
        if index < len(self._levels):
            sample = self._levels[index]
            level = 0
            for _ in range(_SAMPLES):
                level += sample()
            level //= _SAMPLES
        if level < self._lowest:
            level = 0
        elif level > self._highest:
            level = FULL
        if ntc:
            return _interpolate(self._ntc, FULL - level, _NTC_STEP)
        return _interpolate(self._ptc, level, _PTC_STEP)


def _interpolate(table: "array[int]", level: int, step: int) -> int:
    low = 0
    high = len(table) - 1
    if level < table[low]:
        return -OUT_OF_RANGE
    if level > table[high]:
        return OUT_OF_RANGE
    while high - low > 1:
        middle = (low + high) >> 1
        if level < table[middle]:
            high = middle
        else:
            low = middle
    return _COLDEST + low * step + (level - table[low]) * step // (table[high] - table[low])
