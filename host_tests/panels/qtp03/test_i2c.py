"""The QTP 03 as an I2C target, seen from a master on the `serial` pins."""

import random

import pytest
from click.testing import CliRunner

from tocsin.drivers.i2c_target import target_controller
from tocsin_host.cli import main

ADDRESS = 0x40  # the manual's 80H, without the R/W bit
VERSION = b"\x1bV"
CLEAR = b"\x0c"
MESSAGE = b"ABCDEFGHIJKLMNOPQRST"
STORE_MESSAGE = b"\x1b!C\0" + MESSAGE
READ_MESSAGE = b"\x1b!E\0"


@pytest.fixture
def make(make_rig):
    def make(settings=(), **options):
        return make_rig(
            panel="qtp03", settings={"communication": "i2c", **dict(settings)}, **options
        )

    return make


@pytest.fixture
def rig(make):
    """On MicroPython, neither the handlers nor the tasks may allocate."""
    rig = start(make())
    rig.lock_heap(True)
    yield rig
    state = rig.state()
    assert (state["healthy"], state["restarts"]) == (True, 0)


def start(rig):
    rig.power(True)
    rig.run(400)
    return rig


def write(rig, data, address=ADDRESS):
    assert rig.i2c_write(address, data)
    rig.run(20)


def shown(rig):
    rig.run(100)
    return [line.strip() for line in rig.state()["lines"]]


def hold(rig, keys, ms):
    for key in (1, 2, 3):
        rig.set_input(key, key in keys)
    rig.run(ms)


def tap(rig, *keys):
    for key in keys:
        hold(rig, [key], 50)
        hold(rig, [], 50)


@pytest.mark.parametrize("rate", [500, 15_000, 100_000])
def test_text_is_shown_and_a_reply_follows_its_count(rig, rate):
    rig.set_i2c_timing(rate)
    write(rig, b"Hello" + VERSION)
    assert rig.i2c_read(ADDRESS) == b"\x032.0"
    assert rig.i2c_read(ADDRESS) == b"\0"
    assert shown(rig)[0] == "Hello"
    assert rig.line() is None


def test_keys_and_replies_wait_in_order(rig):
    tap(rig, 3, 1)
    write(rig, VERSION)
    tap(rig, 2)
    assert rig.i2c_read(ADDRESS) == b"\x06312.02"


def test_a_command_may_span_transfers_and_a_probe_changes_nothing(rig):
    assert rig.i2c_transfers([[ADDRESS, b"\x1b"], [ADDRESS, b""], [ADDRESS, 1]], True)[2] == b"\0"
    write(rig, b"V")
    assert rig.i2c_transfers([[ADDRESS, b""], [ADDRESS, None]], True) == [True, b"\x032.0"]


def test_what_is_left_unread_stays_and_padding_follows_the_rest(rig):
    write(rig, VERSION)
    reads = [rig.i2c_read(ADDRESS, count) for count in (1, 1, 2, 5, 2)]
    assert reads == [b"\3", b"\3", b"\x032", b"\2.0\xff\xff", b"\0\xff"]


def test_a_key_pressed_during_a_read_waits_for_the_next(rig):
    rig.set_i2c_timing(500)
    rig.set_input(1, True, after_ms=30)
    assert rig.i2c_read(ADDRESS, 8) == b"\0" + b"\xff" * 7
    assert rig.i2c_read(ADDRESS) == b"\x011"


def test_20_bytes_wait_and_later_ones_are_lost_without_blocking(rig):
    write(rig, VERSION * 100 + b"alive")
    tap(rig, 1)
    assert shown(rig)[0] == "alive"
    assert rig.i2c_read(ADDRESS) == b"\x14" + (b"2.0" * 7)[:20]
    rig.lock_heap(False)  # storing allocates
    write(rig, STORE_MESSAGE + READ_MESSAGE)
    assert rig.i2c_read(ADDRESS) == b"\x14" + MESSAGE


def test_a_stream_longer_than_the_ring_needs_no_pause(rig):
    rig.lock_heap(False)  # storing allocates
    texts = [b"message number %-5d" % number for number in range(97)]
    write(rig, b"".join(b"\x1b!C%c%s" % pair for pair in enumerate(texts)) + CLEAR + b"end")
    assert shown(rig)[0] == "end"
    for number in (0, 84, 85, 86, 96):  # the ring wraps in number 85
        write(rig, b"\x1b!E%c" % number)
        assert rig.i2c_read(ADDRESS) == b"\x14" + texts[number]


