"""Temperature probes in their dividers. The curves are equations, unlike the driver's tables."""

from math import exp, log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tocsin_host.rig.circuit import Circuit

KINDS = ("ntc", "ptc", "open", "short")

_KELVIN = 273.15
_NTC_POINTS = ((-50, 329_500), (0, 27_280), (50, 4160), (110, 757.6))  # of a 103AT-2


def ntc_ohms(celsius: float) -> float:
    """After Steinhart and Hart: ln R is a cubic in 1/T, here the one through four points."""
    total = 0.0
    for known, ohms in _NTC_POINTS:
        term = log(ohms)
        for other, _ in _NTC_POINTS:
            if other != known:
                origin = 1 / (other + _KELVIN)
                term *= (1 / (celsius + _KELVIN) - origin) / (1 / (known + _KELVIN) - origin)
        total += term
    return exp(total)


def ptc_ohms(celsius: float) -> float:
    """A KTY81-121: a parabola, which flattens above 100 °C."""
    rise = celsius - 25
    flattening: float = 3.42e-8 * max(0.0, celsius - 100) ** 3.7
    return 990 * (1 + 7.874e-3 * rise + 1.874e-5 * rise * rise - flattening)


class Probes:
    """Keeps `circuit.analogue` up to date. Each probe is an NTC until another is fitted."""

    def __init__(self, circuit: "Circuit") -> None:
        self._analogue = circuit.analogue
        self._pins: list[int] = circuit.board["sensor"]["pins"]
        self._series: int = circuit.board["sensor"]["ohms"]
        self._kinds = ["ntc", "ntc"]
        self._celsius = [25.0, 25.0]

    def set(self, index: int, celsius: float) -> None:
        self._celsius[index] = celsius
        if index < len(self._pins):
            self._analogue[self._pins[index]] = round(self._share(index) * 1_000_000)

    def fit(self, index: int, kind: str) -> None:
        if kind not in KINDS:
            raise ValueError("a probe is " + ", ".join(KINDS))
        self._kinds[index] = kind
        self.set(index, self._celsius[index])

    def _share(self, index: int) -> float:
        kind = self._kinds[index]
        if kind in ("open", "short"):
            return float(kind == "open")
        ohms = (ntc_ohms if kind == "ntc" else ptc_ohms)(self._celsius[index])
        return ohms / (ohms + self._series)
