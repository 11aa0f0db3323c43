"""The local set-up."""

import pytest

from panels.qtp03.host import (
    KEY,
    OUTPUT,
    POWER_ON,
    READ_LINES,
    SIZES,
    Terminal,
    esc,
    message,
    presentation,
    role,
    store,
)
from storage.images import sample, writes_beside_log

TITLE = "*Local Setup V.2.0*"
FACTORY = [
    "COMMUNICATION Norm.",
    "BAUD RATE 19200",
    "STOP BIT 1",
    "KEY-CLICK ON",
    "SL.ADD.(Hex) >8<0",
    "SL.ADD.(Hex) 8>0<",
    "EEPROM DATA NOINI",
    "SAVE and EXIT",
]


def wake_with_both_keys(terminal):
    rig = terminal.rig
    rig.lock_heap(False)
    rig.power(False)
    terminal.close(1, 2)
    rig.power(True)


def wait_for_buzzer(terminal, on):
    for _ in range(100):
        terminal.rig.run(20)
        if terminal.buzzer() == on:
            return
    raise AssertionError("the buzzer does not answer")


def enter(terminal):
    """The manual's eight steps."""
    wake_with_both_keys(terminal)
    wait_for_buzzer(terminal, True)
    terminal.open(1, 2)
    wait_for_buzzer(terminal, False)
    terminal.close(1, 2)
    wait_for_buzzer(terminal, True)
    terminal.open(1, 2)
    terminal.rig.run(250)


def menu(terminal):
    return " ".join(" ".join(terminal.lines()).replace(TITLE, "").split())


def after(terminal, key, times):
    seen = []
    for _ in range(times):
        terminal.pulse(key, 50)
        seen.append(menu(terminal))
    return seen


def choose(terminal, *choices):
    """From the title, go through the menus, set those values, and press SAVE and EXIT."""
    for _ in FACTORY:
        name = after(terminal, 1, 1)[0][:6]
        for choice in choices:
            if choice.startswith(name):
                assert any(after(terminal, 2, 1) == [choice] for _ in range(7)), choice
    terminal.pulse(2, 50)


@pytest.mark.parametrize("display", SIZES)
def test_the_way_in_and_the_round_of_menus(start, display):
    terminal = start(display)
    enter(terminal)
    assert terminal.lines()[0] == ("*Setup V.2.0*" if display == "16x2" else TITLE)
    assert not terminal.buzzer()
    assert after(terminal, 1, 9) == [*FACTORY, FACTORY[0]]
    assert terminal.rig.receive() == b""


def test_the_values_of_each_menu(terminal):
    enter(terminal)
    for values in (
        ["I2C", "Norm."],
        ["9600", "4800", "2400", "1200", "38400", "19200"],
        ["2", "1"],
        ["OFF", "ON"],
        [f">{digit}<0" for digit in "9ABCDEF012345678"],
        [f"8>{digit}<" for digit in "2468ACE0"],
        ["INIT", "NOINI"],
    ):
        terminal.pulse(1)
        assert [line.split()[-1] for line in after(terminal, 2, len(values))] == values


def test_choices_take_effect_on_leaving_and_last_over_a_power_cut(terminal):
    terminal.save(store(0, "KEPT"))
    enter(terminal)
    choose(terminal, "BAUD RATE 2400", "STOP BIT 2", "KEY-CLICK OFF")
    for _ in range(2):
        assert terminal.rig.line() == {"baud": 2400, "parity": "none", "stop": 2}
        assert (terminal.lines(), terminal.style()) == ([""] * 4, "block")
        terminal.watch()
        terminal.pulse(2)
        assert terminal.events("buzzer") == []
        assert terminal.send(esc("!E", 0)) == b"2" + message("KEPT")
        terminal.power_cycle()
    enter(terminal)
    assert after(terminal, 1, 4)[1:] == ["BAUD RATE 2400", "STOP BIT 2", "KEY-CLICK OFF"]


def test_the_address_lasts(terminal):
    enter(terminal)
    for key, times in ((1, 5), (2, 2), (1, 1), (2, 3), (1, 2), (2, 1)):
        after(terminal, key, times)
    enter(terminal)
    assert after(terminal, 1, 5)[-1] == "SL.ADD.(Hex) >A<6"


def test_nothing_is_saved_before_save_and_exit(terminal):
    enter(terminal)
    after(terminal, 1, 2)
    assert after(terminal, 2, 1) == ["BAUD RATE 9600"]
    assert terminal.power_cycle().rig.line()["baud"] == 19200
    assert writes_beside_log(terminal.rig, "qtp03") == []


def test_a_built_rate_is_offered_and_only_a_changed_choice_outlives_a_new_build(start):
    terminal = start(settings={"serial.baud": 115200})
    enter(terminal)
    choose(terminal, "BAUD RATE 115200", "STOP BIT 2")
    rebuilt = start(settings={"serial.baud": 57600}, eeprom=terminal.rig.eeprom())
    assert rebuilt.rig.line() == {"baud": 57600, "parity": "none", "stop": 2}


def test_the_way_in_works_whatever_the_roles_and_codes(terminal):
    terminal.save(role(1, OUTPUT), esc("7", 1, 255))
    enter(terminal)
    terminal.send(esc(166, 0))
    assert after(terminal, 1, 8) == FACTORY
    terminal.pulse(2)
    assert terminal.levels() == [0, 1, 1]


