"""The I/O lines as outputs and inputs, and the presentations that they call up."""

import pytest

from panels.qtp03.host import (
    FF,
    INPUT,
    KEY,
    OUTPUT,
    POWER_ON,
    PRESENTING,
    READ_LINES,
    Terminal,
    esc,
    go_to,
    presentation,
    role,
    store,
)
from storage.images import writes_beside_log

LINES = (1, 2, 3)
LONG = "ABCDEFGHIJKLMNOPQRST"


def all_lines(kind):
    return b"".join(role(line, kind) for line in LINES)


def set_combination(terminal, combination):
    for line in LINES:
        terminal.rig.set_input(line, not combination >> line - 1 & 1)


def test_the_example_of_a_plain_input(terminal):
    terminal.save(bytes([27, 179, 1, 2]))
    for _ in range(2):
        terminal.close(1)
        assert terminal.send(READ_LINES) == b"\x06"
        terminal.open(1)
        terminal.pulse(2)
        assert terminal.rig.receive() == b"2"
        terminal.power_cycle()


@pytest.mark.parametrize("kind", [PRESENTING, OUTPUT, INPUT, KEY])
def test_the_example_of_reading_the_lines_holds_in_every_role(terminal, kind):
    terminal.send(all_lines(kind))
    terminal.close(1, 2)
    assert terminal.rig.receive() == (b"2" if kind == KEY else b"")
    assert terminal.send(bytes([27, 167])) == b"\x04"


@pytest.mark.parametrize("board", ["pico", "esp32s3"])
def test_the_example_of_writing_outputs_and_every_other_value(start, board):
    terminal = start(board=board)
    terminal.send(all_lines(OUTPUT))
    assert terminal.levels() == [1, 1, 1]
    terminal.send(bytes([27, 166, 5]), esc(166, 8))
    assert terminal.levels() == [1, 0, 1]
    for value in (0, 7, 1, 6, 2, 5, 3, 4):
        assert terminal.send(esc(166, value), READ_LINES) == bytes([value])
        assert terminal.levels() == [value & 1, value >> 1 & 1, value >> 2]


def test_a_polled_output_reads_back_within_one_burst(start):
    terminal = start(board="esp32s3", settings={"serial.baud": 115200})
    terminal.send(all_lines(OUTPUT))
    for _ in range(5):
        terminal.send(esc(166, 0))
        assert terminal.send(esc(166, 7), READ_LINES) == b"\x07"


def test_only_outputs_are_driven_and_they_wake_high(terminal):
    terminal.save(role(2, OUTPUT), role(3, INPUT), esc(166, 0))
    assert [terminal.rig.pin(pin) for pin in (6, 7, 8)] == [1, 0, 1]
    assert terminal.power_cycle().levels() == [1, 1, 1]
    terminal.send(esc(166, 0), role(3, OUTPUT))
    assert terminal.levels() == [1, 0, 1]


def test_a_low_output_that_becomes_a_key_is_no_press(terminal):
    terminal.send(role(1, OUTPUT), esc(166, 0))
    assert terminal.send(role(1, KEY)) == b""
    assert terminal.levels() == [1, 1, 1]
    terminal.pulse(1)
    assert terminal.rig.receive() == b"1"


def test_bad_roles_do_nothing(terminal):
    terminal.send(role(0, OUTPUT), role(4, OUTPUT), role(1, 4), esc(166, 0))
    assert terminal.levels() == [1, 1, 1]
    assert writes_beside_log(terminal.rig, "qtp03") == []
    assert terminal.cells().isspace()


def test_a_board_whose_inputs_cannot_be_driven_says_so(start):
    terminal = start(board="esp32")
    terminal.rig.lock_heap(False)  # the first fault loads the notices
    terminal.send(role(1, OUTPUT))
    assert terminal.lines()[:2] == ["NO OUTPUTS", "on this board"]


def test_the_example_of_a_presentation(start):
    terminal = start("40x2")
    terminal.close(1)  # it is no presenting line, so it counts as high
    terminal.rig.receive()
    terminal.send(esc("6"), store(10, "TEN"), store(11, "ELEVEN"))
    terminal.send(bytes([27, 150, 7, 10, 2, 0, 1, 0]), ms=650)
    assert terminal.lines() == ["", "TEN".ljust(20) + "ELEVEN"]


