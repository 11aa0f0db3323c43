"""Damage is mended where one bit explains it, and is always reported."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, order
from storage.images import ANCHOR, PARAMETERS, RING, log_address, patched, sample, text_address

GOOD = sample("eeprom-visual16x2-v1.hex")


def started(make_rig, image):
    rig = make_rig(eeprom=image)
    rig.set_input(16, True)
    return rig, Operator(rig)


@pytest.mark.parametrize(
    "address", [2, PARAMETERS + 9, text_address(7, 1) + 3, RING, RING + 18, RING + 4 * 16 + 2]
)
def test_a_flipped_bit_is_mended_and_reported(make_rig, address):
    rig, operator = started(make_rig, GOOD)
    rig.flip_bit(address, 2)
    operator.start()
    assert alarms(rig) == [16, 7, 3]
    assert ["EEPROM: dato", "ripristinato"] in operator.screens(5000)
    assert not rig.state()["healthy"]
    operator.tap("PLUS")
    operator.tap("PLUS")
    assert operator.lines() == ["MOTORE", "SOVRACCARICO"]
    operator.power_cycle()
    assert alarms(rig) == [16, 7, 3]
    assert rig.state()["healthy"]


def test_a_bit_that_flips_in_service_is_found_by_the_scrub(make_virtual_rig):
    rig, operator = started(make_virtual_rig, GOOD)
    operator.start()
    rig.set_pass_us(5000)
    rig.flip_bit(text_address(100, 2), 0)  # a blank record
    assert ["EEPROM: dato", "ripristinato"] in operator.screens(120_000)
    assert rig.eeprom()[PARAMETERS : log_address()] == GOOD[PARAMETERS : log_address()]
    rig.run(10_000)
    assert rig.state()["healthy"]


def test_a_damaged_text_says_so_until_it_is_programmed_again(make_rig):
    rig, operator = started(make_rig, patched(GOOD, text_address(7, 1), b"junk"))
    operator.start()
    operator.tap("PLUS")
    operator.tap("PLUS")
    assert operator.lines() == ["TESTO GUASTO 007", "SOVRACCARICO"]
    assert not rig.state()["healthy"]
    order(rig, "T0071POMPA")
    rig.run(200)
    assert operator.lines() == ["POMPA", "SOVRACCARICO"]
    assert rig.state()["healthy"]


@pytest.mark.parametrize(
    ("address", "left"), [(text_address(2, 1), [16, 7, 3]), (RING + 16, [16, 3]), (ANCHOR, [])]
)
def test_damage_stands_over_power_cuts_until_the_operator_gives_the_data_up(
    make_rig, address, left
):
    rig, operator = started(make_rig, patched(GOOD, address, b"junk"))
    operator.start()
    operator.power_cycle()
    assert alarms(rig) == left
    screens = operator.screens(9000)
    assert ["EEPROM: dati", "danneggiati"] in screens
    assert ["Per cancellarli:", "RESET+MUTE 5 s"] in screens
    assert not rig.state()["healthy"]
    operator.hold("RESET", "MUTE", ms=5200)
    operator.power_cycle()
    assert rig.state()["healthy"]
    assert alarms(rig) == left


@pytest.mark.parametrize("by_command", [False, True])
def test_with_damaged_parameters_only_the_alarm_that_came_back_stays_silent(make_rig, by_command):
    rig = make_rig()
    operator = Operator(rig).start()
    order(rig, "s1000000000000000OPS", "W001")
    order(rig, *["W009", "Q009"] * 20)  # until the journal no longer has the parameters
    rig.power(False)
    rig.load_eeprom(patched(rig.eeprom(), PARAMETERS, b"junk"))
    assert (alarms(operator.start().rig), operator.relay()) == ([1], False)
    order(rig, "Q001")
    if by_command:
        order(rig, "W001")
    else:
        operator.close(1)
    assert (alarms(rig), operator.relay()) == ([1], True)


def test_damaged_parameters_are_reported_and_inputs_still_alarm(make_rig):
    image = patched(patched(GOOD, PARAMETERS, b"junk"), 128, b"\xff" * 32)  # and no journal
    rig = make_rig(eeprom=image)
    operator = Operator(rig).start()
    assert ["EEPROM: dati", "danneggiati"] in operator.screens(5000)
    operator.close(1)
    assert alarms(rig) == [16, 7, 3, 1]
    assert rig.eeprom()[PARAMETERS:ANCHOR] == image[PARAMETERS:ANCHOR]
