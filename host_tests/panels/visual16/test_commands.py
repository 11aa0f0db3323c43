"""Each command of the manual, and the timing of the replies."""

import pytest

from panels.visual16.host import alarms, ask, order, restart, transmit
from panels.visual16x2.screens import IDLE, after, counter, message

ALL_OPEN = b"D(AAAAAAAAAAAAAAAA)\r"
BYTE_US = 10_000_000 / 2400
MS_WRAP_US = 2**30 * 1000


def times(events, what):
    return [time for time, name, _ in events if name == what]


def test_the_line_is_2400_8n1(panel):
    assert panel.rig.line() == {"baud": 2400, "parity": "none", "stop": 1}


def test_the_manuals_poll_takes_its_115_8_ms(panel):
    rig = panel.rig
    panel.close(3, 4, 7, 8, 11, 12, 15, 16)
    rig.start_trace()
    began = rig.now_us()
    rig.send(b"$D\r")
    rig.run(150)
    assert rig.receive() == b"D(AACCAACCAACCAACC)\r"
    assert 115_800 <= times(rig.trace(), "serial.tx")[-1] + BYTE_US - began <= 120_800


def test_the_manuals_w_acts_within_its_29_16_ms(panel):
    panel.rig.send(b"$W(01)\r")
    panel.rig.run(29.16)
    assert panel.relay()


@pytest.mark.parametrize("letter", "DA")
def test_a_reply_starts_20_ms_after_the_cr_also_during_redraws(switch_on, letter):
    rig = switch_on("20x4").rig
    for turn in range(10):
        rig.start_trace()
        transmit(rig, f"$T011({turn})$S1({str(turn) * 16})${letter}\r".encode())
        rig.run(120.3)
        events = rig.trace()
        assert 20_000 <= times(events, "serial.tx")[0] - times(events, "serial.rx")[-1] <= 25_000


def test_the_pause_spans_the_wrap_of_the_ticks(switch_on):
    rig = switch_on(start_us=MS_WRAP_US - 500_000).rig
    rig.run(477 - rig.now_us() / 1000)
    rig.start_trace()
    assert ask(rig, "A") == ""
    events = rig.trace()
    assert 20_000 <= times(events, "serial.tx")[0] - times(events, "serial.rx")[-1] <= 25_000


def test_requests_back_to_back_are_answered_in_order_and_hold_up_nothing(panel):
    rig = panel.rig
    transmit(rig, b"$A\r" + b"$D\r" * 30 + b"$W(07)\r")
    assert panel.relay()
    transmit(rig, b"$A\r$R(T)\r$A\r")
    assert not panel.relay()
    rig.run(2500)
    assert rig.receive() == b"A()\r" + ALL_OPEN * 30 + b"A(07)\rA()\r"


def test_a_flood_of_requests_loses_none_and_inputs_are_still_taken(switch_on):
    panel = switch_on(**{"serial.baud": 38400})
    order(panel.rig, "C(1000000000000000)", "W(01)")
    transmit(panel.rig, b"$D\r$A\r" * 150)
    panel.pulse(2)
    assert panel.relay()
    panel.rig.run(1200)
    assert [reply[:1] for reply in panel.rig.receive().split()] == [b"D", b"A"] * 150


def test_the_rs485_port_can_speak_the_protocol_too(switch_on):
    rig = switch_on(**{"rs485.protocol": "panel"}).rig
    order(rig, "W(09)")
    assert ask(rig, "A", "rs485") == "09"
    rig.run(20)
    assert rig.pin(27) == 0


@pytest.mark.parametrize("form", ["T{}({})", "{}T({})"])
def test_t_with_the_manuals_texts_in_both_spellings(panel, form):
    lines = ["CONTATTO 01", "MICRO 01", "RESETTARE 01", "AVVISARE 01"]
    order(panel.rig, *(form.format(f"01{row}", text) for row, text in enumerate(lines, 1)))
    order(panel.rig, *(form.format(f"00{row}", f"FISSO {row}") for row in range(3)), "W(01)")
    assert panel.lines() == ["FISSO 0", "      >01<"]
    assert after(panel, "PLUS") == [lines[:2]]
    panel.press("AUX")
    assert panel.lines() == lines[2:]
    panel.release("AUX")
    assert after(panel, "RESET") == [["FISSO 1", "FISSO 2"]]


def test_the_manuals_example_parameters_and_fixed_texts(panel):
    order(panel.rig, "C(0000000000000000)", "I(O)", "M(S)", "E(S)")
    order(panel.rig, "T000(ALLARMI PRESENTI)", "T001(NESSUN ALLARME)", "T002(PRESENTE)")
    panel.pulse(2)
    assert panel.lines() == counter(1)
    panel.rig.run(2000)
    assert panel.lines() == message(2)
    assert after(panel, "RESET") == [["NESSUN ALLARME", "PRESENTE"]]


@pytest.mark.parametrize(
    ("digit", "closed", "relay"),
    [("0", True, True), ("1", True, False), ("2", False, True), ("3", False, False)],
)
def test_c_sets_an_inputs_type(panel, digit, closed, relay):
    rig = panel.rig
    rig.set_input(16, not closed)
    order(rig, "M(N)", f"C({digit:0>16})")
    assert alarms(rig) == []
    rig.set_input(16, closed)
    rig.run(30)
    assert (alarms(rig), panel.relay()) == ([16], relay)
    assert ask(rig, "D")[15] == "AC"[closed]


