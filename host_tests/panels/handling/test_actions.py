"""Acknowledge, mute, reset and test from keys, spare inputs and Modbus, and the registers."""

import subprocess
import sys
from pathlib import Path

import pytest

from modbus.master import Master, Refused, framed
from panels.handling.plant import ACTIONS, ALL, HANDLING, LIT, OPTIONS, options

KEYS = {
    "acknowledge": ["LEFT"],
    "mute": ["MUTE"],
    "reset": ["RESET"],
    "first-out reset": ["AUX", "LEFT"],
    "test": ["AUX", "RIGHT"],
}
WAYS = {
    "keys": lambda plant, action: plant.tap(*KEYS[action]),
    "inputs": lambda plant, action: plant.pulse(12 + ACTIONS.index(action)),
    "modbus": lambda plant, action: plant.act(action),
}


@pytest.mark.parametrize("panel", ["visual16x2", "visual16"])
@pytest.mark.parametrize("way", WAYS)
def test_each_action_in_each_way(start, panel, way):
    plant = start(panel)
    plant.master.write_registers(HANDLING + 3, [1, 0, 12, 13, 14, 15, 16])
    plant.give(1, "F3M", one=1)
    plant.pulse(1)
    plant.events()
    for action, left in (
        ("reset", {"stands", "first", "unacknowledged", "horn"}),
        ("mute", {"stands", "first", "unacknowledged"}),
        ("acknowledge", {"stands", "first"}),
        ("first-out reset", {"stands"}),
        ("reset", set()),
    ):
        WAYS[way](plant, action)
        assert (plant.windows()[0], plant.relay()) == (left, "horn" in left)
    WAYS[way](plant, "test")
    plant.rig.run(100)
    assert (plant.lines()[0], plant.relay(), plant.listed()) == (LIT * 16, True, [])
    plant.skip(3)
    plant.rig.run(300)
    assert (plant.lines()[0], plant.relay()) == ("." * 11, False)
    assert plant.events() == [
        ("mute", ALL),
        ("acknowledge", ALL),
        ("reset", 1022),
        ("reset", ALL),
        ("test", ALL),
    ]


def test_a_stuck_button_acknowledges_nothing(plant):
    plant.master.write_register(HANDLING + 5, 16)
    plant.give(1, "A")
    plant.close(16)
    plant.pulse(1)
    plant.give(2, "A")
    plant.power_cycle()
    assert plant.having("unacknowledged") == plant.listed() == [1]


def test_the_overview_comes_and_goes_and_holds_the_sequence_display(plant):
    plant.master.write_register(0x11, 1)
    plant.give(1, "A")
    plant.close(2)
    plant.tap("RIGHT")
    plant.skip(2.5)
    assert plant.lines() == [f".{LIT}" + "." * 14, "1234567890123456"]
    plant.tap("PLUS")
    assert plant.lines()[0] == "ALLARME 002"
    plant.tap("RIGHT")
    plant.tap("RIGHT")
    assert plant.lines()[0] == "ALLARMI PRESENTI"


@pytest.mark.parametrize("action", ["acknowledge", "mute"])
def test_the_coils_work_with_factory_settings(plant, action):
    plant.pulse(1)
    plant.close(2)
    assert plant.windows()[:3] == [{"stands"}, {"stands", "in alarm"}, set()]
    plant.master.write_coils(0x300, [0] * 5)
    assert plant.relay()
    plant.act(action)
    assert not plant.relay()
    plant.act("reset")
    assert plant.listed() == [2]
    assert plant.master.read_coils(0x300, 5) == [0] * 5
    assert plant.events()[-2:] == [(action, ALL), ("reset", ALL)]


def test_a_test_leaves_the_keys_of_a_factory_panel_as_they_were(plant):
    plant.act("test")
    plant.skip(3)
    plant.close(1)
    plant.tap("LEFT")
    plant.tap("RIGHT")
    assert (plant.lines()[0], plant.relay()) == ("ALLARMI PRESENTI", True)


