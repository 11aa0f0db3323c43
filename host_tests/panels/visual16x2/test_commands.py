"""Each command of the manual, and the frame around it."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, ask, configure, exchange, framed, order
from panels.visual16x2.screens import IDLE, counter, message

ALL_OPEN = "A" * 16


def test_the_manuals_worked_example(panel):
    configure(panel.rig, mode="N")
    assert framed("001W123") == b"%001W12308A3\r"
    assert exchange(panel.rig, b"%001W12308A3\r") == "WOK"
    assert alarms(panel.rig) == [123]


def test_the_manuals_poll_of_7_characters_gets_22(panel):
    panel.close(3, 4, 7, 8, 11, 12, 15, 16)
    panel.rig.send(b"%D0269\r")
    panel.rig.run(36)  # the original's time for the whole exchange
    assert panel.rig.receive() == b"&AACCAACCAACCAACC1146\r"
    assert panel.rig.line() == {"baud": 9600, "parity": "none", "stop": 1}


def test_bcc_is_taken_in_either_case_and_sent_in_upper_case(panel):
    for frame in (b"%A0104C7\r", b"%A0104c7\r"):
        panel.rig.send(frame)
        panel.rig.run(30)
        assert panel.rig.receive() == b"&00004B6\r"


def test_one_star_anywhere_in_the_bcc_turns_the_check_off(panel):
    for bcc in (b"****", b"*000", b"0*00", b"00*0", b"000*"):
        assert exchange(panel.rig, b"%D" + bcc + b"\r") == ALL_OPEN


def test_a_star_in_a_text_leaves_the_check_on(panel):
    assert exchange(panel.rig, b"%S1****0000\r") is None
    assert panel.lines() == IDLE


@pytest.mark.parametrize("frame", [b"%N\r", b"%N0273\r", b"%001N\r"])
def test_a_hosts_text_stays_until_n(panel, frame):
    order(panel.rig, "S1(TUTTO OK)")
    panel.rig.run(100)
    assert panel.lines() == ["TUTTO OK", ""]
    order(panel.rig, "S2RIGA DUE")
    panel.rig.run(3000)
    assert panel.lines() == ["TUTTO OK", "RIGA DUE"]
    assert exchange(panel.rig, frame) == "NOK"
    panel.rig.run(100)
    assert panel.lines() == IDLE


def test_n_forgets_the_hosts_text(panel):
    order(panel.rig, "N", "S1OLD", "N", "S2NEW")
    panel.rig.run(100)
    assert panel.lines() == ["", "NEW"]


def test_alarms_and_mute_work_under_a_hosts_text(panel):
    order(panel.rig, "S1HOST")
    panel.pulse(4)
    assert (panel.lines(), panel.relay()) == (["HOST", ""], True)
    for key in ("PLUS", "RESET", "MUTE"):
        panel.tap(key)
    assert (panel.lines(), panel.relay()) == (["HOST", ""], False)
    order(panel.rig, "N")
    panel.rig.run(100)
    assert panel.lines() == counter(1)


def test_forms_of_a_text(panel):
    for sent, shown in [
        ("0123456789ABCDEF", "0123456789ABCDEF"),
        ("SHORT", "SHORT"),
        ("(0123456789ABCDEF)", "0123456789ABCDEF"),
        ("", ""),
        ("((PAIR))", "(PAIR)"),
        ("()", ""),
        ("(OPEN", "(OPEN"),
        ("PUMP (2)", "PUMP (2)"),
        ("  LEVEL 80%", "  LEVEL 80%"),
        ("%D0269", "%D0269"),
        ("%N", "%N"),
    ]:
        order(panel.rig, "S1" + sent)
        panel.rig.run(60)
        assert panel.lines()[0] == shown


def test_t_sets_the_counters_text_and_the_idle_screen(panel):
    order(panel.rig, "t0(GUASTI)", "t1MACCHINA", "t2(PRONTA)")
    panel.rig.run(100)
    assert panel.lines() == ["MACCHINA", "PRONTA"]
    panel.close(1)
    assert panel.lines() == ["GUASTI", "      >01<"]


def test_capital_t_changes_a_message_even_while_it_is_shown(panel):
    panel.close(16)
    panel.tap("PLUS")
    assert panel.lines() == message(16)
    order(panel.rig, "T0161(TERMICO POMPA)", "T0162QUADRO 2")
    panel.rig.run(100)
    assert panel.lines() == ["TERMICO POMPA", "QUADRO 2"]
    order(panel.rig, "T0161")
    panel.rig.run(100)
    assert panel.lines() == ["", "QUADRO 2"]


def test_w_raises_q_resets_and_a_reads_the_list(panel):
    order(panel.rig, "W009", "W002", "W016", "W009")
    assert [ask(panel.rig, f"A{place:02}") for place in (1, 2, 3, 4, 64)] == [
        *("009", "002", "016"),
        *("000", "000"),
    ]
    assert panel.relay()
    order(panel.rig, "Q002", "Q005")
    assert alarms(panel.rig) == [9, 16]
    order(panel.rig, "QT")
    assert (alarms(panel.rig), panel.relay()) == ([], False)


@pytest.mark.parametrize("mode", "OBN")
def test_every_mode_takes_the_numbers_up_to_511(panel, mode):
    configure(panel.rig, mode=mode)
    for command in ("T{:03}4TEXT", "W{:03}", "Q{:03}"):
        order(panel.rig, *map(command.format, (0, 17, 200, 511)))
        for number in (512, 999):
            assert ask(panel.rig, command.format(number)) is None


def test_a_bad_frame_gets_no_reply_and_changes_nothing(panel):
    rig = panel.rig
    order(rig, "W001")
    rig.run(300)
    rig.take_eeprom_writes()
    long = "0123456789ABCDEFG"
    types = "2" * 16
    bad = [b"%W0020000\r", b"%W002050F\r", b"%W002060E\r", b"%W002\r", b"%QT\r", b"%D\r", b"%D*\r"]
    bad += map(framed, ["", "X", "d", "w002", "D1", "N1", "Qt", "Q1", "QT1", "W02", "W0002"])
    bad += map(framed, ["W0x2", "A00", "A65", "A1", "A001", "S", "S0X", "S3X", "t", "t3X", "T001"])
    bad += map(framed, ["T0010X", "T0015X", "S1" + long, f"t0({long})", "T0011" + long])
    bad += [framed(f"s{types}{end}") for end in ("XPS", "OXS", "OPX", "OP", "OPSS", "ops")]
    bad += [framed(f"s{types[1:]}4OPS")]
    for frame in bad:
        rig.send(frame)
        rig.run(len(frame) + 40)
        assert rig.receive() == b"", frame
    assert (alarms(rig), panel.lines()) == ([1], counter(1))
    assert rig.take_eeprom_writes() == []


def test_only_frames_for_our_address_are_taken(start):
    rig = start(**{"serial.address": 42}).rig
    assert ask(rig, "001W001") is None
    assert ask(rig, "042W002") == "WOK"
    assert ask(rig, "W003") == "WOK"
    assert alarms(rig) == [2, 3]


def test_noise_and_half_frames_cost_only_themselves(panel):
    for noise in (b"\x00\xff\n", b"%", b"%T0011HALF", b"%D02", b"%" * 200, b"%S1" + b"x" * 200):
        assert exchange(panel.rig, noise + framed("D")) == ALL_OPEN


def test_a_command_can_be_typed_slowly(panel):
    for byte in b"%D****":
        panel.rig.send(bytes([byte]))
        panel.rig.run(1500)
    assert exchange(panel.rig, b"\r") == ALL_OPEN


def test_commands_sent_without_a_pause_are_answered_in_order(panel):
    panel.rig.send(b"\n".join(map(framed, ["T0011A", "W005", "A01", "QT", "A01"])))
    panel.rig.run(300)
    replies = [framed(body, b"&") for body in ("TOK", "WOK", "005", "QOK", "000")]
    assert panel.rig.receive() == b"".join(replies)


def test_the_port_listens_during_the_start_screen(make_rig):
    rig = make_rig()
    rig.power(True)
    rig.run(400)
    assert ask(rig, "D") == ALL_OPEN
    order(rig, "S1HOST")
    rig.run(100)
    assert Operator(rig).lines() == ["HOST", ""]


def test_the_example_of_the_manual_in_the_factory_state(panel):
    assert exchange(panel.rig, b"%001W12308A3\r") == "WOK"
    assert (alarms(panel.rig), panel.relay()) == ([123], True)


def test_a_small_eeprom_has_no_text_for_a_high_number_but_keeps_its_alarm(start):
    panel = start(eeprom="24c32")
    assert ask(panel.rig, "T0171TEXT") is None
    order(panel.rig, *(f"W{number}" for number in range(511, 411, -1)))
    panel.tap("PLUS")
    assert panel.lines() == ["ALLARME 511", ""]
    assert alarms(panel.power_cycle().rig) == list(range(511, 447, -1))


@pytest.mark.parametrize(
    ("sent", "shown"),
    [
        ("(A) E (B)", "(A) E (B)"),
        ("((A) E (B))", "(A) E (B)"),
        ("(1) POMPA)", "1) POMPA"),
        ("(ABCDEF) E (GHIJK)", "ABCDEF) E (GHIJK"),
    ],
)
def test_only_parentheses_that_enclose_a_text_are_dropped(panel, sent, shown):
    order(panel.rig, "S1" + sent)
    panel.rig.run(100)
    assert panel.lines()[0] == shown


@pytest.mark.parametrize("command", ["D", "W001"])
def test_a_reply_can_be_held_back(start, command):
    rig = start(reply_delay_ms=30).rig
    rig.start_trace()
    assert ask(rig, command)
    trace = rig.trace()
    asked = max(when for when, what, _ in trace if what == "serial.rx")
    answered = min(when for when, what, _ in trace if what == "serial.tx")
    assert 30_000 <= answered - asked < 36_000


def test_leaving_a_menu_ends_a_text_of_the_host_as_a_restart_would(panel):
    order(panel.rig, "S1HELLO")
    panel.hold("RESET", "LEFT", ms=5200)
    panel.tap("RESET", "AUX")
    panel.rig.run(2100)
    assert panel.lines() == IDLE
