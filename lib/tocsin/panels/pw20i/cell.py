"""The load cell itself, which its lines share: the settings, the chain and the error register."""

from tocsin.core.events import ALARM_OFF, ALARM_ON
from tocsin.core.signals import UNSET
from tocsin.panels.pw20i.chain.chain import Chain
from tocsin.panels.pw20i.chain.status import (
    CONVERTER_OVER,
    GROSS_OVER,
    LIMIT_1,
    LIMIT_2,
    NET_OVER,
)
from tocsin.panels.pw20i.memory import MOST_CHANGES, Memory
from tocsin.panels.pw20i.values import LDW, factory
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.kit import Kit
    from tocsin.panels.pw20i.link import CellLink
    from tocsin.panels.pw20i.output import Output

# The bits of ESR.
DEVICE_ERROR = const(8)
EXECUTION_ERROR = const(16)
COMMAND_ERROR = const(32)

OVER = NET_OVER | GROSS_OVER | CONVERTER_OVER

_ALARMS = (LIMIT_1, LIMIT_2, OVER)  # numbered from 1 in the event log
_WATCHED = LIMIT_1 | LIMIT_2 | OVER


class Cell:
    def __init__(self, kit: "Kit") -> None:
        self.kit = kit
        self.values = factory()
        self.memory = Memory(kit, self.values)
        self.chain = Chain(self.values)
        self.signals, self._sensor = kit.wiring.open_signals(1)
        self.serial_number: int = kit.settings["serial_number"]
        self.links: list[CellLink] = []
        self.outputs: list[Output] = []
        self.errors = 0  # ESR
        self.unlocked = False
        self.dead_load = 0  # LDW, which comes into force with the next LWT
        self.void = False  # no weight can be trusted
        self._ticks_us = kit.wiring.ticks_us
        self._sensed = UNSET if self._sensor else 0
        self._alarms = 0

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

    def retune(self) -> None:
        for link in self.links:
            link.detuned = True

    def check(self) -> None:
        memory = self.memory
        memory.watch()
        self.void = memory.changes == MOST_CHANGES or memory.miscalibrated()
        if not memory.usable():
            self.errors |= DEVICE_ERROR

    def input_high(self) -> int:
        return self.kit.wiring.inputs.debouncer.levels() & 1

    def take_input(self) -> None:
        self.chain.set_input(self.input_high() == 1)

    def sense(self) -> None:
        if self._sensor:
            self._sensed = self._sensor.read(self._ticks_us())

    def measure(self) -> None:
        """Catch up with the clock, and hand each new value to the outputs that run."""
        self.sense()
        chain = self.chain
        load = self.signals.values[0]
        chain.advance(self._ticks_us(), self._sensed if load == UNSET else load)
        while chain.waiting:
            entry = chain.take()
            if entry & _WATCHED != self._alarms:
                self._record(entry & _WATCHED)
            for output in self.outputs:
                if output.left:
                    output.offer(entry >> 8, entry & 0xFF)

    def _record(self, alarms: int) -> None:
        number = 0
        for bits in _ALARMS:
            number += 1
            if bool(alarms & bits) != bool(self._alarms & bits):
                self.kit.recorder.record(ALARM_ON if alarms & bits else ALARM_OFF, number)
        self._alarms = alarms
