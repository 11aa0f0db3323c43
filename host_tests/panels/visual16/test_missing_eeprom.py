"""A parameter that is set while the EEPROM is missing costs none of those stored in it."""

import pytest

from panels.handling.plant import Plant


def by_commands(plant):
    plant.rig.send(b"$E(S)\r$M(S)\r")
    plant.rig.run(120)


def by_menu(plant):
    plant.tap("RESET", "PLUS")
    for key in ("PLUS", "RIGHT", "AUX", "PLUS", "AUX"):
        plant.tap(key)


@pytest.mark.parametrize("change", [by_commands, by_menu])
def test_the_stored_types_return_with_it(make_rig, change):
    rig = make_rig(panel="visual16", strict=False)
    plant = Plant(rig).start()
    rig.send(b"$C(2300000000000000)\r$M(N)\r")
    rig.run(250)
    rig.plug("eeprom", False)
    change(plant.power_cycle())
    rig.plug("eeprom", True)
    rig.run(500)
    assert plant.listed() == [1, 2]
    assert plant.power_cycle().master.read_holding_registers(0x10, 6) == [0, 1, 0, 2, 3, 0]
