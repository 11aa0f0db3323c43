"""MicroPython's `machine`, as far as the rp2 and esp32 ports share it, and a little of each."""

from tocsin_host.rig.processor import HARD_RESET, PWRON_RESET, WDT_RESET, Halted, Processor
from tocsin_host.rig.standins.adc import ADC
from tocsin_host.rig.standins.i2c import I2C
from tocsin_host.rig.standins.i2c_target import I2CTarget as _I2CTarget
from tocsin_host.rig.standins.pin import Pin
from tocsin_host.rig.standins.shifting import PWM, SoftSPI
from tocsin_host.rig.standins.uart import UART

__all__ = ["ADC", "I2C", "PWM", "PWRON_RESET", "RTC", "UART", "WDT", "WDT_RESET", "Pin", "SoftSPI"]

_LONGEST_WATCHDOG_MS = {"rp2040": 8388, "rp2350": 16777}
_WATCHDOG_CONTROL = {"rp2040": 0x40058000, "rp2350": 0x400D8000}
_WATCHDOG_ENABLE = 1 << 30


def __getattr__(name: str) -> object:
    """These depend on the rig, so they cannot be imported by name. No real port has `signals`."""
    if name == "signals":
        return Processor.current.circuit.signals
    if name == "I2CTarget" and Processor.current.has_i2c_target:
        return _I2CTarget
    raise AttributeError(name)


def reset() -> None:
    processor = Processor.current
    with processor:
        # The rp2 port resets itself through the watchdog.
        processor.reset(HARD_RESET if processor.is_esp32 else WDT_RESET)
        raise Halted


def disable_irq() -> int:
    """Nothing to do: here an interrupt can only come while the firmware waits."""
    return 0


def enable_irq(state: int) -> None:
    pass


def reset_cause() -> int:
    return Processor.current.reset_cause


class WDT:
    """There is one watchdog: making another sets a new time-out on it."""

    def __init__(self, number: int = 0, timeout: int = 5000) -> None:
        self._processor = processor = Processor.current
        with processor:
            longest = _LONGEST_WATCHDOG_MS.get(processor.circuit.chip, timeout)
            if timeout > longest:
                raise ValueError(f"timeout exceeds {longest}")
            processor.start_watchdog(timeout * 1000)

    def feed(self) -> None:
        self._processor.feed_watchdog()


class Timer:
    """It never fires. The firmware uses one only while it loads, which here takes no time."""

    def __init__(self, number: int, *, period: int, callback: object) -> None:
        if (number < 0) == Processor.current.is_esp32:
            raise ValueError("invalid Timer number")


class RTC:
    """Only the ESP32's user memory, which outlasts a reset but not a power cut."""

    def memory(self, data: bytes | None = None) -> bytes | None:
        processor = Processor.current
        with processor:
            if not processor.is_esp32:
                raise AttributeError("memory")
            if data is None:
                return bytes(processor.rtc_memory)
            processor.rtc_memory[:] = data
            return None


class _Memory:
    """Every word outlasts a reset but not a power cut, like the watchdog's scratch registers."""

    def __getitem__(self, address: int) -> int:
        return Processor.current.scratch.get(address, 0)

    def __setitem__(self, address: int, value: int) -> None:
        processor = Processor.current
        with processor:
            processor.scratch[address] = value & 0xFFFFFFFF
            is_control = address == _WATCHDOG_CONTROL.get(processor.circuit.chip)
            if is_control and not value & _WATCHDOG_ENABLE:
                processor.stop_watchdog()


mem32 = _Memory()
