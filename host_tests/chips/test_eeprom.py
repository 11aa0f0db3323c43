"""The 24Cxx model against the data sheets."""

import pytest

from tocsin_host.chips.eeprom import Eeprom


def write(chip, address, data, now=0, stop=True):
    assert chip.start(now)
    for byte in address.to_bytes(2, "big") + data:
        chip.write(now, byte)
    if stop:
        chip.stop(now)


@pytest.fixture
def chip():
    return Eeprom("24c32", pytest.fail)


@pytest.mark.parametrize(
    ("part", "kilobits", "page"),
    [
        ("24c32", 32, 32),
        ("24c64", 64, 32),
        ("24c128", 128, 64),
        ("24c256", 256, 64),
        ("24c512", 512, 128),
    ],
)
def test_a_write_wraps_inside_its_page(part, kilobits, page):
    breaches = []
    chip = Eeprom(part, breaches.append)
    write(chip, 2 * page - 1, b"ab")
    chip.settle(5000)
    assert len(chip.memory) == kilobits * 128
    assert chip.memory[page : 2 * page + 1] == b"b" + b"\xff" * (page - 2) + b"a\xff"
    assert chip.page_writes[:3] == [0, 1, 0]
    assert "wrapped" in breaches[0]


def test_no_acknowledge_for_5_ms_after_the_stop(chip):
    write(chip, 0, b"a", now=100)
    assert not chip.start(5099)
    assert chip.memory[0] == 0xFF
    assert chip.start(5100)
    assert chip.memory[0] == ord("a")


def test_reads_follow_the_counter_round_the_end(chip):
    chip.memory[:3] = b"bcd"
    chip.memory[-1:] = b"a"
    write(chip, 0xFFFF, b"")  # the bits above the chip's size are ignored
    assert chip.start(0)
    assert chip.read(2) + chip.read(2) == b"abcd"


def test_write_protection_acknowledges_and_stores_nothing(chip):
    chip.protected = True
    write(chip, 0, b"a")
    assert chip.start(1)
    chip.settle(10_000)
    assert chip.memory[0] == 0xFF


def test_other_makers_refuse_the_data_but_not_the_address(chip):
    chip.protected = chip.refusing = True
    assert chip.start(0)
    for byte in (0, 0):
        assert not chip.refuses()
        chip.write(0, byte)
    assert chip.refuses()


def test_nothing_is_stored_without_a_stop(chip):
    write(chip, 0, b"a", stop=False)
    write(chip, 1, b"b", stop=False)
    chip.power_off(10_000)
    assert chip.memory[:2] == b"\xff\xff"


def torn(seed, style):
    chip = Eeprom("24c32", pytest.fail)
    chip.memory[:96] = b"o" * 96
    write(chip, 33, b"n" * 15)
    chip.power_off(4999, seed, style)
    assert chip.memory[:32] == chip.memory[64:96] == b"o" * 32
    return bytes(chip.memory[32:64])


def test_a_cut_in_the_cycle_spoils_the_whole_page():
    assert len(set(torn(1, "random")[16:])) > 10
    assert set(torn(1, "mixed")[16:]) > set(b"o\xff")


def test_a_cut_in_the_cycle_leaves_garbage_that_can_be_replayed():
    assert torn(1, "random") == torn(1, "random") != torn(2, "random")
    assert len(set(torn(1, "random"))) > 20
    assert set(torn(1, "mixed")) > set(b"on\xff")
