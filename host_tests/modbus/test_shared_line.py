"""The panel among other servers, behind transceivers good and bad."""

import pytest

from modbus.master import BROADCAST, WRITE_PATIENCE_MS, Master, framed, words

POLL = framed("04 0000 0001")
NO_ALARMS = framed("04 02 0000")
RAISE_3 = framed("05 0003 FF00")
RAISE_4 = framed("05 0004 FF00")
WRAP_US = 1 << 30

# Each has a request to us, which raises alarm 3, for its data.
OTHERS = {
    "reply": framed(b"\x03\x08" + RAISE_3, 2),
    "request": framed(bytes.fromhex("10 0000 0004 08") + RAISE_3, 2),
    "unknown function": framed(b"\x41" + RAISE_3, 2),
}


def counters(master):
    """Bad CRCs and exceptions."""
    return master.read_input_registers(6, 2)


def ending_in_zero(head, address):
    """Less its last byte, such a frame has a good CRC too."""
    frames = (framed(f"{head} {value:04X}", address) for value in range(0x10000))
    return next(frame for frame in frames if frame[-1] == 0)


@pytest.fixture
def echoing(echoing_transceiver, start_virtual):
    return start_virtual


def with_echo(master, data):
    """All that the panel sends, in a time that is long enough for it to answer itself."""
    master.rig.send(data, "rs485")
    master.rig.run(120)
    return master.rig.receive("rs485")


@pytest.mark.parametrize("kind", OTHERS)
def test_the_data_of_others_is_no_request(master, kind):
    assert master.exchange(OTHERS[kind], 30) == b""
    assert master.exchange(POLL) == NO_ALARMS
    assert counters(master) == [0, 0]


def test_several_frames_in_one_read(master):
    others = framed("03 0000 0004", 2) + OTHERS["reply"] + OTHERS["request"] + framed("90 02", 2)
    assert master.exchange(others + POLL) == NO_ALARMS
    assert counters(master) == [0, 0]


def test_frames_that_waited_during_the_boot(make_rig):
    """The reply, with the zero that begins the broadcast, has the length and CRC of a request."""
    rig = make_rig(settings={"rs485.baud": 115200})
    rig.power(True)
    rig.send(framed("03 02 1234", 2) + framed("05 0003 FF00", BROADCAST), "rs485")
    rig.run(400)
    master = Master(rig)
    assert master.read_coils(3) == [1]
    assert counters(master) == [0, 0]


def test_a_crc_that_ends_in_zero_is_no_damage(master):
    for frame in (ending_in_zero("03 04 0000", 2), ending_in_zero("03 0200", 2)):
        assert master.exchange(frame, 20) == b""
        assert master.exchange(frame + OTHERS["reply"] + POLL) == NO_ALARMS
    assert counters(master) == [0, 0]


def test_a_damaged_frame_is_counted_and_costs_only_itself(master):
    damaged = RAISE_3[:-1] + b"\x55"
    assert master.exchange(damaged, 30) == b""
    assert master.exchange(damaged + POLL) == NO_ALARMS
    assert counters(master) == [2, 0]


def test_a_silence_inside_a_request_voids_it(master):
    assert master.exchange(RAISE_3[:5], 10) + master.exchange(RAISE_3[5:], 30) == b""
    assert master.exchange(POLL) == NO_ALARMS


def test_broadcasts_write_and_are_never_answered(start):
    master = start(access="configure")
    everyone = Master(master.rig, address=BROADCAST)
    writes = ["05 0001 FF00", "0F 0002 0002 01 02", "06 0011 0001", "10 0012 0001 02 0001"]
    wrong = ["04 0000 0001", "2B 0E 01 00", "08 0000 0000", "05 0001 1234", "06 0F00 0000", "05"]
    for pdu in writes + wrong:
        assert everyone.exchange(framed(pdu, BROADCAST), 40) == b""
    assert master.read_coils(1, 3) == [1, 0, 1]
    assert master.read_holding_registers(0x11, 2) == [1, 1]
    assert counters(master) == [0, 0]


def test_broadcasts_wait_their_turn_while_one_is_being_stored(start):
    master = start(access="configure", baud=115200)
    texts = [letter * 240 for letter in "ABC"]
    for place, text in enumerate(texts):
        head = f"10 {0x1038 + 120 * place:04X} 0078 F0"
        master.rig.send(framed(bytes.fromhex(head) + text.encode(), BROADCAST), "rs485")
        master.rig.run(30)
    master.rig.run(3 * WRITE_PATIENCE_MS)
    for place, text in enumerate(texts):
        assert master.read_holding_registers(0x1038 + 120 * place, 120) == words(text)


def test_a_line_that_never_pauses_gets_no_reply_and_holds_up_no_alarm(start):
    master = start(baud=115200)
    rig = master.rig
    rig.lock_heap(True)
    rig.send(POLL + bytes(600) + bytes(range(256)) * 4 + b"\x01\x10" * 300, "rs485")
    rig.run(80)
    rig.lock_heap(False)  # an alarm may allocate
    rig.set_input(4, True)
    rig.run(23)
    assert rig.state()["relay"]
    rig.run(150)
    assert rig.receive("rs485") == b""
    assert master.read_input_registers(0) == [1]
    assert rig.state()["healthy"]


@pytest.mark.parametrize("baud", [9600, 115200])
def test_an_echo_is_not_run_even_if_it_equals_the_request(echoing, baud):
    master = echoing(baud=baud)
    for _ in range(2):
        assert with_echo(master, RAISE_3) == RAISE_3
    assert with_echo(master, POLL) == framed("04 02 0001")
    assert with_echo(master, framed("0F 0003 0001 01 00")) == framed("0F 0003 0001")
    assert with_echo(master, framed("04 0010 0001")) == framed("84 02")
    assert with_echo(master, framed("04 0005 0003")) == framed("04 06 0006 0000 0001")


def test_an_echo_behind_other_bytes(echoing):
    master = echoing()
    assert with_echo(master, RAISE_3 + RAISE_4) == RAISE_3 + RAISE_4
    assert with_echo(master, RAISE_3 + b"\0") == RAISE_3  # a glitch as the master lets go


def test_an_echo_that_comes_late(master):
    assert master.exchange(master.exchange(POLL), 30) == b""
    assert master.exchange(master.exchange(RAISE_3), 30) == b""
    assert counters(master) == [0, 0]


def test_without_an_echo_a_request_that_looks_like_the_last_reply_is_answered(start):
    master = start(access="configure", rig={"settings": {"mode": "binary"}})
    for _ in range(3):
        assert master.exchange(RAISE_3) == RAISE_3

    master.write_coils(256 + 19, [1, 1])
    read = framed("02 0300 0018")
    for _ in range(3):
        assert master.exchange(read) == read

    replies = (framed(f"10 {address:04X} 0002") for address in range(0x1000, 0x2000))
    reply = next(frame for frame in replies if frame[6] == 4)
    for _ in range(3):
        assert master.exchange(framed(reply[1:] + b"ABC")) == reply


def test_a_write_that_is_repeated_a_whole_turn_of_the_ticks_later(start_virtual):
    master = start_virtual()
    rig = master.rig
    rig.start_trace()
    assert master.exchange(RAISE_3) == RAISE_3
    replied = next(when for when, what, _ in rig.trace() if what == "rs485.tx")
    for _ in range(3):
        rig.skip(357_000)
    rig.run((replied + WRAP_US - rig.now_us()) / 1000 - 2)
    assert master.exchange(RAISE_3) == RAISE_3
