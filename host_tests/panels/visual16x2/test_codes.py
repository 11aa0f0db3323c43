"""BCD and binary modes: the code, the seven control terminals, and a list longer than 64."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from panels.visual16x2.host import alarms, ask, configure, order
from panels.visual16x2.screens import IDLE, after, counter, message

RELAY, STORING, STORE, DELETE, MUTE, NEXT, PREVIOUS = range(10, 17)


def put_code(rig, bits, after_ms=0):
    for bit in range(9):
        rig.set_input(bit + 1, bool(bits >> bit & 1), after_ms)


def show(panel, bits):
    put_code(panel.rig, bits)
    panel.rig.run(120)
    return panel.lines()


def strobe(panel, terminal, *codes):
    """The code comes and goes together with its pulse of 20 ms."""
    for bits in codes:
        put_code(panel.rig, bits)
        put_code(panel.rig, 0, after_ms=20)
        panel.pulse(terminal)


@pytest.fixture
def storing(start):
    panel = start(mode="binary")
    panel.close(STORING)
    return panel


@pytest.mark.parametrize(
    ("mode", "codes"),
    [
        ("B", {0x001: 1, 0x009: 9, 0x010: 10, 0x064: 64, 0x100: 100, 0x199: 199, 0: 0}),
        ("N", {**{1 << bit: 1 << bit for bit in range(9)}, 0x0AA: 170, 0x1FF: 511, 0: 0}),
    ],
)
def test_with_input_11_open_a_code_is_shown_and_not_stored(panel, mode, codes):
    configure(panel.rig, mode=mode)
    panel.close(RELAY)
    for bits, number in codes.items():
        assert show(panel, bits) == message(number)
        panel.pulse(STORE)
        assert not panel.relay()
    panel.close(STORING)
    assert panel.lines() == IDLE


def test_a_bcd_digit_above_9_is_ignored(start):
    panel = start(mode="bcd")
    assert [show(panel, bits) for bits in (0x042, 0x04A, 0x0F2)] == [message(42)] * 3
    panel.close(STORING)
    strobe(panel, STORE, 0x00A, 0x0A0, 0x123)
    assert alarms(panel.rig) == [123]


def test_a_code_counts_only_once_all_its_bits_are_stable(start):
    panel = start(mode="binary")
    for bit in range(4):
        panel.rig.set_input(bit + 1, True, after_ms=1 + 15 * bit)
    end_us = panel.rig.now_us() + 60_000
    while panel.rig.now_us() < end_us:
        panel.rig.run(2)
        assert panel.lines() == IDLE
    panel.rig.run(100)
    assert panel.lines() == message(15)


def test_aux_shows_the_second_half_of_a_codes_message(start):
    panel = start(mode="binary")
    order(panel.rig, "T3003THREE", "T3004FOUR")
    show(panel, 300)
    panel.press("AUX")
    assert panel.lines() == ["THREE", "FOUR"]


def test_store_and_delete(storing):
    strobe(storing, STORE, 511, 7, 256, 7)
    assert (alarms(storing.rig), storing.lines()) == ([511, 7, 256], counter(3))
    strobe(storing, DELETE, 7, 100)
    assert alarms(storing.rig) == [511, 256]
    storing.open(STORING)
    strobe(storing, DELETE, 511)
    assert alarms(storing.rig) == [511, 256]


def test_code_0_is_an_alarm_like_any_other(storing):
    strobe(storing, STORE, 0, 5)
    assert [ask(storing.rig, "A01"), ask(storing.rig, "A02")] == ["000", "005"]
    assert after(storing, "PLUS", "RESET") == [message(0), message(5)]


@pytest.mark.parametrize("lag_ms", [0.5, 5, 15])
def test_a_store_pulse_waits_for_a_late_code(storing, lag_ms):
    put_code(storing.rig, 0x155, after_ms=lag_ms)
    storing.pulse(STORE)
    assert alarms(storing.rig) == [0x155]


def test_a_code_that_never_rests_is_stored_but_deletes_nothing(storing):
    show(storing, 6)
    for terminal in (STORE, DELETE):
        for edge in range(20):
            storing.rig.set_input(1, edge % 2 == 0, after_ms=1 + 5 * edge)
        storing.pulse(terminal)
        assert alarms(storing.rig) == [6]


def test_outputs_that_switch_a_few_ms_apart_store_their_code(storing):
    rig = storing.rig

    @settings(max_examples=40)
    @given(
        code=st.integers(1, 511),
        ms=st.sampled_from([20, 21, 25, 40]),
        lags=st.lists(st.integers(0, 3), min_size=11, max_size=11),
    )
    @example(code=6, ms=20, lags=[0] * 9 + [2, 0])
    def check(code, ms, lags):
        order(rig, "QT")
        *code_lags, relay_lag, store_lag = lags
        lines = [(bit + 1, lag) for bit, lag in enumerate(code_lags) if code >> bit & 1]
        for number, lag in (*lines, (RELAY, relay_lag), (STORE, store_lag)):
            rig.set_input(number, True, after_ms=1 + lag)
            rig.set_input(number, False, after_ms=1 + lag + ms)
        rig.run(100)
        assert (alarms(rig), storing.relay()) == ([code], True)

    check()


@pytest.mark.parametrize(("terminal", "expected"), [(STORE, [3, 1]), (DELETE, [3])])
@pytest.mark.parametrize("early_ms", [0.5, 2, 3.5])
def test_the_next_code_may_come_just_before_a_pulse_ends(storing, terminal, expected, early_ms):
    order(storing.rig, "W003", *["W001"] * (terminal == DELETE))
    show(storing, 1)
    put_code(storing.rig, 3, after_ms=20 - early_ms)
    storing.pulse(terminal)
    assert alarms(storing.rig) == expected


def test_a_code_that_leaves_with_its_pulse_is_stored_while_input_10_chatters(storing):
    for edge in range(40):
        storing.rig.set_input(RELAY, edge % 2 == 0, after_ms=1 + 5 * edge)
    put_code(storing.rig, 6)
    put_code(storing.rig, 0, after_ms=100)
    storing.pulse(STORE, ms=100)
    assert alarms(storing.rig) == [6]


def test_a_pulse_acts_once_and_needs_20_ms(storing):
    show(storing, 3)
    storing.pulse(STORE, ms=17)
    assert alarms(storing.rig) == []
    storing.close(STORE)
    show(storing, 4)
    storing.open(STORE)
    assert alarms(storing.rig) == [3]


def test_codes_can_follow_each_other_every_40_ms(storing):
    codes = [1, 510, 85, 426, 256, 255]
    for index, bits in enumerate(codes):
        begin = 1 + 40 * index
        put_code(storing.rig, bits, begin)
        storing.rig.set_input(STORE, True, begin)
        storing.rig.set_input(STORE, False, begin + 20)
    storing.rig.run(300)
    assert alarms(storing.rig) == codes


def test_input_10_asks_for_the_relay_and_input_14_mutes_it(storing):
    strobe(storing, STORE, 1)
    storing.close(RELAY)
    assert not storing.relay()
    strobe(storing, STORE, 2)
    storing.open(RELAY)
    assert storing.relay()
    storing.pulse(MUTE)
    assert (alarms(storing.rig), storing.relay()) == ([1, 2], False)
    order(storing.rig, "W003")
    assert storing.relay()


def test_inputs_15_and_16_step_through_the_list(storing):
    strobe(storing, STORE, 30, 20)
    seen = []
    for terminal in (NEXT, NEXT, PREVIOUS, PREVIOUS, PREVIOUS):
        storing.pulse(terminal)
        seen.append(storing.lines())
    assert seen == [message(30), message(20), message(30), counter(2), message(20)]


def test_the_newer_of_a_code_and_an_alarm_is_shown(start):
    panel = start(mode="binary")
    show(panel, 8)
    order(panel.rig, "W100")
    panel.rig.run(100)
    assert panel.lines() == counter(1)
    assert show(panel, 9) == message(9)
    assert after(panel, "RESET", "PLUS", "RESET") == [message(9), message(100), message(9)]


def test_input_types_do_not_apply_to_codes(storing):
    configure(storing.rig, "3" * 16, mode="N", memory="N")
    storing.close(RELAY)
    strobe(storing, STORE, 5)
    assert (alarms(storing.rig), storing.relay()) == ([5], True)
    assert ask(storing.rig, "D") == "AAAAAAAAACCAAAAA"


def test_latched_alarms_are_not_hidden_by_idle_inputs_after_a_power_cut(start):
    panel = start(mode="bcd")
    order(panel.rig, "W150")
    assert panel.power_cycle().lines() == counter(1)


def test_alarms_beyond_the_64th_wait_in_order(storing):
    numbers = list(range(400, 295, -1))
    order(storing.rig, *(f"W{number}" for number in numbers))
    storing.power_cycle()
    assert storing.lines() == counter(105)
    assert alarms(storing.rig) == numbers[:64]
    order(storing.rig, "Q400", "Q350", "Q336")  # the last of them is still waiting
    assert [ask(storing.rig, place) for place in ("A01", "A63", "A64")] == ["399", "335", "334"]
    assert after(storing, "MINUS") == [message(296)]


def test_a_change_of_mode_clears_the_list_and_keeps_the_texts(panel):
    order(panel.rig, "T0051KEPT", "W005")
    configure(panel.rig, view="S")
    assert alarms(panel.rig) == [5]
    configure(panel.rig, mode="B")
    assert (alarms(panel.rig), panel.relay()) == ([], False)
    assert show(panel, 5) == ["KEPT", ""]
    order(panel.rig, "W005", "W199")
    configure(panel.rig, mode="O")
    assert alarms(panel.rig) == [1, 3]  # the code's contacts are now alarms
    assert panel.power_cycle().lines() == counter(2)


def test_open_inputs_show_the_idle_screen_unless_message_000_has_a_text(start):
    panel = start(mode="bcd")
    assert panel.lines() == IDLE
    order(panel.rig, "T0002READY")
    assert panel.power_cycle().lines() == ["ALLARME 000", "READY"]
