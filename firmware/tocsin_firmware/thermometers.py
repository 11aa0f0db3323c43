"""Builds the probes' driver on this chip's ADC."""

import machine

from tocsin.core.viper import const
from tocsin.drivers.probes import FULL, Probes

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tocsin.core.interfaces import Config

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
