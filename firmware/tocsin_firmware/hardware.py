"""A board's drivers, and the care that they need while the panel runs."""

import time

from machine import UART, Pin, disable_irq, enable_irq

from tocsin.core.ticks import reported
from tocsin.core.viper import const
from tocsin.drivers.pins import Output
from tocsin.io import serial
from tocsin_firmware.bus import Bus

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from machine import Timer

    from tocsin.core.interfaces import (
        BeforeTransfer,
        Clock,
        ClockChip,
        Config,
        LcdWires,
        Memory,
        Port,
        Switch,
    )
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keypad
    from tocsin.io.switches import Switches
    from tocsin.modbus.signals import Signals

_PARITIES = {"none": None, "even": 0, "odd": 1}
_LONGEST_START_MS = const(5000)  # later than this, the ticks have run on through a soft reset
BOTH_EDGES = Pin.IRQ_RISING | Pin.IRQ_FALLING


class Hardware:
    """The `Wiring` of a board, once `assemble` has given it its drivers."""

    outputs: "Switches | None" = None
    relay: "Switch"
    buzzer: "Switch"
    healthy: "Switch"
    inputs: "Inputs"
    keypad: "Keypad"
    lcd: "LcdWires"
    memory: "Memory"
    clock_chip: "ClockChip | None" = None
    timer: "Timer"  # if any inputs are polled

    def __init__(self, board: "Config", root: str) -> None:
        self.chip: str = board["chip"]
        self.root = root
        self.board = board
        self._release_serial: Callable[[], None] = lambda: None
        self.ticks_us: Clock = time.ticks_us
        self.ticks_ms: Clock = time.ticks_ms
        self.started_us = _boot_tick(time.ticks_ms(), time.ticks_us())
        self.before_transfer: BeforeTransfer = {}
        self.bus = Bus(board, self.before_transfer) if "i2c" in board else None
        self.ports: dict[str, Port] = {}
        self.interrupts: list[tuple[Pin, Callable[[Pin], None], int]] = []  # with their triggers
        self._hooked = 0  # the last of them

    def poll_while_loading(self, timer: "Timer") -> None:
        """For a timer, which stands in for the tasks until the first of them has run."""
        if reported:
            timer.deinit()
        else:
            self.inputs.poll()

    def recover(self) -> None:
        """Mend a stuck bus, a lost interrupt and the outputs. Call it several times a second."""
        if self.bus:
            self.bus.recover()
        if self.interrupts:
            self.hook_next()
        if self.outputs:
            self.outputs.refresh()

    def stop(self) -> None:
        """Drop what says that all is well, before the board is left to mpremote."""
        self.healthy.set(False)
        if self.outputs:
            self.outputs.stop()
        self.free_lines()

    def free_lines(self) -> None:
        """Turn every RS-485 driver off, or it could block a shared line for good."""
        for name in ("serial", "rs485"):
            if "enable" in self.board.get(name, ()):
                Pin(self.board[name]["enable"], Pin.OUT, value=0)

    def output_line(self, index: int) -> Output | None:
        section = self.board["inputs"]
        section = section[0] if isinstance(section, list) else section
        if section["active"] == "high" or index >= len(section.get("pins", ())):
            return None
        try:
            return Output(Pin(section["pins"][index], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1), 0)
        except ValueError:  # one of the ESP32's bare inputs
            return None

    def reopen_serial(self, name: str, settings: "Config") -> "Port":
        if name == "serial":  # whose pins may be an I2C target's
            self._release_serial()
        return self.open_port(name, settings)

    def open_target(self, address: int) -> "Port | None":
        from tocsin_firmware.target import open_target

        port = open_target(self.board, address, self._release_serial)
        if port:
            self._release_serial = port.close
        return port

    def open_signals(self, count: int) -> "tuple[Signals, Any]":
        from tocsin_firmware.sensors import open_signals

        return open_signals(self.board, count)

    def open_port(self, name: str, settings: "Config") -> "Port":
        wiring = self.board[name]
        rp2 = self.board["chip"].startswith("rp")
        uart: Any = _uart(wiring, settings, rp2)  # the stubs do not know `hard`
        if name == "serial":
            self._release_serial = uart.deinit
        if "enable" in wiring:
            port: serial.SerialPort
            port = half_duplex = serial.HalfDuplexPort(
                uart, Pin(wiring["enable"], Pin.OUT, value=0), time.ticks_us, settings
            )
            if self.bus:
                self.bus.half_duplex_ports[name] = half_duplex
        else:
            port = serial.SerialPort(uart)
        if settings["protocol"] == "modbus" and rp2:
            handler = port.idle_handler(time.ticks_us, settings["baud"])
            uart.irq(handler, UART.IRQ_RXIDLE, hard=True)
        return port

    def hook_next(self) -> None:
        """In turn and for ever: MicroPython unhooks a handler that finds the stack full."""
        self._hooked = (self._hooked + 1) % len(self.interrupts)
        pin, handler, trigger = self.interrupts[self._hooked]
        state = disable_irq()
        pin.irq(handler, trigger, hard=True)
        if trigger == BOTH_EDGES:
            handler(pin)  # in case it has changed unseen
        enable_irq(state)


def _boot_tick(now_ms: "Any", now_us: "Any") -> int:
    return 0 if now_ms < _LONGEST_START_MS else int(now_us)


def _uart(wiring: "Config", settings: "Config", rp2: bool) -> UART:
    # An ESP32 blocks when its buffer is full, and there a write of one byte takes 36. A panel may
    # queue such writes; Modbus sends one frame at a time.
    margin = 1 if rp2 else 37 if settings["protocol"] == "panel" else 4
    return UART(
        wiring["uart"],
        baudrate=settings["baud"],
        bits=8,
        parity=_PARITIES[settings["parity"]],
        stop=settings["stop"],
        tx=Pin(wiring["tx"]),
        rx=Pin(wiring["rx"]),
        rxbuf=serial.receive_buffer(settings),
        txbuf=serial.SEND_BUFFER * margin,
        timeout=0,
        timeout_char=0,
    )
