"""The functions, their limits and their exceptions, as the application protocol has them."""

import pytest

from modbus.master import Master, Refused, framed, text_of, words
from panels.bench import Operator
from panels.visual16x2.host import alarms, unframed
from panels.visual16x2.host import framed as command
from tocsin import VERSION
from tocsin_host.config import make_config
from tocsin_host.errors import UserError

NOWHERE = "0F00"  # in no block of any space

# A request that is wrong in several ways gets the first of: function, value, address.
REFUSALS = {
    1: ["00", "07", "08 0000 1234", "11", "17 0000 0001 0000 0001 02 0000", "41 00", "2B 0D 01 00"],
    3: [
        f"01 {NOWHERE} 0000",
        f"01 {NOWHERE} 07D1",
        f"02 {NOWHERE} 0000",
        f"02 {NOWHERE} 07D1",
        f"03 {NOWHERE} 0000",
        f"03 {NOWHERE} 007E",
        f"04 {NOWHERE} 0000",
        "04 0100 007E",
        "04 0100 FFFF",
        f"05 {NOWHERE} 0001",
        "05 0001 00FF",
        f"0F {NOWHERE} 0000 00",
        "0F 0001 0009 01 FF",
        "0F 0001 0008 02 FF00",
        f"0F {NOWHERE} 07B1 F7" + "00" * 247,
        f"10 {NOWHERE} 0000 00",
        "10 0011 0002 02 0001",
        f"10 {NOWHERE} 007C F8" + "00" * 248,
        "06 0011 0002",
        "03",
        "03 0010 00",
        "03 0010 0001 55",
        "10 0011 0001 02 00",
        "2B 0E 00 00",
        "2B 0E 05 00",
        "2B 0E 01",
    ],
    2: [
        f"01 {NOWHERE} 07D0",
        "01 01FF 0002",
        "02 0000 0011",
        f"03 {NOWHERE} 007D",
        "04 000F 0002",
        "04 00FF 0002",
        "04 02FF 0002",
        "04 FFFF 0002",
        f"05 {NOWHERE} FF00",
        "0F 01FF 0002 01 03",
        f"06 {NOWHERE} 0000",
        f"0F {NOWHERE} 07B0 F6" + "00" * 246,
        f"10 {NOWHERE} 007B F6" + "00" * 246,
        "2B 0E 04 03",
    ],
}


def test_the_factory_line(make_virtual_rig):
    rig = Operator(make_virtual_rig()).start().rig
    assert rig.line("rs485") == {"baud": 19200, "parity": "even", "stop": 1}
    reply = Master(rig).exchange(bytes.fromhex("01 04 0000 0001 31CA"))
    assert reply == bytes.fromhex("01 04 02 0000 B930")


@pytest.mark.parametrize("code", REFUSALS)
def test_exceptions(start, code):
    master = start(access="configure", baud=115200)
    for pdu in REFUSALS[code]:
        request = framed(pdu)
        assert master.exchange(request) == framed(bytes([request[1] | 0x80, code])), pdu
    assert master.read_input_registers(5, 3) == [len(REFUSALS[code]) + 1, 0, len(REFUSALS[code])]
    assert master.read_input_registers(0) == [0]


def test_the_lowest_address_is_the_lowest_bit(start):
    """The bytes are those of the specification's examples for functions 15 and 1."""
    master = start(rig={"settings": {"mode": "binary"}})
    assert master.exchange(framed("0F 0013 000A 02 CD01")) == framed("0F 0013 000A")
    assert master.read_input_registers(0x100, 7) == [19, 21, 22, 25, 26, 27, 0xFFFF]
    master.write_coils(19, [int(digit) for digit in "1011001111010110101"])
    assert master.exchange(framed("01 0013 0013")) == framed("01 03 CD6B05")
    assert master.exchange(framed("02 0213 0013")) == framed("02 03 CD6B05")


def test_the_longest_frames(start):
    master = start(access="configure", baud=115200)
    text = "".join(chr(33 + place % 90) for place in range(246))
    master.write_registers(0x1038, words(text))
    assert text_of(master.read_holding_registers(0x1038, 125)) == text + "    "


def test_identification(master):
    objects = {0: b"Tocsin", 1: b"visual16x2", 2: VERSION.encode()}
    for code in (1, 2, 3):
        reply = master.identify(code)
        assert (reply.read_code, reply.conformity, reply.more_follows) == (code, 0x81, 0)
        assert reply.information == objects
    assert master.identify(1, 2).information == {2: objects[2]}
    assert master.identify(1, 0x42).information == objects
    assert master.identify(4, 1).information == {1: objects[1]}


def test_only_its_own_address_is_answered(start_virtual):
    master = start_virtual(address=247)
    for address in (1, 246, 248, 255):
        assert master.exchange(framed("04 0000 0001", address), 20) == b""
    assert master.read_input_registers(0) == [0]


@pytest.mark.parametrize(("access", "allowed"), [("read", 0), (None, 2), ("configure", 4)])
def test_access(start_virtual, access, allowed):
    master = start_virtual(**{"access": access} if access else {})
    writes = [
        lambda: master.write_coil(1, 1),
        lambda: master.write_coils(2, [1]),
        lambda: master.write_register(0x11, 1),
        lambda: master.write_registers(0x1000, words("ZZ")),
    ]
    for write in writes[:allowed]:
        write()
    for write in writes[allowed:]:
        with pytest.raises(Refused, match="exception 1"):
            write()
    done = master.read_coils(1, 2) + master.read_holding_registers(0x11)
    done.append(master.read_holding_registers(0x1000) == words("ZZ"))
    assert done == [1] * allowed + [0] * (4 - allowed)


def test_a_port_that_may_only_read_ignores_broadcasts(start_virtual):
    master = start_virtual(access="read")
    Master(master.rig, address=0).write_coil(1, 1)
    assert master.read_coils(1) == [0]


def test_access_is_refused_where_it_would_limit_nothing():
    with pytest.raises(UserError, match="limits only Modbus"):
        make_config(settings={"serial.access": "read"})


def test_both_ports_each_with_its_own_address_and_access(start):
    first = start(port="serial", address=7, access="read")
    second = Master(first.rig)
    second.write_coil(5, 1)
    assert first.read_coils(5) == [1]
    with pytest.raises(Refused, match="exception 1"):
        first.write_coil(5, 0)
    assert second.read_input_registers(5, 3) == [4, 0, 1]


@pytest.mark.parametrize(("modbus", "legacy"), [("rs485", "serial"), ("serial", "rs485")])
def test_at_the_same_time_as_the_panels_protocol(start, modbus, legacy):
    master = start(port=modbus, rig={"settings": {f"{legacy}.protocol": "panel"}})
    rig = master.rig
    for number in (1, 3, 5):
        rig.send(command(f"W{number:03}"), legacy)
        rig.run(number)
        master.write_coil(number + 1, 1)
        rig.run(40)
        assert unframed(rig.receive(legacy)) == "WOK"
    listed = master.read_input_registers(0x100, 6)
    assert sorted(listed) == [1, 2, 3, 4, 5, 6]
    if legacy == "serial":
        assert alarms(rig) == listed