def test_m_decides_whether_an_alarm_outlasts_its_input_and_the_power(panel):
    rig = panel.rig
    order(rig, "M(N)")
    restart(rig)
    panel.pulse(3)
    assert alarms(rig) == []
    order(rig, "M(S)")
    panel.pulse(9)
    panel.pulse(3)
    restart(rig)
    assert (alarms(rig), panel.relay()) == ([9, 3], True)


def test_e_decides_whether_the_messages_take_turns(panel):
    order(panel.rig, "E(S)", "W(05)", "W(02)")
    for screen in (counter(2), message(5), message(2), counter(2)):
        assert panel.lines() == screen
        panel.rig.run(2020)
    order(panel.rig, "E(P)")
    assert panel.screens(2500) == [message(5)] * 10


def test_s_shows_a_text_over_the_alarms_until_n(panel):
    order(panel.rig, "S1(TUTTO OK)")
    assert panel.lines() == ["TUTTO OK", ""]
    order(panel.rig, "S2(0123456789ABCDEF)", "W(04)")
    assert (panel.lines(), panel.relay()) == (["TUTTO OK", "0123456789ABCDEF"], True)
    order(panel.rig, "N")
    assert panel.lines() == counter(1)


def test_w_and_r_take_every_number_and_a_lists_them_oldest_first(panel):
    rig = panel.rig
    assert ask(rig, "A") == ""
    order(rig, *(f"W({number:02})" for number in range(16, 0, -1)), "W(16)")
    assert ask(rig, "A") == "16151413121110090807060504030201"
    order(rig, *(f"R({number:02})" for number in range(1, 17) if number != 8))
    assert alarms(rig) == [8]
    panel.close(2)
    order(rig, "R(02)", "R(T)")
    assert alarms(rig) == [2]  # its input is still in alarm


@pytest.mark.parametrize(
    ("data", "shown"),
    [
        (b"$S1(A (B (C)) D) E)", "A (B (C)) D"),
        (b"$S1(1) POMPA)\r", "1) POMPA"),
        (b"$S1(POMPA (A)\n", "POMPA (A"),
        (b"$S1(POMPA (A) a remark that is long$", "POMPA (A"),
        (b"$S1(POMPA) see (note)\r", "POMPA"),
        (b"$S1(1) POMPA DI SCARICO)\r", "1"),
        (b"$S1(1) 3456789012345)\r", "1) 3456789012345"),
        (b"$S1(OLD)$S1()", ""),
        (b"$S1(CUT$S1(WHOLE)", "WHOLE"),
        (b"$S1(OLD)$S1(OPEN\r\nremark)", "OLD"),
        (b"$S1(OLD)$S1(OPEN\nremark)", "OLD"),
        (b"$S1(20\xdfC\t%)", "20°C %"),
        (b"$S1(OLD)$N", IDLE[0]),
    ],
)
def test_where_a_command_ends(panel, data, shown):
    transmit(panel.rig, data)
    panel.rig.run(120)
    assert panel.lines()[0] == shown


def test_a_request_may_end_in_any_line_end_or_a_comment(panel):
    transmit(panel.rig, b"$A\n$A\r\n$A the list\r")
    panel.rig.run(100)
    assert panel.rig.receive() == b"A()\r" * 3


def test_bad_commands_change_nothing(panel):
    rig = panel.rig
    order(rig, "W(01)")
    rig.run(200)
    rig.take_eeprom_writes()
    order(rig, "T003(X)", "T010(X)", "T015(X)", "T171(X)", "T01(X)", "T0111(X)", "011S(X)", "T011X")
    order(rig, f"T011({'X' * 17})", f"S1({'X' * 17})", "S0(X)", "S3(X)", "S(X)", "T011(A(B")
    order(rig, f"C({'2' * 15})", f"C({'2' * 17})", f"C({'2' * 15}4)", "I(N)", "I(BB)", "I()")
    order(rig, "M(P)", "E(N)", "W(00)", "W(17)", "W(2)", "W(002)", "W(T)", "W02", "w(02)", "W)(02)")
    order(rig, "R(00)", "R(17)", "R(1)", "R(TT)", "R", "DX", "D(1)", "d", "X(1)", "(", "")
    assert (alarms(rig), panel.lines(), rig.take_eeprom_writes()) == ([1], counter(1), [])


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        (b"", b"A(050902)\r"),
        (b"$R(09)$W(01)$W(09)", b"A(05020109)\r"),
        (b"$R(T)$W(02)", b"A(02)\r"),
        (b"$I(B)$W(07)", b"A(07)\r"),
        (b"$E(S)", b"A(050902)\r"),
    ],
)
def test_commands_at_power_on_meet_the_stored_list(switch_on, commands, expected):
    rig = switch_on(**{"serial.baud": 115200}).rig
    for _ in range(8):  # a long history is slow to read
        order(rig, "W(12)")
        order(rig, "R(12)")
    order(rig, "W(05)", "W(09)", "W(02)")
    restart(rig, 0)
    transmit(rig, commands + b"$A\r")
    rig.run(400)
    assert rig.receive() == expected
    restart(rig)
    assert ask(rig, "A") == expected[2:-2].decode()
