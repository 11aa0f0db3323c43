"""Builds the banks that only some boards have: shift registers, and outputs."""

import time

from machine import PWM, Pin, SoftSPI

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Config, I2c, OutputDriver
    from tocsin.drivers import hc165
    from tocsin.io import sampled, switches

_LOAD_DUTY = const(65_000)  # of 65536, so the pin is low for 20 µs


def open_chain(section: "Config") -> "hc165.Chain":
    from tocsin.drivers.hc165 import Chain

    active = int(section["active"] == "high")
    load = Pin(section["load"], Pin.OUT, value=1)
    clock = Pin(section["clock"], Pin.OUT, value=1)
    data = Pin(section["data"], Pin.IN, Pin.PULL_DOWN if active else Pin.PULL_UP)
    spi = SoftSPI(500_000, polarity=1, firstbit=SoftSPI.LSB, sck=clock, mosi=clock, miso=data)
    return Chain(load, spi, section["count"], active, section.get("end_check", False))


def sample_chain(section: "Config") -> "tuple[Pin, sampled.Sampler]":
    """For an rp2, whose timers cannot interrupt a garbage collection. Its pins can."""
    from tocsin.io.sampled import SAMPLES_HZ, Sampler

    sampler = Sampler(open_chain(section), time.ticks_us)
    load = Pin(section["load"])
    PWM(load, freq=SAMPLES_HZ, duty_u16=_LOAD_DUTY)
    return load, sampler


def open_outputs(sections: "list[Config]", bus: "I2c | None") -> "switches.Switches":
    from tocsin.io.switches import Bank, Switches

    banks = []
    for section in sections:
        active = int(section["active"] == "high")
        banks += [Bank(driver, active) for driver in _drivers(section, active, bus)]
    return Switches(banks)


def _drivers(section: "Config", active: int, bus: "I2c | None") -> "list[OutputDriver]":
    if section["driver"] == "gpio":
        from tocsin.io.switches import PinOutputs

        return [PinOutputs([Pin(number, Pin.OUT, value=active ^ 1) for number in section["pins"]])]
    if section["driver"] == "74hc595":
        from tocsin.drivers.hc595 import ShiftedOutputs

        enable = Pin(section["enable"], Pin.OUT, value=1)
        data, clock, latch = (
            Pin(section[key], Pin.OUT, value=0) for key in ("data", "clock", "latch")
        )
        return [ShiftedOutputs(data, clock, latch, enable, section["count"])]
    from tocsin.drivers.expanders import ExpanderOutputs

    assert bus
    return [ExpanderOutputs(bus, section["driver"], address) for address in section["addresses"]]
