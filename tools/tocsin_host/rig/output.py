"""A load on one of the processor's pins, such as the relay."""

from tocsin_host.rig.circuit import Circuit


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
