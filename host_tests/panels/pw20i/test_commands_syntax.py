"""How commands may be written, and what noise does."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from panels.pw20i.host import FAST, OK, PASSWORD, REFUSED, XON, switch_on
from tocsin.panels.pw20i import scanner as syntax

# fmt: off
NUMBERS = {
    "12000": 12000, "+12000": 12000, "- 12000": -12000, "1.2e4": 12000, "-1.2E+04": -12000,
    "0000000012": 12, "1200e-2": 12, "12.": 12, ".5e1": 5, "12.000": 12, "0e99": 0, "1 2\t3": 123,
}
NO_NUMBERS = ["00000000012", "1.5", "1e", "e1", "1e004", "1e99", "1e-1", "--1", "+", ".", "1.2.0",
              "1x", "9999999999", "4294967297", "(1)"]
# fmt: on
TALK = b'asf 3\n A\tS F ? \r\n;;\nEnu "a, b" ;ENU?\r\nicr\x111;IcR?;ENU"a;MSV?;'
ANSWERS = OK + b"03\r\n" + OK + b"a, b\r\n" + OK + b"01\r\n" + REFUSED + b" 0000000,31,008\r\n"


def test_numbers(make_rig):
    host = switch_on(make_rig)
    for text, value in NUMBERS.items():
        assert int(host.order("TAV" + text).ask("TAV?")) == value, text
    for text in NO_NUMBERS:
        assert host.ask("TAV" + text) == "?", text


@pytest.mark.parametrize("port", ["rs485", "serial"])
def test_whole_and_byte_by_byte(make_rig, port):
    host = switch_on(make_rig, {"serial.protocol": "panel"})
    host.port = port
    assert host.send(TALK, 120) == ANSWERS
    assert b"".join(host.send(bytes([byte]), 3) for byte in TALK) + host.send("", 60) == ANSWERS


def test_a_long_burst_loses_no_command(make_virtual_rig):
    host = switch_on(make_virtual_rig).order("ICR0", "COF3")
    burst = "".join(f"TAV{value};TAV?;MSV?;" for value in range(100))
    answers = "".join(f"0\r\n {value:07}\r\n 0000000\r\n" for value in range(100))
    assert host.send(burst, 300) == answers.encode()


def test_an_endless_command_is_refused_once(make_rig):
    assert switch_on(make_rig).send("ASF" + "0" * 700 + ";ASF?;") == REFUSED + b"05\r\n"


def test_noise_changes_nothing_and_a_terminator_ends_it(make_rig):
    host = switch_on(make_rig, FAST).order(PASSWORD, "NOV1234")
    chance = random.Random(20)
    for alphabet in (range(256), b'S019e.,"?;\n\r +-\x11\x13MV') * 4:
        host.send(bytes(chance.choices(alphabet, k=300)))
        host.send(XON + b";S31;STP;", 50)
        assert host.ask("NOV?") == " 0001234"
    assert host.rig.state()["healthy"]


class Inbox:
    def __init__(self, data):
        self.inbox, self.start, self.end = data, 0, len(data)


def commands(chunks):
    scanner = syntax.Scanner()
    found = []
    for port in map(Inbox, chunks):
        while port.start < port.end:
            if scanner.scan(port):
                scanner.parse()
                found.append(list(scanner.fields))
                scanner.drop()
    return found


@given(st.binary(max_size=200) | st.text('Ss01e.,"?;\n\r +-AF', max_size=200).map(str.encode))
def test_any_bytes_scan_alike_whole_and_one_by_one_and_within_bounds(noise):
    data = noise + b";ICR 7;"
    found = commands([data])
    assert found == commands(bytes([byte]) for byte in data)
    last = found[-1]
    assert (last[syntax.NAME], last[syntax.COUNT], last[syntax.NUMBERS]) == (0x494352, 1, 7)
