"""Power cuts aimed at the EEPROM's writes."""

import pytest

STORE = """
    async def store():
        i2c.readfrom_mem_into(0x50, 0, bytearray(4), addrsize=16)
        for address in (0, 128):
            i2c.writeto_mem(0x50, address, b"new!", addrsize=16)
            await pause(6)
    return store
"""
EVENTS = 8  # of one write: the chip's address, two for the memory's, four of data, the cycle


def test_only_writes_with_data_count(boot):
    rig = boot(STORE, ms=20)
    assert rig.eeprom_events() == 2 * EVENTS
    assert rig.take_eeprom_writes() == [[0, b"new!"], [128, b"new!"]]
    assert rig.take_eeprom_writes() == []
    assert rig.page_writes()[:3] == [1, 1, 0]


@pytest.mark.parametrize("event", range(1, EVENTS + 2))
def test_a_cut_at_each_event(boot, event):
    rig = boot(STORE, eeprom=b"old?")
    rig.cut_power_after(event, 7, "random")
    rig.run(20)
    assert (rig.state()["power"], rig.now_us(), rig.eeprom_events()) == (False, 20_000, event)
    stored = rig.eeprom()[:4]
    if event == EVENTS:
        assert stored not in (b"old?", b"new!")
        assert rig.take_eeprom_writes() == [[0, rig.eeprom()[:128]]]
    else:
        assert stored == (b"old?" if event < EVENTS else b"new!")


def test_a_cut_during_the_boot(load, reports):
    rig = load("i2c.writeto_mem(0x50, 0, b'x', addrsize=16); report('went on')")
    rig.cut_power_after(4)
    rig.power(True)
    assert (rig.state()["power"], reports()) == (False, [])


def test_protection_and_a_flipped_bit(boot):
    rig = boot(STORE)
    rig.protect_eeprom(True)
    rig.flip_bit(1, 7)
    rig.run(20)
    assert rig.eeprom()[:4] == b"\xff\x7f\xff\xff"
