"""Selection, outputs that flow, XON and XOFF, BDR, and manners on RS-485."""

import pytest

from panels.pw20i.host import FAST, OK, REFUSED, XOFF, XON, Host, switch_on
from tocsin_host.config import make_config
from tocsin_host.errors import UserError

HALF = b"\x27\x10"  # 10000: half the nominal load in two bytes


@pytest.fixture
def host(make_virtual_rig):
    host = switch_on(make_virtual_rig).order("ASF0", "ICR0")
    host.load(0.5)
    return host


@pytest.fixture
def bus(make_virtual_rig):
    """Sends to the two cells of the manual's example, and returns what each answers."""
    hosts = [switch_on(make_virtual_rig, FAST | {"serial_number": it}) for it in (21, 4273)]
    for host, load in zip(hosts, (0.5, 1)):
        host.order("ASF0").load(load)

    def send(text, ms=30):
        return [host.send(text, ms) for host in hosts]

    assert send(';S98;ADR1,"0021";ADR2,"4273";TDD1;', 150) == [b"", b""]
    return send


def test_the_example_of_a_bus_scan(bus):
    found = {address: bus(f";S{address:02};X;", 10) for address in (0, 1, 2, 31, 98, 99)}
    assert {address: it for address, it in found.items() if any(it)} == (
        {1: [REFUSED, b""], 2: [b"", REFUSED]}
    )


def test_only_the_selected_cell_obeys_and_all_obey_a_broadcast(bus):
    assert bus("S98;ICR3;COF3;ICR?;X;s01;ICR4;") == [OK, b""]
    assert bus("S02;ICR?; MSV?;") == [b"", b"03\r\n 1000000\r\n"]
    assert bus("TAS01;RES;") == [b"", OK]
    assert bus("ICR?;") == [b"", b"02\r\n"]


def test_the_example_of_values_that_are_formed_together_and_fetched_in_turn(bus):
    assert bus(";S98;COF2;MSV?;") == [b"", b""]
    assert bus("S01;") == [HALF + b"\r\n", b""]
    assert bus("S02;") == [b"", b"\x4e\x20\r\n"]
    assert bus("S01;") == [b"", b""]
    assert bus("S98;MSV?;S01;") == [HALF + b"\r\n", b""]


def test_the_example_of_the_bus_formats(bus):
    assert bus("S98;COF18;ICR0;MSV?0;") == [b"", b""]
    for _ in range(2):
        assert bus("S01;") == [HALF, b""]
        assert bus("S02;") == [b"", b"\x4e\x20"]
    assert bus("STP;S01;ICR1;") == [OK, b""]


def test_a_selection_waits_for_the_first_value_of_a_bus_format(bus):
    assert bus("S98;COF18;ICR5;MSV?0;S01;", 70) == [HALF, b""]
    assert bus("STP;S98;MSV?0;S01;S02;", 70) == [b"", b"\x4e\x20"]


def test_a_broadcast_keeps_one_value_and_no_other_answer(bus):
    assert bus("S98;COF2;MSV?5;ASF?;") == [b"", b""]
    assert bus("S01;S002;") == [HALF + b"\r\n" + REFUSED, b""]


def test_a_selection_may_have_one_digit(bus):
    assert bus("S2;ADR?;") == [b"", b"02\r\n"]
    assert bus("s1;ADR?;") == [b"01\r\n", b""]
    assert bus("S3;ADR?;") == [b"", b""]
    assert bus("S98;COF18;ICR0;MSV?0;") == [b"", b""]
    assert bus(b"\x4e\x20S1;") == [HALF, b""]  # another cell's value runs into it


def test_tas1_for_another_cell_does_not_select_cell_1(bus):
    assert bus("S2;TAS1;ADR?;") == [b"", OK + b"02\r\n"]
    assert bus("S98;COF18;ICR0;MSV?0;S5;TAS1;") == [b"", b""]


def test_the_example_of_giving_an_address(host):
    assert host.send(";S31;ADR01;;S01;TDD1;", 150) == OK * 2
    assert host.start().send("S31;ADR?;S01;ADR?;") == b"01\r\n"


def test_an_address_by_serial_number(make_virtual_rig):
    host = switch_on(make_virtual_rig, FAST | {"serial_number": 7, "rs485.address": 4})
    assert host.send('ADR9,"70";ADR?;') == b"04\r\n"
    assert host.send('ADR25,"007"\r\nADR?;') == OK + b"25\r\n"
    assert host.ask("IDN?").endswith(",0000007,P62")


def test_another_cells_value_neither_hides_a_selection_nor_stops_us(host):
    assert host.send(b'S02;"' + XOFF + b"S31;ADR?;") == b"31\r\n"


@pytest.mark.parametrize("value", [b"\x4e\x20", b"TA", b" 1000000", b'"\x00\x00\x08'])
def test_nor_does_it_hide_the_selection_or_the_stp_of_a_bus_format(host, value):
    assert host.send("S98;COF18;MSV?0;S02;") == b""
    assert host.send(value + b"S31;") == HALF
    assert host.send(b"S02;" + value + b"STP;S31;ICR1;") == OK


def test_two_ports_share_an_address_and_only_rs485_sends_from_power_on(make_virtual_rig):
    settings = {"serial.protocol": "panel", "rs485.address": 4, "serial.address": 9}
    host = switch_on(make_virtual_rig, FAST | settings)
    assert Host(host.rig, "serial").ask("ADR?") == "04"
    host.send("COF131;STP;TDD1;", 300)
    assert host.start().send("").startswith(b" 0000000\r\n" * 2)
    assert host.rig.receive("serial") == b""


