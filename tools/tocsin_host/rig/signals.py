"""The analogue side of the plant: what an instrument measures."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def _temperature(label: str, value: float) -> "dict[str, Any]":
    return {"label": label, "value": value, "min": -70, "max": 170, "step": 0.1, "unit": "°C"}


_LOAD = {"label": "Load", "value": 0, "min": -2, "max": 2, "step": 0.001, "unit": "× nominal"}

# By panel: the firmware's counts to a unit, and the signals in its order.
_SIGNALS = {
    "tly": (1000, (("pr1", _temperature("Room", 4)), ("pr2", _temperature("Evaporator", -5)))),
    "pw20i": (1_000_000, (("load", _LOAD),)),
}


class Signals:
    """With a `sensor`, given the index and the value, they reach the firmware through its chips.

    Otherwise it finds them in `values`, as `machine.signals`.
    """

    def __init__(self, panel: str, sensor: "Callable[[int, float], None] | None" = None) -> None:
        self._scale, signals = _SIGNALS.get(panel, (1, ()))
        self._names = [name for name, _ in signals]
        self._state = {name: dict(signal) for name, signal in signals}
        self._sensor = sensor
        self.values = None if sensor else array("i", [0] * len(signals))
        for name in self._names:
            self.set(name, self._state[name]["value"])

    def set(self, name: str, value: float) -> None:
        if name not in self._names:
            raise KeyError(name)
        signal = self._state[name]
        if not signal["min"] <= value <= signal["max"]:
            raise ValueError("%s goes from %s to %s" % (name, signal["min"], signal["max"]))
        signal["value"] = value
        if self._sensor:
            self._sensor(self._names.index(name), value)
        elif self.values:
            self.values[self._names.index(name)] = round(value * self._scale)

    def state(self) -> "dict[str, dict[str, Any]]":
        return {name: dict(signal) for name, signal in self._state.items()}
