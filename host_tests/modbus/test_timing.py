"""When the reply starts and the driver lets go, in the rig's virtual time."""

import pytest

from modbus.master import framed

WRAP_US = 1 << 30
REQUESTS = ["04 0000 0001", "04 0010 0001", "05 0003 FF00", "04 0100 0010"]  # one is refused


def check_exchange(master, pdu):
    """Returns the times at which the request ended and the driver let go."""
    rig = master.rig
    character_us = master.character_us()
    silence_us = 1750 if rig.line(master.port)["baud"] > 19200 else 3.5 * character_us
    rig.start_trace()
    assert master.exchange(framed(pdu))
    trace = rig.trace()
    asked = [when for when, what, _ in trace if what == "rs485.rx"][-1]
    sent = [when for when, what, _ in trace if what == "rs485.tx"]
    enabled, released = [when for when, what, _ in trace if what == "rs485.enable"]
    assert asked + silence_us <= enabled <= sent[0]
    assert sent[-1] - sent[0] == pytest.approx((len(sent) - 1) * character_us, abs=2)
    assert -1 <= released - (sent[-1] + character_us) <= silence_us
    return asked, released


@pytest.mark.parametrize(
    ("baud", "parity", "stop"),
    [
        (1200, "even", 2),
        (2400, "none", 2),
        (4800, "odd", 1),
        (9600, "none", 1),
        (19200, "even", 1),
        (38400, "even", 1),
        (57600, "none", 1),
        (115200, "even", 1),
    ],
)
def test_the_silence_and_the_driver_at_every_rate(start_virtual, baud, parity, stop):
    master = start_virtual(baud=baud, parity=parity, stop=stop)
    assert master.rig.line("rs485") == {"baud": baud, "parity": parity, "stop": stop}
    for pdu in REQUESTS:
        check_exchange(master, pdu)


@pytest.mark.parametrize("baud", [9600, 19200, 38400, 57600, 115200])
def test_the_driver_while_the_display_and_the_eeprom_are_busy(start_virtual, baud):
    master = start_virtual("qtp03", baud=baud, rig={"settings": {"serial.baud": 115200}})
    for turn in range(24):
        letter = bytes([65 + turn])
        master.rig.send(b"\x01" + letter * 79 + b"\x1b!C" + bytes([turn]) + letter * 20)
        master.rig.run(5 + turn / 3)
        check_exchange(master, [*REQUESTS, "10 0F00 0004 08" + "00" * 8][turn % 5])


@pytest.mark.parametrize("wrap_after_ms", [3, 5.5, 8, 10.5])
def test_the_tick_wrap_in_the_request_the_silence_and_the_reply(start_virtual, wrap_after_ms):
    master = start_virtual(rig={"start_us": WRAP_US - 500_000})
    master.rig.run(500 - wrap_after_ms - master.rig.now_us() / 1000)
    for pdu in REQUESTS:
        check_exchange(master, pdu)


def cells_drawn_before_the_reply(master):
    rig = master.rig
    rig.send(b"".join(b"\x1b!C" + bytes([number]) + b"#" * 20 for number in range(3)))
    rig.run(200)
    master.read_input_registers(0)
    rig.start_trace()
    rig.send(b"\x1b!D\x00\x03")
    while "#" not in rig.state()["lines"][0]:
        rig.run(0.5)
    rig.send(framed("04 0000 0001"), "rs485")
    rig.run(100)
    trace = rig.trace()
    replied = next(when for when, what, _ in trace if what == "rs485.tx")
    written = [(when, cell[0]) for when, what, cell in trace if what == "lcd" and cell[1] == 0x23]
    assert len({address for _, address in written}) == 60
    return sum(when < replied for when, _ in written)


def test_a_reply_starts_in_the_middle_of_a_row_of_the_display(start_virtual):
    master = start_virtual("qtp03", baud=38400, rig={"settings": {"serial.baud": 115200}})
    assert 0 < cells_drawn_before_the_reply(master) < 20


@pytest.mark.parametrize("board", ["pico", "pico2", "esp32"])
def test_a_stream_to_the_display_does_not_shut_a_master_out(start_virtual, board):
    rig = {"board": board, "settings": {"serial.baud": 115200}}
    master = start_virtual("qtp03", baud=38400, rig=rig)
    master.rig.send(b"".join(b"\x01" + bytes([65 + turn % 26]) * 79 for turn in range(100)))
    for _ in range(12):
        assert master.exchange(framed("04 0000 0001"), patience_ms=20)


@pytest.mark.parametrize("rest_ms", [0, 20])
def test_a_reply_does_not_wait_for_the_other_ports_text(start_virtual, rest_ms):
    master = start_virtual(baud=38400, rig={"settings": {"serial.baud": 115200}})
    rig = master.rig
    master.read_input_registers(0)
    rig.run(rest_ms)
    rig.start_trace()
    rig.send(b"%T0011TEXT****\r")
    rig.send(framed("04 0000 0001"), "rs485")
    rig.run(50)
    sent = [what for _, what, _ in rig.trace() if what.endswith(".tx")]
    assert sent[0] == "rs485.tx"
    assert (sent.count("serial.tx"), sent.count("rs485.tx")) == (9, 7)


def test_nor_for_one_that_cannot_be_stored(start_virtual):
    master = start_virtual(baud=38400, rig={"settings": {"serial.baud": 115200}})
    master.rig.protect_eeprom(True)
    master.rig.send(b"%T0011TEXT****\r")
    master.rig.run(300)
    for _ in range(5):
        assert master.exchange(framed("04 0000 0001"), patience_ms=15)
