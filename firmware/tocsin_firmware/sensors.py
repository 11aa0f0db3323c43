"""Builds what an instrument measures with: probes on this chip's ADC, or a load cell's HX711."""

import time

import machine
from machine import Pin, disable_irq, enable_irq

from tocsin.core.viper import const
from tocsin.drivers.hx711 import Hx711
from tocsin.drivers.probes import FULL, Probes
from tocsin.modbus.signals import Signals

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tocsin.core.interfaces import Config


def open_signals(board: "Config", count: int) -> "tuple[Signals, Any]":
    signals = Signals(count, getattr(machine, "signals", None))  # only the simulator has those
    driver = board["sensor"]["driver"] if "sensor" in board else None
    if driver == "probes":
        return signals, open_probes(board)
    if driver == "hx711":
        return signals, open_bridge(board["sensor"])
    return signals, None


_SUPPLY_MV = const(3300)
# An ESP32's ADC is flat towards both ends, where a broken probe would pass for a temperature.
_ESP32_LOWEST_MV = const(150)
_ESP32_HIGHEST_MV = const(2450)


def open_probes(board: "Config") -> Probes:
    sensor = board["sensor"]
    adc: Any = machine.ADC  # the two ports give it different methods
    pins = [machine.Pin(number) for number in sensor["pins"]]
    if not board["chip"].startswith("esp32"):
        # Its reference is the dividers' supply, so that voltage cancels out.
        return Probes([adc(pin).read_u16 for pin in pins], sensor["ohms"])
    return Probes(
        [_calibrated(adc(pin, atten=adc.ATTN_11DB).read_uv) for pin in pins],
        sensor["ohms"],
        _ESP32_LOWEST_MV * FULL // _SUPPLY_MV,
        _ESP32_HIGHEST_MV * FULL // _SUPPLY_MV,
    )


def _calibrated(read_uv: "Callable[[], int]") -> "Callable[[], int]":
    """Only microvolts go through the factory's calibration. They come in whole millivolts."""
    return lambda: read_uv() // 1000 * FULL // _SUPPLY_MV


_POWER_DOWN_US = const(100)


def open_bridge(sensor: "Config") -> Hx711:
    # A restart in the middle of a reading leaves the chip out of step. Powering it down resets it.
    clock = Pin(sensor["clock"], Pin.OUT, value=1)
    time.sleep_us(_POWER_DOWN_US)
    clock.value(0)
    data = Pin(sensor["data"], Pin.IN, Pin.PULL_UP)
    rate = sensor.get("rate", 10)
    return Hx711(clock, data, sensor["sensitivity"], rate, disable_irq, enable_irq)
