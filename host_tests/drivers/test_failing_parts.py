"""Whatever fails, inputs, relay and protocol go on, healthy falls, and it all comes back."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, ask, configure, order

NOTICES = {
    "keys": ["GUASTO TASTIERA", "non risponde"],
    "eeprom": ["GUASTO EEPROM", "dati non salvati"],
    "inputs": ["GUASTO INGRESSI", "non rispondono"],
}
COUNTER = ["ALLARMI PRESENTI", "      >01<"]
FOR_EVER = 10**9
DIRECT_LCD = '{ driver = "gpio", rs = 6, e = 7, data = [8, 9, 10, 11] }'


def assert_alarms_work(rig, number, within_ms=22):
    rig.set_input(number, True)
    rig.run(within_ms)
    assert rig.state()["relay"]
    rig.run(100)
    assert ask(rig, "D")[number - 1] == "C"
    assert alarms(rig)[-1] == number
    rig.set_input(number, False)


@pytest.mark.parametrize("at_boot", [True, False], ids=["missing", "lost"])
@pytest.mark.parametrize("part", ["lcd", "keys", "eeprom"])
def test_a_part_that_goes_and_comes_back(make_rig, part, at_boot):
    rig = make_rig()
    operator = Operator(rig)
    if not at_boot:
        operator.start()
    rig.plug(part, False)
    rig.power(True)
    rig.run(400)
    assert not rig.state()["healthy"]
    assert_alarms_work(rig, 5)
    if part != "lcd":
        screens = operator.screens(5000)
        assert NOTICES[part] in screens
        assert COUNTER in screens

    rig.plug(part, True)
    rig.run(1000)
    assert rig.state()["healthy"]
    assert operator.screens(3000) == [COUNTER] * 12
    rig.clear_violations()  # a display that has just been plugged in is busy
    operator.tap("PLUS")
    assert operator.lines()[0] == "ALLARME 005"
    assert alarms(operator.power_cycle().rig) == [5]


def test_an_eeprom_that_comes_late_brings_its_data_and_keeps_what_came_meanwhile(make_rig):
    rig = make_rig()
    operator = Operator(rig).start()
    configure(rig, "002")
    order(rig, "T0031OLD", "W009")
    rig.power(False)
    rig.plug("eeprom", False)
    operator.start().pulse(1)
    assert ask(rig, "T0032NEW") is None
    rig.plug("eeprom", True)
    rig.run(1000)
    assert alarms(rig) == [3, 9, 1]
    operator.power_cycle().tap("PLUS")
    assert operator.lines() == ["OLD", "NEW"]
    assert alarms(rig) == [3, 9, 1]


def test_a_blank_eeprom_in_place_of_a_lost_one_is_filled_again(make_virtual_rig):
    rig = make_virtual_rig(settings={"eeprom": "24c32"})
    operator = Operator(rig).start()
    order(rig, "T0071KEPT", "W007")
    rig.plug("eeprom", False)
    rig.run(500)
    rig.load_eeprom(b"")
    rig.plug("eeprom", True)
    rig.run(3000)
    operator.power_cycle().tap("PLUS")
    assert operator.lines()[0] == "KEPT"
    assert rig.state()["healthy"]


def test_failed_reads_of_the_keys_are_no_presses(make_rig):
    rig = make_rig()
    operator = Operator(rig).start()
    order(rig, "W001", "W002", "W003")
    operator.tap("PLUS")
    operator.press("RESET", "MUTE")
    order(rig, "W004")
    for absent_ms in (12, 30, 600):
        rig.plug("keys", False)
        rig.run(absent_ms)
        rig.plug("keys", True)
        rig.run(400)
        rig.set_key("MUTE", absent_ms < 30)
    operator.release("RESET")
    assert alarms(rig) == [1, 2, 3, 4]
    assert operator.relay()


def test_failed_reads_of_the_inputs_are_no_changes(make_rig, board_with):
    rig = make_rig(board_with())
    rig.set_input(1, True)
    operator = Operator(rig).start()
    configure(rig, "2", memory="N")
    rig.set_input(2, True)  # a spike, which is the last thing seen
    rig.run(6)
    rig.plug("inputs", False)
    rig.set_input(2, False)
    assert NOTICES["inputs"] in operator.screens(3000)
    assert ask(rig, "D") == "C" + "A" * 15
    assert not operator.relay()
    assert not rig.state()["healthy"]
    rig.set_input(3, True)
    rig.plug("inputs", True)
    rig.run(300)
    assert alarms(rig) == [3]
    assert rig.state()["healthy"]


@pytest.mark.parametrize("board", ["pico", "esp32"])
@pytest.mark.parametrize("at_boot", [True, False], ids=["at boot", "later"])
def test_a_bus_that_is_held_low_is_clocked_free(make_rig, board, at_boot):
    rig = make_rig(board)
    operator = Operator(rig)
    if not at_boot:
        operator.start()
    rig.hold_sda(9)
    rig.power(True)
    rig.run(900)
    assert rig.state()["healthy"]
    assert_alarms_work(rig, 2, within_ms=30)
    assert operator.lines() == COUNTER
    assert rig.state()["restarts"] == 0


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_a_bus_that_stays_low_stops_no_alarm(make_rig, board):
    rig = make_rig(board)
    operator = Operator(rig).start()
    rig.hold_sda(FOR_EVER)
    rig.run(3000)
    assert not rig.state()["healthy"]
    assert_alarms_work(rig, 2, within_ms=40)
    rig.hold_sda(0)
    rig.run(1000)
    assert rig.state()["healthy"]
    assert operator.lines() == COUNTER
    assert rig.state()["restarts"] == 0
    assert alarms(operator.power_cycle().rig) == [2]


@pytest.mark.parametrize("lcd", [{}, {"lcd": DIRECT_LCD}], ids=["pcf8574", "gpio"])
@pytest.mark.parametrize("busy", [False, True], ids=["idle", "drawing"])
@pytest.mark.slow
def test_a_display_out_of_step_heals_within_5_s(make_virtual_rig, board_with, lcd, busy):
    rig = make_virtual_rig(board_with(**lcd), "qtp03", settings={"serial.baud": 2400}, strict=False)
    Operator(rig).start()
    glyph = [1, 2, 3, 4, 5, 6, 7, 8]
    rig.send(b"\x1bP\x1bB\x02" + bytes(glyph) + b"\x1bY! " + b"0123456789" * 6)
    rig.run(500)
    for nibble in range(16):
        rig.run(130 * nibble)
        rig.glitch_lcd(nibble)
        rig.scramble_glyphs(nibble)
        if busy:
            rig.send(b"".join(b"\x01" + b"%c" % (65 + turn % 26) * 19 for turn in range(60)))
        rig.run(5000)
        state = rig.state()
        assert state["lines"][1:] == ["0123456789" * 2] * 3
        assert state["glyphs"][2] == glyph
        assert state["cursor"] is None


def test_healing_changes_no_dot_of_a_sound_display(make_virtual_rig):
    rig = make_virtual_rig(display="20x4")
    Operator(rig).start()
    before = rig.state()
    rig.start_trace()
    for _ in range(1500):
        rig.run(1)
        assert rig.state() == before
    assert len({value[0] for _, what, value in rig.trace() if what == "lcd"}) == 80