def test_all_nine_presentations_work_without_a_host(terminal):
    terminal.save(
        all_lines(PRESENTING),
        *(store(88 + number, f"NUMBER {number}") for number in range(9)),
        *(presentation(number, 88 + number, 1, row=1) for number in range(8)),
        presentation(POWER_ON, 96, 1),
    )
    assert terminal.power_cycle().lines()[0] == "NUMBER 8"
    for combination in range(8):
        set_combination(terminal, combination)
        terminal.rig.run(600)
        assert terminal.lines() == ["NUMBER 8", f"NUMBER {combination}", "", ""]
    assert terminal.rig.receive() == b""


def test_a_combination_must_last_500_ms(terminal):
    terminal.save(role(1, PRESENTING), store(0, "SHOWN"), presentation(6, 0, 1))
    for phase in range(10):
        terminal.rig.run(phase)
        terminal.pulse(1, 498)
    assert terminal.cells().isspace()
    terminal.rig.set_input(1, True)
    terminal.rig.run(500)
    assert terminal.cells().isspace()
    terminal.rig.run(45)
    assert terminal.lines()[0] == "SHOWN"


def test_a_combination_of_500_ms_is_shown_in_every_phase(terminal):
    terminal.save(role(1, PRESENTING), store(0, "SHOWN"), presentation(6, 0, 1))
    for phase in range(10):
        terminal.send(FF, ms=600 + phase)
        terminal.pulse(1, 500)
        assert terminal.lines()[0] == "SHOWN"


def test_a_presentation_waits_for_an_eeprom_that_drops_out(make_virtual_rig):
    terminal = Terminal(make_virtual_rig(panel="qtp03")).start()
    terminal.save(role(1, PRESENTING), store(90, "ALARM"), presentation(6, 90, 1))
    terminal.close(1)
    rig = terminal.rig
    rig.power(False)
    rig.power(True)
    for plugged in (False, True):
        rig.run(400)
        rig.plug("eeprom", plugged)
    rig.run(3000)
    assert terminal.lines()[0] == "ALARM"


def test_an_eeprom_that_comes_late_calls_up_only_the_true_combination(make_virtual_rig):
    terminal = Terminal(make_virtual_rig(panel="qtp03")).start()
    terminal.save(role(1, PRESENTING), store(0, "ALARM"), store(1, "ALL WELL"))
    terminal.save(presentation(6, 0, 1), presentation(7, 1, 1, row=1))
    terminal.rig.plug("eeprom", False)
    terminal.close(1)
    terminal.power_cycle().rig.run(1000)
    terminal.rig.plug("eeprom", True)
    terminal.rig.run(3000)
    assert terminal.lines() == ["ALARM", "", "", ""]


def test_a_presentation_leaves_a_hidden_cursor_behind_it_and_then_leaves_it_alone(terminal):
    terminal.send(role(2, PRESENTING), store(0, LONG), presentation(5, 0, 1, row=3, column=5))
    terminal.send(go_to(1, 0), b"host", esc("!S", 0, 20))
    terminal.close(2)
    terminal.rig.run(500)
    shown = terminal.lines()
    assert (shown[0][:5], *shown[1:]) == (LONG[15:], "host", "", " " * 5 + LONG[:15])
    assert terminal.cursor() is None
    terminal.send(esc("O"), ms=1500)
    assert (terminal.lines(), terminal.cursor()) == (shown, (0, 5))  # the scrolling has ended


@pytest.mark.parametrize(
    "spoiler",
    [FF, go_to(3, 6) + b"x", go_to(0, 4) + b"x", esc("!S", 1, 20)],
    ids=["erased", "overwritten", "overwritten where it wraps", "scrolled over"],
)
def test_a_presentation_returns_while_its_input_is_active(terminal, spoiler):
    terminal.send(role(2, PRESENTING), store(0, LONG), presentation(5, 0, 1, row=3, column=5))
    terminal.close(2)
    terminal.rig.run(600)
    for _ in range(2):
        terminal.send(spoiler, ms=600)
        assert (terminal.lines()[0][:5], terminal.lines()[3]) == (LONG[15:], " " * 5 + LONG[:15])
    terminal.open(2)
    terminal.send(FF, ms=1500)
    assert terminal.cells().isspace()


@pytest.mark.parametrize("spoiler", [esc("!S", 0, 0), esc("!S", 1, 20)], ids=["stop", "another"])
def test_a_scrolling_presentation_returns_too_and_goes_on_scrolling(terminal, spoiler):
    terminal.send(role(1, PRESENTING), store(0, LONG), presentation(6, 0, 20, 255))
    terminal.close(1)
    terminal.rig.run(600)
    terminal.send(spoiler, FF, ms=2600)
    assert terminal.lines()[0] in [LONG[steps:] + LONG[:steps] for steps in (4, 5)]