def test_another_cells_reply_is_not_refused(host):
    assert host.send("?\r\n0\r\n 0001500,02,008\r\nESR?;") == b"000\r\n"


def test_two_wire_formats_answer_only_queries(host):
    assert host.send("COF67;ASF1;ASF10;MSV?0;ASF?;ESR?;MSV?;") == b"01\r\n016\r\n 0500000\r\n"
    assert host.send("COF3;") == OK


def test_600_values_a_second_with_the_heap_locked(make_rig):
    host = switch_on(make_rig, {"rs485.baud": 38400}).order("ICR0", "COF2")
    host.load(0.5, 1000)
    host.rig.lock_heap(True)
    began_us = host.rig.now_us()
    stream = host.send("MSV?0;", 500)
    due = (host.rig.now_us() - began_us) * 600 / 1e6  # a run ends only with a task's turn
    stream += host.send("STP;")
    assert stream == HALF * (len(stream) // 2)
    assert 300 <= len(stream) // 2 <= due + 3
    assert host.rig.state()["healthy"]
    assert host.send("S31;MSV?;") == HALF + b"\r\n"


@pytest.mark.parametrize("load", [0.76, 1.07])  # the high bytes are ; and S
def test_a_stream_heeds_only_stp_even_if_its_bytes_look_like_it(host, load):
    host.order("COF2").load(load)
    stream = host.send("MSV?0;") + host.send("ASF?;ASF1;X;") + host.send("STP;")
    assert stream == stream[:2] * (len(stream) // 2)
    assert host.send("ASF?;ESR?;") == b"00\r\n000\r\n"


def test_commands_wait_for_the_end_of_a_count_which_stp_brings_on(host):
    assert host.order("COF2").send("MSV?3;ASF?;") == HALF * 3 + b"\r\n00\r\n"
    stream = host.send("MSV?65535;ASF?;") + host.send("STP;")
    assert stream.replace(HALF, b"") == b"00\r\n"


def test_a_line_that_is_too_slow_loses_values_and_the_status_says_so(make_virtual_rig):
    host = switch_on(make_virtual_rig, {})
    assert host.send("MSV?4;", 150) == b" 0000000,31,008\r\n" + b" 0000000,31,200\r\n" * 3


def test_the_example_of_output_from_power_on(host):
    assert host.send("COF130;").startswith(OK + HALF * 10)
    assert host.send("STP;TDD1;", 150).endswith(OK)
    assert host.start().send("").startswith(HALF * 100)
    host.send("STP;")
    assert host.send("") == b""
    assert host.send("RES;").startswith(HALF * 10)


def test_xoff_holds_replies_and_values_until_xon(host):
    assert host.send(b"ASF" + XOFF + b"?;MSV?;ICR?;") == b""
    assert host.send(XON) == b"00\r\n 0500000,31,008\r\n00\r\n"
    host.send(b"MSV?0;")
    host.send(XOFF)
    assert host.send("") == b""
    assert host.send(XON).split()[1:3] == [b"0500000,31,200", b"0500000,31,008"]


def test_xon_is_found_behind_more_commands_than_can_wait(host):
    assert host.send(XOFF + b"IDN?;" * 200) == b""
    assert host.send(XON, 300).startswith(b"HBM,")
    assert host.ask("ASF?") == "00"


@pytest.mark.parametrize("port", ["rs485", "serial"])
def test_bdr_is_answered_at_the_new_rate_and_lasts_only_once_saved(make_rig, port):
    other = "serial" if port == "rs485" else "rs485"
    host = switch_on(make_rig, {f"{port}.protocol": "panel", f"{other}.protocol": "modbus"})
    host.port = port
    rig = host.rig
    rig.start_trace()
    host.order("BDR2400,0")
    starts = [time for time, what, _ in rig.trace() if what == f"{port}.tx"]
    assert starts[1] - starts[0] == pytest.approx(4167, abs=2)
    assert rig.line(port) == {"baud": 2400, "parity": "none", "stop": 1}
    assert rig.line(other)["baud"] == 19200
    host.send("RES;")
    assert host.ask("BDR?") == "9600,1"
    host.send(";S98;BDR38400;", 150)
    host.send(";TDD1;", 150)
    assert host.start().ask("BDR?") == "38400,1"
    assert rig.line(port) == {"baud": 38400, "parity": "even", "stop": 1}


def test_odd_parity_is_refused_by_the_build():
    with pytest.raises(UserError, match="no odd parity"):
        make_config(panel="pw20i", settings={"rs485.parity": "odd"})


def test_the_driver_is_on_only_between_the_hosts_last_byte_and_ours(make_virtual_rig):
    host = switch_on(make_virtual_rig, {})
    host.rig.start_trace()
    assert host.send("ASF1;ICR0;\r\n") == OK * 2
    trace = host.rig.trace()
    heard, sent, (on, off) = (
        [time for time, what, _ in trace if what == "rs485." + it] for it in ("rx", "tx", "enable")
    )
    assert heard[-1] < on < heard[-1] + 10_000
    assert 1145 <= off - sent[-1] < 2 * 1146  # a character takes 1145.8 µs


@pytest.mark.usefixtures("echoing_transceiver")
def test_our_own_echo_is_no_command(make_virtual_rig):
    host = switch_on(make_virtual_rig, {})
    for _ in range(2):
        assert host.send("ENU?;", 60) == b"XXXX\r\n"