def test_factory_settings_import_no_handling(tmp_path):
    script = """if True:
        import sys
        from panels.handling.plant import Plant
        from tocsin_host.config import make_config
        from tocsin_host.rig.virtual import VirtualRig
        config = make_config("pico", "visual16x2", None, {})
        open("config.json", "w").write(__import__("json").dumps(config))
        plant = Plant(VirtualRig(".")).start()
        plant.close(1)
        for action in ("acknowledge", "mute", "reset"):
            plant.act(action)
        assert plant.having("stands") == [1] and not plant.shelved()
        assert plant.master.read_holding_registers(0x100, 8) == [0] * 8
        loaded = lambda: any("visual.handling" in name for name in sys.modules)
        assert not loaded()
        plant.act("test")
        assert loaded()
    """
    path = f"import sys; sys.path.append({str(Path(__file__).parents[2])!r})\n"
    subprocess.run([sys.executable, "-c", path + script], cwd=tmp_path, check=True)


def test_settings_read_back_after_a_power_cut_and_only_changes_are_logged(plant):
    shared = [1440, 255, 3600, 1, 1, 16, 15, 14, 13, 12, 0, 0, 0, 0, 0, 0]
    highest = options("F3M", one=1, four=1, group=7, on=65535, off=65534, shelvable=1, chatter=2)
    each = options() * 3 + highest + options("R", off=1)
    for _ in range(2):
        plant.master.write_registers(OPTIONS, each)
        plant.master.write_registers(HANDLING, shared)
    assert plant.events() == [("setting", 613), ("setting", 614), ("setting", 601)]
    plant.power_cycle()
    assert plant.master.read_holding_registers(HANDLING, 16) == shared
    assert plant.master.read_holding_registers(OPTIONS, 120) == each + [0] * 80


def test_a_value_out_of_range_changes_nothing(plant):
    wrong = [(HANDLING + at, value) for at, value in enumerate((1441, 256, 3601, 2, 2, 17))]
    wrong += [(HANDLING + 1, 1), (HANDLING + 9, 17), (HANDLING + 10, 1), (HANDLING + 15, 1)]
    wrong += [(OPTIONS + 120 + at, value) for at, value in enumerate((10, 2, 2, 8))]
    wrong += [(OPTIONS + 6, 2), (OPTIONS + 7, 3)]
    for address, value in wrong:
        with pytest.raises(Refused, match="exception 3"):
            plant.master.write_register(address, value)
    with pytest.raises(Refused, match="exception 3"):
        plant.master.write_registers(OPTIONS, [1, 1, 1, 8])
    assert plant.master.read_holding_registers(OPTIONS, 8) == [0] * 8
    assert plant.events() == []


def test_two_ports_write_alarm_coils_at_once(start):
    plant = start(settings={"mode": "binary", "serial.protocol": "modbus"})
    other = Master(plant.rig, "serial")
    requests = {
        "rs485": framed("0F 0000 0040 08" + "FF" * 8),
        "serial": framed("0F 0064 0040 08" + "FF" * 8),
    }
    for port, request in requests.items():
        plant.rig.send(request, port)
    plant.rig.run(600)
    for port, request in requests.items():
        assert plant.rig.receive(port) == framed(request[1:6])
    assert other.read_coils(0, 170) == [1] * 64 + [0] * 36 + [1] * 64 + [0] * 6


def test_a_write_that_is_talked_over_leaves_nothing_for_the_next(start):
    plant = start(settings={"mode": "binary"})
    plant.rig.send(framed("0F 0000 0200 40" + "FF" * 64), "rs485")
    plant.rig.run(12)
    plant.rig.send(b"\x55" * 1500, "rs485")
    plant.rig.run(1500)
    plant.rig.receive("rs485")
    plant.master.write_coils(0, [0, 1, 0])
    assert plant.master.read_coils(0, 3) == [0, 1, 0]
