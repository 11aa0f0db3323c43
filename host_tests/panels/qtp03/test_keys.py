"""The keys and the buzzer, with their timings."""

import pytest

from panels.qtp03.host import BEL, esc, store


def about(*ms):
    """The firmware keeps time in ticks of a little over 10 ms."""
    return pytest.approx(list(ms), abs=13)


def spans(events):
    """The times of events, from the first."""
    return [ms - events[0][0] for ms, _ in events[1:]]


def clicks(terminal):
    terminal.watch()
    terminal.pulse(1, 50)
    terminal.rig.receive()
    return [on for _, on in terminal.events("buzzer")] == [True, False]


def test_the_factory_codes_and_no_key_beyond_the_third(terminal):
    for key in (1, 2, 3, 4, 16):
        terminal.pulse(key, 50)
    assert terminal.rig.receive() == bytes([49, 50, 51])
    assert terminal.lines() == [""] * 4


def test_20_ms_is_a_press_and_a_glitch_is_none(terminal):
    for phase in range(12):
        terminal.rig.run(phase)
        terminal.pulse(2, 20)
        terminal.pulse(3, 16)
    assert terminal.rig.receive() == b"2" * 12


def test_a_held_key_repeats_after_500_ms_and_then_every_100(terminal):
    terminal.watch()
    terminal.pulse(2, 2050)
    sent = terminal.events("serial.tx")
    assert sent[0][0] < 50
    assert spans(sent) == about(*range(500, 2050, 100))
    assert terminal.send(ms=500) == b"2" * 17


@pytest.mark.parametrize(
    ("keys", "code"), [((1, 2), b"2"), ((1, 3), b"3"), ((2, 3), b"3"), ((1, 2, 3), b"3")]
)
def test_of_keys_pressed_together_only_the_highest_is_sent(terminal, keys, code):
    terminal.close(*keys)
    terminal.rig.run(530)
    terminal.open(*keys)
    assert terminal.rig.receive() == code * 3


def test_a_higher_key_takes_over_and_a_lower_one_waits(terminal):
    terminal.close(2)
    terminal.close(3)
    terminal.close(1)
    assert terminal.rig.receive() == b"23"
    terminal.open(3, 2)
    assert terminal.send(ms=430) == b"1"


def test_key_codes_change_at_once_and_last(terminal):
    terminal.send(esc("7", 0, 0), esc("7", 1, 254), esc("7", 2, 27), esc("7", 3, 65))
    for _ in range(2):
        for key in (1, 2, 3):
            terminal.pulse(key)
        assert terminal.rig.receive() == bytes([0, 254, 27])
        terminal.power_cycle()


def test_a_disabled_key_neither_clicks_nor_hides_a_lower_one(terminal):
    terminal.send(esc("7", 2, 255))
    terminal.watch()
    terminal.close(3)
    assert terminal.events("buzzer") == []
    terminal.pulse(1)
    assert terminal.rig.receive() == b"1"


def test_a_key_is_not_lost_behind_long_replies(terminal):
    terminal.send(store(0, "-" * 20))
    terminal.rig.set_input(1, True, after_ms=30)
    terminal.rig.set_input(1, False, after_ms=80)
    sent = terminal.send(esc("!E", 0) * 12, esc("n") * 16, ms=300)
    assert sent == b"-" * 240 + bytes([96]) * 16 + b"1"


def test_keyclick_with_and_without_storing(terminal):
    assert clicks(terminal)
    for command, now, after_a_cut in (
        ("6", False, True),
        ("!6", False, False),
        ("5", True, False),
        ("!5", True, True),
    ):
        terminal.send(esc(command))
        assert clicks(terminal) == now, command
        assert clicks(terminal.power_cycle()) == after_a_cut, command


def test_each_repeat_clicks(terminal):
    terminal.watch()
    terminal.pulse(1, 750)
    assert [on for _, on in terminal.events("buzzer")] == [True, False] * 4


def test_a_beep_lasts_a_tenth_of_a_second_even_across_a_click(terminal):
    terminal.watch()
    terminal.rig.send(BEL)
    terminal.pulse(1)
    events = terminal.events("buzzer")
    assert [on for _, on in events] == [True, False]
    assert spans(events) == about(100)


def test_a_beep_and_a_click_are_gaps_in_a_steady_tone(terminal):
    terminal.send(esc("2", 255, 255), ms=1000)
    terminal.watch()
    terminal.send(BEL)
    terminal.pulse(1)
    events = terminal.events("buzzer")
    assert [on for _, on in events] == [False, True, False, True]
    assert spans(events[:2]) == about(100)
    terminal.send(esc("2", 255, 0))
    assert not terminal.buzzer()


def test_the_example_of_the_intermittent_buzzer_which_a_repeat_does_not_disturb(terminal):
    terminal.watch()
    for _ in range(15):
        terminal.send(bytes([27, 50, 255, 85]), ms=350)
    events = terminal.events("buzzer")
    assert events[0][1]
    assert spans(events) == about(*range(500, 5001, 500))


def test_bad_buzzer_commands_do_nothing(terminal):
    terminal.send(esc("2", 0, 255), esc("2", 255, 1))
    assert not terminal.buzzer()
    terminal.send(esc("2", 255, 255), esc("2", 254, 0), esc("2", 255, 84))
    assert terminal.buzzer()
    assert terminal.cells().isspace()


def test_timings_hold_across_the_wrap_of_the_ticks(start):
    terminal = start(start_us=(2**30 - 1000) * 1000)
    terminal.watch()
    terminal.send(esc("2", 255, 85), ms=1600)
    assert spans(terminal.events("buzzer")) == about(500, 1000, 1500)
