"""Each way of wiring a part gives the same panel."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, ask, framed, order

PINS = list(range(6, 22))
CONTACTS = [
    '{{ driver = "gpio", pins = {pins}, active = "{active}" }}',
    '{{ driver = "74hc165", load = 6, clock = 7, data = 8, count = {count}, active = "{active}" }}',
    '{{ driver = "pcf8574", addresses = {addresses}, active = "{active}" }}',
]
DIRECT_LCD = '{ driver = "gpio", rs = 6, e = 7, data = [8, 9, 10, 11], backlight = 12 }'


@pytest.mark.parametrize("board", ["pico", "pico2", "esp32", "esp32s3"])
def test_each_board_takes_an_alarm_and_keeps_it(make_rig, board):
    rig = make_rig(board)
    operator = Operator(rig).start()
    operator.pulse(16)
    operator.pulse(1)
    operator.power_cycle().tap("PLUS")
    assert operator.lines()[0] == "ALLARME 016"
    assert alarms(rig) == [16, 1]
    state = rig.state()
    assert state["relay"] == state["buzzer"] == state["healthy"] == state["backlight"] is True


@pytest.mark.parametrize("active", ["low", "high"])
@pytest.mark.parametrize("wiring", CONTACTS)
def test_inputs(make_rig, board_with, wiring, active):
    section = wiring.format(pins=PINS, count=16, addresses=[0x21, 0x22], active=active)
    rig = make_rig(board_with(inputs=section))
    rig.set_input(1, True)  # before power-on
    operator = Operator(rig).start()
    operator.close(8, 9)
    operator.pulse(16, ms=20)
    operator.pulse(2, ms=12)
    assert ask(rig, "D") == "CAAAAAACCAAAAAAA"
    assert alarms(rig) == [1, 8, 9, 16]


@pytest.mark.parametrize("pass_us", [400, 1500, 3000])
@pytest.mark.parametrize("wiring", CONTACTS[1:])
@pytest.mark.slow
def test_polled_inputs_take_every_pulse_of_20_ms_while_the_bus_is_busy(
    make_virtual_rig, board_with, wiring, pass_us
):
    section = wiring.format(count=16, addresses=[0x21, 0x22], active="low")
    rig = make_virtual_rig(board_with(inputs=section))
    Operator(rig).start()
    for turn in range(6):
        rig.set_pass_us(pass_us)
        for number in range(1, 17):
            rig.send(framed(f"S1{chr(65 + number) * 16}") + framed(f"T0011{turn} {number}"))
            rig.set_input(number, True, after_ms=(7.3 + turn) * number)
            rig.set_input(number, False, after_ms=(7.3 + turn) * number + 20)
        rig.run(300)
        rig.set_pass_us(400)
        rig.run(1500)
        rig.receive()
        assert sorted(alarms(rig)) == list(range(1, 17))
        order(rig, "QT")


@pytest.mark.parametrize("wiring", CONTACTS)
def test_keys(make_rig, board_with, wiring):
    section = wiring.format(pins=PINS[:7], count=7, addresses=[0x20], active="low")
    rig = make_rig(board_with(keys=section))
    operator = Operator(rig).start()
    order(rig, "W005")
    operator.tap("MUTE")
    assert not operator.relay()
    operator.tap("PLUS")
    operator.tap("RESET")
    assert alarms(rig) == []


@pytest.mark.parametrize("display", ["16x2", "20x2", "20x4", "40x2"])
def test_a_display_on_pins_with_accents(make_rig, board_with, display):
    rig = make_rig(board_with(lcd=DIRECT_LCD), display=display, settings={"charset": "latin1"})
    operator = Operator(rig).start()
    lines = ["Velocità 1234567", "più di 20°C", "third", "0123456789ABCDEF"]
    order(rig, *[f"T001{row}{line}" for row, line in enumerate(lines, 1)], "W001")
    operator.tap("PLUS")
    assert operator.lines() == lines[: int(display[-1])]
    assert rig.state()["backlight"]


def test_an_active_low_relay_does_not_click_at_boot(make_rig, board_with):
    rig = make_rig(board_with(relay='{ pin = 22, active = "low" }'))
    rig.start_trace()
    operator = Operator(rig).start()
    assert [event for event in rig.trace() if event[1] == "relay"] == []
    operator.close(1)
    assert rig.pin(22) == 0


def test_rs485_drives_the_line_only_for_its_reply(make_rig):
    rig = make_rig(settings={"rs485.protocol": "panel"}, start_us=(1 << 30) - 2_560_000)
    Operator(rig).start()
    for _ in range(4):  # one of these spans the wrap of the ticks
        rig.start_trace()
        assert ask(rig, "D", "rs485") == "A" * 16
        rig.run(5)
        events = [event for event in rig.trace() if event[1] in ("rs485.tx", "rs485.enable")]
        assert [events[0][1:], events[-1][1:]] == [["rs485.enable", True], ["rs485.enable", False]]
        character_us = 1042
        assert character_us <= events[-1][0] - events[-2][0] <= 4.5 * character_us


def test_both_ports_can_speak_the_protocol_at_once(make_rig):
    rig = make_rig(settings={"rs485.protocol": "panel"})
    Operator(rig).start()
    rig.send(framed("W003"), "rs485")
    assert ask(rig, "T0011ONE") == "TOK"
    rig.run(20)
    assert rig.receive("rs485") == framed("WOK", b"&")
