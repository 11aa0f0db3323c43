"""What lasts over a power cut, and what each EEPROM has room for."""

import pytest
from click.testing import CliRunner

from panels.bench import Operator
from panels.visual16x2.host import alarms, ask, configure, framed, order
from panels.visual16x2.screens import IDLE, PARAMETERS, after, counter, message, open_menu
from tocsin_host.cli import main


def cut_as_the_reply_begins(panel, text):
    rig = panel.rig
    rig.start_trace()
    rig.send(framed(text))
    for _ in range(400):
        rig.run(0.5)
        if any(what == "serial.tx" for _, what, _ in rig.trace()):
            panel.power_cycle()
            rig.receive()
            return
    pytest.fail(f"%{text} got no reply")


def test_latched_alarms_return_in_order_and_sound_again(panel):
    panel.pulse(12)
    order(panel.rig, "W004")
    panel.close(9)
    panel.pulse(1)
    panel.tap("MUTE")
    panel.rig.power(False)
    panel.close(2)
    panel.start()
    assert (alarms(panel.rig), panel.relay()) == ([12, 4, 9, 1, 2], True)
    after(panel, "PLUS", "RESET")
    assert alarms(panel.power_cycle().rig) == [4, 9, 1, 2]


def test_an_alarm_without_relay_returns_without_it(panel):
    configure(panel.rig, "1")
    panel.pulse(1)
    panel.power_cycle()
    assert (panel.lines(), panel.relay()) == (counter(1), False)


def test_without_memory_no_alarm_is_kept(panel):
    order(panel.rig, "W001")
    configure(panel.rig, memory="N")
    order(panel.rig, "W002")
    panel.close(3)
    assert alarms(panel.power_cycle().rig) == [3]
    panel.open(3)
    assert panel.lines() == IDLE


def test_turning_memory_on_keeps_the_alarms_that_stand(panel):
    configure(panel.rig, memory="N")
    panel.close(6)
    configure(panel.rig, memory="S")
    panel.open(6)
    assert alarms(panel.power_cycle().rig) == [6]


def test_turning_memory_off_judges_the_inputs_by_their_new_types(panel):
    panel.pulse(1)
    panel.close(2)
    configure(panel.rig, "2", memory="N")
    assert alarms(panel.rig) == [1, 2]


def test_ok_means_that_the_change_is_in_the_eeprom(panel):
    cut_as_the_reply_begins(panel, "t1SAFE")
    assert panel.lines()[0] == "SAFE"
    cut_as_the_reply_begins(panel, "T0041KEPT")
    cut_as_the_reply_begins(panel, "W004")
    assert after(panel, "PLUS") == [["KEPT", ""]]
    cut_as_the_reply_begins(panel, "Q004")
    assert alarms(panel.rig) == []
    cut_as_the_reply_begins(panel, "s0000000000000003OSS")
    assert (alarms(panel.rig), panel.relay()) == ([16], False)
    panel.rig.run(2000)
    assert panel.lines() == message(16)


def test_with_the_eeprom_down_commands_act_but_only_alarms_get_an_ok(panel):
    rig = panel.rig
    rig.plug("eeprom", False)
    rig.run(300)
    order(rig, "W001", "W002", "Q001")
    assert [ask(rig, text) for text in ("t0UNSAVED", "T0021X", "s0020000000000000OPS")] == [
        None
    ] * 3
    assert alarms(rig) == [2, 3]
    assert after(panel, "MUTE", "PLUS") == [["UNSAVED", "      >02<"], ["X", ""]]


def test_the_mode_setting_holds_only_until_a_mode_is_stored(start):
    panel = start(mode="binary")
    order(panel.rig, "W511")
    configure(panel.rig, mode="O")
    panel.power_cycle().pulse(1)
    assert alarms(panel.rig) == [1]


@pytest.mark.slow
def test_all_512_messages_last_over_a_power_cut(make_virtual_rig):
    def lines(number):
        return [f"{number:03} LINE {row} {number * 7919 + row:05X}"[:16] for row in range(1, 5)]

    settings = {"mode": "binary", "serial.baud": 115200}
    panel = Operator(make_virtual_rig(display="20x4", settings=settings)).start()
    rig = panel.rig
    for number in range(512):
        order(rig, *(f"T{number:03}{row}{text}" for row, text in enumerate(lines(number), 1)))
    panel.power_cycle()
    for number in range(512):
        for bit in range(9):
            rig.set_input(bit + 1, bool(number >> bit & 1))
        rig.run(120)
        assert panel.lines() == lines(number)


@pytest.mark.parametrize(
    ("part", "mode", "needed", "held"),
    [
        ("24c32", "bcd", 200, 16),
        ("24c64", "binary", 512, 16),
        ("24c128", "bcd", 200, 16),
        ("24c256", "binary", 512, 200),
    ],
)
def test_build_refuses_a_mode_that_does_not_fit(tmp_path, part, mode, needed, held):
    out = tmp_path / "out"
    settings = ["--set", f"eeprom={part}", "--set", f"mode={mode}"]
    result = CliRunner().invoke(main, ["build", *settings, "--out", str(out)])
    assert result.exit_code != 0
    assert f"{needed} messages, and a {part} holds {held}." in result.output
    assert not out.exists()


@pytest.mark.parametrize(
    ("part", "largest", "last", "refused", "offered"),
    [
        ("24c32", "O", 16, "BN", ["ON/OFF", "ON/OFF"]),
        ("24c128", "O", 16, "BN", ["ON/OFF", "ON/OFF"]),
        ("24c256", "B", 199, "N", ["BCD", "ON/OFF"]),
        ("none", "N", 511, "", ["BCD", "Bin"]),
    ],
)
def test_a_memory_offers_the_modes_that_fit(start, part, largest, last, refused, offered):
    panel = start(eeprom=part)
    configure(panel.rig, mode=largest)
    for mode in refused:
        assert ask(panel.rig, f"s{'0' * 16}{mode}PS") is None
    order(panel.rig, f"T{last:03}4THE LAST LINE", f"W{last:03}")
    panel.power_cycle().tap("PLUS")
    panel.press("AUX")
    assert panel.lines() == ["", "THE LAST LINE"]
    panel.release("AUX")
    open_menu(panel, PARAMETERS)
    assert [choice.split()[0] for _, choice in after(panel, "RIGHT", "RIGHT")] == offered
