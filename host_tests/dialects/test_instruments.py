"""The bench tools and the clients, with a TLY and a PW20i."""

import random
from itertools import product

import pytest

from program.test_apply import RigPort
from tocsin_host.dialects import dialect_of
from tocsin_host.errors import UserError
from tocsin_host.panels.pw20i import client as pw20i
from tocsin_host.panels.tly import client as tly
from tocsin_host.transcripts.reader import parse_transcript, read_transcript
from tocsin_host.transcripts.steps import Request


@pytest.fixture
def port_of(make_virtual_rig):
    def start(panel, **settings):
        rig = make_virtual_rig(panel=panel, settings=settings)
        rig.power(True)
        rig.run(500)
        return RigPort(rig, "rs485", bytes, timeout=1), rig

    return start


def meanings(panel, *turns, step=1000):
    decoder = dialect_of(panel).decoder(1)
    frames = []
    for index, data in enumerate(turns):
        for at in range(0, len(data), step):
            frames += decoder.feed(data[at : at + step], index % 2 == 0)
    frames += decoder.finish()
    assert b"".join(frame.data for frame in frames) == b"".join(turns)
    return [frame.meaning for frame in frames if not frame.from_host]


@pytest.mark.parametrize(
    ("panel", "command", "address", "data"),
    [
        ("tly", "read Pr1", 1, "01 03 0200 0001"),
        ("tly", "write sp1 -2,5", 255, "FF 06 2801 FFE7"),
        ("tly", "write dF6 off", 1, "01 06 2819 FFFF"),
        ("tly", "write Out2 -ALt", 1, "01 06 283C 0008"),
        ("tly", "silence", 1, "01 06 0288 0001"),
        ("pw20i", "msv?", 31, b"msv?;"),
        ("pw20i", "SPW AED;NOV5;", 3, b'S03;SPW"AED";NOV5;'),
        ("pw20i", "S98;IDN?", 3, b"S98;IDN?;"),
    ],
)
def test_a_typed_command(panel, command, address, data):
    sent = dialect_of(panel).encode(command, address)
    assert sent == data if panel == "pw20i" else sent[:-2] == bytes.fromhex(data)


@pytest.mark.parametrize("step", [1, 1000])
def test_a_binary_value_may_look_like_a_line_end(step):
    turns = b"COF2;", b"0\r\n", b"MSV?2;", b"\r\n?\r\r\n", b"ESR?;", b"024\r\n"
    assert meanings("pw20i", *turns, step=step) == [
        "OK",
        "3338",
        "16141",
        "a hardware fault, a bad parameter",
    ]


def test_the_manuals_values():
    turns = b"COF?;", b"009\r\n", b"MSV?2;", b"-1001500,25,000, 0123456,12,200\r\n"
    assert meanings("pw20i", *turns)[1:] == [
        "-1001500, address 25",
        "123456, address 12, standstill, values were skipped",
    ]


def test_a_tlys_words_are_named():
    frames = "01 03 0200 0003", "01 03 06 FFFB 2710 0000", "01 03 0206 0002", "01 03 04 0002 0140"
    assert meanings("tly", *(tly.sealed(bytes.fromhex(it)) for it in frames)) == [
        "Pr1 = -5, Pr2 = overrange, decimals = 0",
        "state = defrost, alarms = HI AP",
    ]


@pytest.mark.parametrize("panel", ["tly", "pw20i"])
def test_no_byte_is_lost_in_any_traffic(panel):
    chance = random.Random(7)
    pieces = [it.data for it in read_transcript(panel).steps if isinstance(it, Request)]
    pieces += [b"?\r\n", b"0\r\n", b" 0000001", b"\r", b"\xff\0", b"MSV?0;", b'"']
    decoder = dialect_of(panel).decoder(1)
    fed, frames = {True: b"", False: b""}, []
    for _ in range(1500):
        data, from_host = chance.choice(pieces)[: chance.randrange(1, 40)], chance.random() < 0.5
        fed[from_host] += data
        frames += decoder.feed(data, from_host) + (decoder.pause() if chance.random() < 0.2 else [])
    frames += decoder.finish()
    for side, data in fed.items():
        assert b"".join(it.data for it in frames if it.from_host == side) == data


def test_the_transcripts_have_every_command_of_the_manuals():
    def sent(name):
        return b"".join(it.data for it in read_transcript(name).steps if isinstance(it, Request))

    names = """ADR ASF BDR COF CRC CSM CWT DPW ENU ESR FMD ICR IDN IMD LDW LFT LIC LIV LWT MAV MSV
        MTD NOV POR RES RSN S31 S98 SPW STP TAR TAS TAV TCR TDD0 TDD1 TDD2 TEX TRC ZSE ZTR"""
    assert [name for name in names.split() if name.encode() not in sent("pw20i")] == []
    words = 0x280, 0x281, 0x282, 0x284, 0x285, 0x288, 0x500
    assert [it for it in words if b"\1\6" + it.to_bytes(2) not in sent("tly")] == []


@pytest.mark.parametrize(
    ("step", "words"), [("signal laod 1", "Did you mean load"), ("signal pr1 nan", "-70 to 170")]
)
def test_a_bad_signal_is_found_before_anything_is_sent(step, words):
    with pytest.raises(UserError, match=words):
        parse_transcript(f"tocsin transcript 1\npanel modbus\n{step}\n", "t", {})


@pytest.mark.parametrize(
    ("panel", "command", "words", "code"),
    [
        ("tly", "read Pr1", "Pr1 = 4.0", 0),
        ("tly", "read SPAt 5", "exception 3", 1),
        ("pw20i", "MSV?3", "0, address 31, standstill", 0),
        ("pw20i", "NOV5", "may need the password", 1),
    ],
)
def test_send(tocsin, panel_at, panel, command, words, code):
    url, _ = panel_at(panel, "rs485", **{"rs485.baud": 115200})
    result = tocsin("send", "--device", url, "--panel", panel, command)
    assert (words in result.output, result.exit_code) == (True, code), result.output


def test_the_load_cells_client_reads_every_kind_of_format(port_of):
    port, rig = port_of("pw20i", **{"rs485.address": 3})
    rig.set_signal("load", -0.25)
    cell = pw20i.Client(port, address=3)
    with pytest.raises(pw20i.RefusedError, match="password"):
        cell.set("NOV", 4000)
    cell.unlock()
    cell.set("NOV", 4000)
    cell.set("ASF", 0)
    for separator, code in product((172, 44), (2, 4, 9, 11, 40, 65)):
        cell.set("TEX", separator)
        cell.set("COF", code)
        assert [it.value for it in cell.readings(2)] == [-1000, -1000], code
    cell.tare()
    assert cell.measure() == pw20i.Reading(0, 3)


def test_the_controllers_client(port_of):
    port, rig = port_of("tly", **{"rs485.address": 250})
    controller = tly.Client(port, address=250)
    for name, value in {"FiL": "OFF", "SP1": -2, "dP": "OFF", "dint": "6:30"}.items():
        controller.set(name, value)
    rig.set_signal("pr1", 170)
    rig.run(1000)
    assert [controller.get(it) for it in ("SP1", "dint", "Pr1")] == ["-2", "6.30", "overrange"]
    assert (controller.temperatures(), controller.alarms()) == ((None, -5), ["E1"])
    assert controller.identify()[0].startswith("TLY")
    with pytest.raises(UserError, match="will not write Pr1"):
        controller.set("Pr1", 3)