def test_with_io1_and_io2_low_the_power_on_presentation_still_stays_until_the_first_byte(terminal):
    terminal.save(all_lines(PRESENTING), store(0, "HELLO"), store(1, "TWO ALARMS"))
    terminal.save(presentation(POWER_ON, 0, 1), presentation(4, 1, 1, row=2))
    terminal.close(1, 2)
    terminal.power_cycle().rig.run(1000)
    assert terminal.lines() == ["HELLO", "", "TWO ALARMS", ""]
    assert terminal.buzzer()  # the first step into the local set-up, whatever the lines' roles
    terminal.rig.run(5000)
    assert not terminal.buzzer()
    terminal.send(b"hi", ms=600)
    assert terminal.lines() == ["hi", "", "TWO ALARMS", ""]


def test_without_a_power_on_presentation_the_first_byte_erases_nothing(terminal):
    terminal.save(role(1, PRESENTING), store(0, "ALARM"), presentation(6, 0, 1))
    terminal.power_cycle().pulse(1, 600)
    terminal.send(go_to(1, 0), b"hi")
    assert terminal.lines() == ["ALARM", "hi", "", ""]


def test_scrolling_presentations_keep_the_cursors_place_and_length_0_stops_them(terminal):
    terminal.send(role(1, PRESENTING), store(0, LONG), go_to(2, 2))
    terminal.send(presentation(6, 0, 20, 255, 99, 99), presentation(7, 0, 0, 255))
    terminal.close(1)
    terminal.rig.run(1100)
    assert (terminal.lines()[0], terminal.cursor()) == (LONG[1:] + LONG[:1], None)
    terminal.open(1)
    terminal.rig.run(2000)
    terminal.send(esc("Q"))
    assert (terminal.lines()[0], terminal.cursor()) == (LONG[2:] + LONG[:2], (2, 2))


@pytest.mark.parametrize(("length", "shift"), [(1, 0), (20, 255)], ids=["static", "scrolling"])
def test_the_power_on_presentation_stays_until_the_first_byte(terminal, length, shift):
    terminal.save(store(4, LONG), presentation(POWER_ON, 4, length, shift))
    assert terminal.cells().isspace()
    terminal.power_cycle().pulse(1)
    terminal.rig.run(100)
    assert terminal.lines()[0] == (LONG[1:] + LONG[:1] if shift else LONG)
    assert terminal.cursor() is None
    terminal.send(b"hi", ms=1000)
    assert (terminal.lines(), terminal.style()) == (["hi", "", "", ""], "block")
    terminal.save(presentation(POWER_ON, 255, 0))
    assert terminal.power_cycle().cells().isspace()


@pytest.mark.parametrize(
    ("display", "most", "rows", "columns"),
    [("20x4", 4, 4, 20), ("20x2", 2, 2, 20), ("40x2", 4, 2, 40), ("16x2", 1, 2, 16)],
)
def test_a_bad_presentation_is_not_stored(start, display, most, rows, columns):
    terminal = start(display, {"last_message": 19})
    terminal.send(
        presentation(9, 0, 1),
        presentation(7, 20, 1),
        presentation(7, 19, 2),
        presentation(7, 0, 0),
        presentation(7, 0, most + 1),
        presentation(7, 0, 1, shift=1),
        presentation(7, 0, 1, row=rows),
        presentation(7, 0, 1, column=columns),
        presentation(7, 0, columns - 1, 255),
        presentation(7, 0, 201, 255),
        presentation(7, 18, 41, 255),
        presentation(7, 20, 0, 255),
        ms=700,
    )
    assert terminal.cells().isspace()
    assert writes_beside_log(terminal.rig, "qtp03") == []
    terminal.send(presentation(7, 20 - most, most, 0, rows - 1, columns - 1), ms=700)
    assert terminal.cells().count(0xFF) == 20 * most


def test_a_presentation_made_for_a_larger_display_is_left_out(start):
    large = start("20x4")
    large.save(presentation(POWER_ON, 0, 4), presentation(7, 0, 1, row=3))
    small = start("16x2", eeprom=large.rig.eeprom())
    small.rig.run(700)
    assert small.cells().isspace()
    assert small.sound()
