"""The drivers of one board, as the firmware hands them to the device."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import Clock, ClockChip, Inputs, LcdWires, Memory, Port, Switch
    from tocsin.drivers.pins import Output
    from tocsin.drivers.rp2_i2c import QueuedI2c
    from tocsin.io.keys import Keypad
    from tocsin.io.signals import Signals


class Parts:
    ticks_us: "Clock"
    ticks_ms: "Clock"
    started_us: int  # the tick at which this boot began
    inputs: "Inputs"
    keypad: "Keypad"
    lcd: "LcdWires"
    memory: "Memory"
    queued: "QueuedI2c | None"  # the bus of those two, if it leaves the processor free
    clock_chip: "ClockChip | None"
    relay: "Output"
    buzzer: "Output"
    healthy: "Output"
    ports: "dict[str, Port]"  # those that are in use

    # The rest makes it a `Wiring`.

    def output_line(self, index: int) -> "Switch | None":
        raise NotImplementedError

    def reopen_serial(self, name: str, settings: "dict[str, Any]") -> "Port":
        raise NotImplementedError

    def open_signals(self, count: int) -> "tuple[Signals, Any]":
        raise NotImplementedError

    def open_target(self, address: int) -> "Port | None":
        raise NotImplementedError
