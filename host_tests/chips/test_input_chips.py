"""The PCF8574 and 74HC165 models against their data sheets."""

from tocsin_host.chips.expanders import PCF8574
from tocsin_host.chips.hc165 import HC165Chain


def test_a_pcf8574_pin_is_an_input_only_while_written_high():
    chip = PCF8574()
    chip.outside = 0xFE
    assert chip.read(2) == b"\xfe\xfe"
    chip.write(0, 0x0F)
    assert chip.read(1) == b"\x0e"


def test_a_74hc165_has_its_first_bit_out_before_any_clock():
    chain = HC165Chain()
    chain.set_inputs(0b1101)
    for load, clock in ((0, 0), (0, 1), (0, 0), (1, 0)):  # the clock does nothing while loading
        chain.set_pins(load, clock)
    chain.set_inputs(0)
    bits = []
    for _ in range(4):
        bits.append(chain.output())
        chain.set_pins(1, 1)
        chain.set_pins(1, 0)
    assert bits == [1, 0, 1, 1]
