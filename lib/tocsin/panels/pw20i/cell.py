"""The load cell itself, which its lines share: the settings, the chain and the error register."""

from tocsin.alarms.engine import INSTRUMENT
from tocsin.alarms.events import NOW
from tocsin.core.viper import const
from tocsin.modbus.signals import UNSET
from tocsin.panels.pw20i.measuring import LIMIT_1, LIMIT_2, OVER, Chain
from tocsin.panels.pw20i.memory import MOST_CHANGES, Memory
from tocsin.panels.pw20i.values import IMD, LDW, factory

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels import Device
    from tocsin.panels.pw20i.link import CellLink
    from tocsin.panels.pw20i.output import Output

# The bits of ESR.
DEVICE_ERROR = const(8)
EXECUTION_ERROR = const(16)
COMMAND_ERROR = const(32)

_ALARMS = (LIMIT_1, LIMIT_2, OVER)  # the bits of the status, for each alarm from number 1
_WATCHED = LIMIT_1 | LIMIT_2 | OVER


class Cell:
    def __init__(self, device: "Device") -> None:
        self.device = device
        self.values = factory()
        self.memory = Memory(device, self.values)
        self.chain = Chain(self.values)
        self.engine = device.open_alarms(len(_ALARMS) + 1)
        self.signals, self._sensor = device.wiring.open_signals(1)
        self.serial_number: int = device.settings["serial_number"]
        self.links: list[CellLink] = []
        self.outputs: list[Output] = []
        self.errors = 0  # ESR
        self.unlocked = False
        self.dead_load = 0  # LDW, which comes into force with the next LWT
        self.void = False  # no weight can be trusted
        self._inputs = device.wiring.inputs
        self._ticks_us = device.wiring.ticks_us
        self._sensed = UNSET if self._sensor else 0
        self._watched = 0  # those bits of the last value's status

    def restart(self) -> None:
        """Power-on and RES."""
        self.memory.load()
        self.unlocked = False
        self.errors = DEVICE_ERROR if self.memory.damaged() else 0
        self.begin()
        for link in self.links:
            link.restart(link is self.links[-1])

    def begin(self) -> None:
        """Measure afresh, with settings that have all been loaded."""
        self.dead_load = self.values[LDW]
        self.chain.restart()
        self.take_input()
        self.check()

    def note_line_change(self) -> None:
        for link in self.links:
            link.line_changed = True

    def check(self) -> None:
        """Follow the state of the stored settings, in the error register and the alarms."""
        memory = self.memory
        memory.watch()
        void = memory.changes == MOST_CHANGES or memory.miscalibrated()
        if void != self.void:
            self.void = void
            self._raise_alarms()
        if not memory.usable():
            self.errors |= DEVICE_ERROR

    def input_high(self) -> int:
        return self._inputs.levels() & 1

    def take_input(self) -> None:
        """To the trigger, IN1 is high from its first edge until it has come to rest low."""
        self.chain.set_input((self._inputs.levels() | self._inputs.restless()) & 1 == 1)

    def sense(self) -> None:
        if self._sensor:
            load = self._sensor.read(self._ticks_us())
            self._sensed = UNSET if load is None else load

    def measure(self) -> None:
        """Catch up with the clock, and hand each new value to the outputs that run."""
        self.sense()
        chain = self.chain
        load = self.signals.values[0]
        chain.advance(self._ticks_us(), self._sensed if load == UNSET else load)
        while chain.waiting:
            entry = chain.take()
            if entry & _WATCHED != self._watched:
                self._watched = entry & _WATCHED
                self._raise_alarms()
            for output in self.outputs:
                if output.left:
                    output.offer(entry >> 8, entry & 0xFF)
        if self.values[IMD]:
            self.take_input()

    def _raise_alarms(self) -> None:
        status = self._watched | (OVER if self.void else 0)
        for index in range(len(_ALARMS)):
            self.engine.report(index + 1, INSTRUMENT, status & _ALARMS[index] != 0, NOW)