def test_the_host_is_served_meanwhile(terminal):
    enter(terminal)
    assert terminal.send(b"HOST", esc("B", 1, *range(8)), esc("V")) == b"2.0"
    assert terminal.lines() == [TITLE, "", "", ""]
    choose(terminal)
    assert (terminal.lines(), terminal.cursor()) == (["HOST", "", "", ""], (0, 4))
    assert terminal.rig.state()["glyphs"][1] == list(range(8))


def test_in_service_the_two_keys_are_only_keys(terminal):
    for _ in range(2):
        terminal.close(1, 2)
        terminal.rig.run(200)
        terminal.open(1, 2)
        terminal.rig.run(200)
    assert (terminal.rig.receive(), terminal.lines()) == (b"22", [""] * 4)


@pytest.mark.parametrize("held_ms", [100, 600, 7000])
def test_half_of_the_way_in_leads_back_to_service(terminal, held_ms):
    wake_with_both_keys(terminal)
    terminal.rig.run(held_ms)
    terminal.open(1, 2)
    terminal.send(b"HOST", ms=5500)
    terminal.pulse(1)
    terminal.pulse(2)
    assert (terminal.rig.receive(), terminal.lines()[0]) == (b"12", "HOST")
    assert not terminal.buzzer()


def test_lines_that_are_low_at_power_on_do_not_cancel_the_hosts_buzzer(terminal):
    wake_with_both_keys(terminal)
    terminal.rig.run(400)
    terminal.send(esc("2", 255, 255), ms=6000)
    assert terminal.buzzer()


def test_nor_do_they_hold_it_back(terminal):
    wake_with_both_keys(terminal)
    terminal.rig.run(1000)
    terminal.open(1, 2)
    wait_for_buzzer(terminal, False)
    terminal.send(esc("2", 255, 255))
    assert terminal.buzzer()


def test_the_bar_is_full_only_once_everything_is_erased(make_virtual_rig):
    terminal = Terminal(make_virtual_rig(panel="qtp03")).start()
    terminal.save(*(store(number, "OLD") for number in range(97)))
    enter(terminal)
    choose(terminal, "EEPROM DATA INIT")
    for _ in range(4000):  # the manual's 20 s
        if terminal.lines()[1] == "*" * 20:
            break
        terminal.rig.run(5)
    assert terminal.lines()[1] == "*" * 20
    terminal.power_cycle().rig.run(700)  # in service, with the journal's pages written home
    assert {terminal.send(esc("!E", number), ms=30) for number in range(97)} == {b"\xff" * 20}


def watch_the_bar(terminal):
    """The lengths of the bar, until it has gone."""
    lengths = []
    while terminal.lines()[0] == "EEPROM INIT":
        assert set(terminal.lines()[1]) == {"*"}
        lengths.append(len(terminal.lines()[1]))
        assert len(lengths) < 200  # the manual's 20 s
        terminal.rig.run(100)
    terminal.rig.run(100)
    return lengths


def test_init_restores_the_factory_data_behind_a_growing_bar(terminal):
    terminal.save(
        esc("!N", 1) + esc("7", 0, 65) + role(3, OUTPUT) + esc("!B", 2, *range(8)),
        store(0, "GONE") + store(96, "GONE"),
        presentation(POWER_ON, 0, 20, 255) + presentation(7, 0, 1, row=1),
    )
    enter(terminal)
    choose(terminal, "BAUD RATE 9600", "EEPROM DATA INIT")
    lengths = watch_the_bar(terminal)
    assert lengths == sorted(lengths)
    assert (len(set(lengths)) > 10, lengths[-1]) == (True, 20)
    for _ in range(2):
        terminal.rig.run(600)
        assert terminal.cells().isspace()
        assert terminal.rig.state()["glyphs"] == [[31] * 8] * 8
        assert terminal.send(esc("!n"), esc("!E", 0), esc("!E", 96)) == b"\xff" * 41
        terminal.pulse(1)
        terminal.pulse(3)
        assert terminal.send(esc(166, 0), READ_LINES, role(3, KEY)) == b"13\x07"
        assert terminal.rig.line()["baud"] == 9600
        terminal.power_cycle()

    enter(terminal)  # with nothing left to write, the bar must still be seen
    choose(terminal, "EEPROM DATA INIT")
    assert watch_the_bar(terminal)[-1] == 20


def test_init_erases_another_panels_data(make_virtual_rig):
    terminal = Terminal(make_virtual_rig(panel="qtp03", eeprom=sample("eeprom-visual16x2-v1.hex")))
    terminal.rig.power(True)
    assert ["or local set-up:", "EEPROM DATA INIT", "", ""] in terminal.screens(13_000)
    enter(terminal)
    choose(terminal, "STOP BIT 2", "EEPROM DATA INIT")
    terminal.rig.run(25_000)
    terminal.save(store(0, "OURS"))
    assert terminal.power_cycle().send(esc("!E", 0)) == message("OURS")
    assert (terminal.rig.line()["stop"], terminal.sound()) == (2, True)
    assert b"MOTORE" not in terminal.rig.eeprom()