def test_a_full_ring_loses_the_newest_bytes_and_leaves_the_bus_free(rig):
    rig.run(100)
    rig.set_pass_us(40_000)  # so that all of it comes between two turns of a task
    rig.run(41)
    rig.set_i2c_timing(1_000_000)
    assert rig.i2c_write(ADDRESS, b" " * 2042 + CLEAR + b"kept" + b"lost")
    rig.set_pass_us(400)
    assert shown(rig)[0] == "kept"


@pytest.mark.parametrize("latency_us", [1, 15, 50, 100])
def test_no_byte_is_lost_or_repeated_wherever_reads_stop(rig, latency_us):
    """From 20 µs, the NAK that ends a read is served after the START of the next transfer."""
    rig.lock_heap(False)  # storing allocates
    write(rig, STORE_MESSAGE)
    rig.set_i2c_timing(100_000, latency_us)
    choices = random.Random(latency_us)
    for _ in range(15):
        write(rig, READ_MESSAGE)
        waiting = MESSAGE
        while waiting:
            counts = choices.choices([1, 1, 2, 3, 7], k=choices.randint(1, 3))
            reads = rig.i2c_transfers([[ADDRESS, count] for count in counts])
            for count, read in zip(counts, reads):
                assert read == (bytes([len(waiting)]) + waiting).ljust(count, b"\xff")[:count]
                waiting = waiting[count - 1 :]
            rig.run(1)
        assert rig.i2c_read(ADDRESS) == b"\0"


def test_only_the_set_address_answers(make):
    rig = start(make({"serial.address": 0x21}))
    assert not rig.i2c_write(ADDRESS, b"other")
    assert rig.i2c_read(ADDRESS) is None
    write(rig, b"ours", 0x21)
    assert shown(rig)[0] == "ours"


def set_up(rig, *keys):
    hold(rig, [1, 2], 0)
    start(rig)
    for held in ([1, 2], [], [1, 2], []):
        hold(rig, held, 300)
    tap(rig, *keys)


def test_the_local_set_up_moves_the_address(make):
    rig = make()
    set_up(rig, *[1] * 6, 2, 1, 1, 2)  # the second digit of 80H
    assert not rig.i2c_write(ADDRESS, b"")
    write(rig, VERSION, 0x41)
    assert rig.i2c_read(0x41) == b"\x032.0"


def test_the_local_set_up_changes_between_i2c_and_serial(make):
    rig = make()
    other_communication = [1, 2, *[1] * 7, 2]
    set_up(rig, *other_communication)
    assert not rig.i2c_write(ADDRESS, b"")
    assert_serial_works(rig)
    rig.power(False)
    set_up(rig, *other_communication)
    write(rig, VERSION)
    assert rig.i2c_read(ADDRESS) == b"\x032.0"


def assert_serial_works(rig):
    assert rig.line() == {"baud": 19200, "parity": "none", "stop": 1}
    rig.send(VERSION)
    rig.run(20)
    assert rig.receive() == b"2.0"


def test_a_reserved_address_from_the_set_up_leaves_the_serial_port(make):
    rig = make()
    set_up(rig, *[1] * 5, *[2] * 7, 1, 1, 1, 2)  # F0H
    assert not rig.i2c_write(0x78, b"")
    assert_serial_works(rig)


def test_an_old_micropython_says_so_and_keeps_the_serial_port(make):
    rig = start(make(i2c_target=False))
    rig.run(500)
    assert [line for line in shown(rig) if line] == ["I2C UNAVAILABLE", "serial in use"]
    assert not rig.i2c_write(ADDRESS, b"")
    assert_serial_works(rig)
    rig.send(b"Hello")
    rig.set_pass_us(5000)
    rig.run(15_000)
    assert shown(rig)[:2] == ["Hello", ""]


@pytest.mark.parametrize(
    ("board", "works"), [("pico", True), ("pico2", True), ("esp32", False), ("esp32s3", False)]
)
def test_a_build_is_refused_for_a_board_that_cannot(tmp_path, board, works):
    arguments = f"build --board {board} --panel qtp03 --set communication=i2c --out".split()
    result = CliRunner().invoke(main, [*arguments, str(tmp_path)])
    assert (result.exit_code == 0) == works, result.output
    assert ("cannot be an I2C target" in result.output) != works


@pytest.mark.parametrize(
    ("tx", "rx", "own_bus", "controller"),
    [(0, 1, 1, 0), (12, 17, 1, 0), (2, 3, 0, 1), (0, 1, 0, None), (0, 3, 1, None), (1, 0, 1, None)],
)
def test_which_pins_can_be_a_target(tx, rx, own_bus, controller):
    board = {"chip": "rp2350", "serial": {"tx": tx, "rx": rx}, "i2c": {"id": own_bus}}
    assert target_controller(board) == controller
