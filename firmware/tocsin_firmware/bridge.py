"""Builds the driver of a load cell's HX711."""

import time

from machine import Pin, disable_irq, enable_irq

from tocsin.core.viper import const
from tocsin.drivers.hx711 import Hx711

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Config

_POWER_DOWN_US = const(100)


def open_bridge(sensor: "Config") -> Hx711:
    # A restart in the middle of a reading leaves the chip out of step. Powering it down resets it.
    clock = Pin(sensor["clock"], Pin.OUT, value=1)
    time.sleep_us(_POWER_DOWN_US)
    clock.value(0)
    data = Pin(sensor["data"], Pin.IN, Pin.PULL_UP)
    rate = sensor.get("rate", 10)
    return Hx711(clock, data, sensor["sensitivity"], rate, disable_irq, enable_irq)
