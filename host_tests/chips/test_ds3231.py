"""The DS3231 model against the data sheet's register map."""

import pytest

from tocsin_host.chips.ds3231 import Ds3231


def write(text):
    breaches = []
    chip = Ds3231(breaches.append)
    chip.start(0)
    for byte in bytes.fromhex(text):
        chip.write(0, byte)
    chip.stop(0)
    return chip, breaches


@pytest.mark.parametrize("time", ["59 59 23 07 31 12 99", "00 00 72 01 29 82 24"])
def test_a_time_is_taken(time):
    chip, breaches = write("00" + time)
    assert (chip.registers[:7], breaches) == (bytes.fromhex(time), [])


@pytest.mark.parametrize(
    "text",
    ["00 60", "01 60", "02 24", "02 40", "03 00", "03 08", "04 00", "04 29 02 25", "05 13"],
)
def test_an_illogical_time_is_a_breach(text):
    assert write(text)[1] == ["DS3231: set to a time that does not exist"]


def test_the_temperature_cannot_be_written():
    assert write("10 01 02 03")[0].registers[0x10:] == b"\x01\0\0"
