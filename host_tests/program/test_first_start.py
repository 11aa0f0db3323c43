"""The contacts that a panel finds at a project's first start are read by the project's types."""

import json
from pathlib import Path

import pytest

from panels.handling.plant import Plant
from program import plant
from program.test_file import file_of, finish
from tocsin_host.program.simulated import leave_project

PROJECT = """
version = 1
panel = "{}"
[inputs.1]
contact = "NC"
[inputs.2]
contact = "NC"
[messages]
""" + "".join(f'{number} = ["TEXT"]\n' for number in range(1, 17))


def flashed(make, folder, *closed, panel="visual16x2", **options):
    rig = make(panel=panel, **options)
    leave_project(plant.project(folder, text=PROJECT.format(panel)), Path(rig.root))
    for number in closed:
        rig.set_input(number, True)
    return rig


@pytest.mark.parametrize("panel", ["visual16x2", "visual16"])
def test_a_closed_normally_closed_input_raises_no_alarm(make_rig, tmp_path, panel):
    rig = flashed(make_rig, tmp_path, 1, 2, panel=panel)
    rig.start_trace()
    rig.power(True)
    finish(rig)
    assert not [on for _, what, on in rig.trace() if what == "relay" and on]
    assert Plant(rig).listed() == []
    assert {kind for kind, _ in Plant(rig).events()} == {"setting"}


def test_true_alarms_do_not_wait_for_the_texts(make_virtual_rig, tmp_path):
    rig = flashed(make_virtual_rig, tmp_path, 1, 3)
    assert sorted(Plant(rig).start().listed()) == [2, 3]
    assert file_of(rig).exists()


@pytest.mark.parametrize("at_ms", [25, 45, 65])
def test_no_pulse_is_lost_meanwhile(make_virtual_rig, tmp_path, at_ms):
    rig = flashed(make_virtual_rig, tmp_path, 1, 2, 4)
    for number, closed in ((1, False), (3, True)):
        rig.set_input(number, closed, after_ms=at_ms)
        rig.set_input(number, not closed, after_ms=at_ms + 20)
    rig.set_input(4, False, after_ms=at_ms)
    rig.power(True)
    finish(rig)
    assert sorted(Plant(rig).listed()) == [1, 3, 4]


@pytest.mark.parametrize("fault", ["file", "eeprom"])
def test_a_project_that_cannot_be_stored_holds_no_alarm_back(make_virtual_rig, tmp_path, fault):
    rig = flashed(make_virtual_rig, tmp_path, 3, strict=False)
    if fault == "file":
        file_of(rig).write_bytes(file_of(rig).read_bytes()[:-5])
    else:
        rig.plug("eeprom", False)
    assert Plant(rig).start().relay()


@pytest.mark.parametrize("panel", ["visual16x2", "visual16"])
def test_without_the_eeprom_the_flashed_project_says_how_to_read_the_inputs(
    make_rig, tmp_path, panel
):
    text = PROJECT.format(panel).replace("[messages]", '[inputs.3]\nbutton = "mute"\n[messages]')
    config = plant.project(tmp_path, text=text).config
    rig = make_rig(panel=panel)
    Path(rig.root, "config.json").write_text(json.dumps(config))
    rig.plug("eeprom", False)
    rig.set_input(1, True)
    operator = Plant(rig).start()
    assert (operator.listed(), operator.relay()) == ([2], True)
    operator.pulse(3)
    assert (operator.listed(), operator.relay()) == ([2], False)
    rig.plug("eeprom", True)  # a blank one, which has no button
    rig.run(1000)
    operator.pulse(3)
    assert operator.listed() == [2, 3]
