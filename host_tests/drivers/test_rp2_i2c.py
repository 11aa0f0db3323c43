"""The queued transfers, on rp2040py's model of the controller rather than on the rig's own."""

from errno import EIO, ETIMEDOUT

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rp2040py.peripherals.i2c import I2CMode
from rp2040py.rp2040 import RP2040

from tocsin.drivers.rp2_i2c import QueuedI2c, is_controller

CHIP = 0x50
BASE = 0x40048000
TIMEOUT_US = 7000
RAW_INTR_STAT = 0x34
LOST = 0b1011  # there: the queue of answers ran under or over, or that of commands over

paces = st.lists(st.integers(0, 40), min_size=1, max_size=8).filter(any)


class Bench:
    """`mem32` and a chip. `pace` is how many of the bus's events pass between two feeds."""

    block = RP2040().i2c[1]

    def __init__(self, pace=(3,), acknowledged=100):
        self.wire = []
        self.pending = []
        self.now_us = self.resets = self.turns = self.flags = 0
        self.pace = pace
        self.acknowledged = acknowledged  # bytes that the chip takes
        block = self.block
        block.reset()
        block.on_start = lambda again: self.later("restart" if again else "start", "start")
        block.on_connect = lambda to, mode: self.later((to, mode), "connect", to == CHIP)
        block.on_write_byte = lambda byte: self.later(byte, "write", self.takes())
        block.on_read_byte = lambda more: self.later("ack" if more else "nak", "read", self.gives())
        block.on_stop = lambda: self.later("stop", "stop")
        self.driver = QueuedI2c(self, BASE, lambda: self.now_us, TIMEOUT_US, self.reset)

    def __getitem__(self, address):
        self.flags |= self.block.read_uint32(RAW_INTR_STAT)
        return self.block.read_uint32(address - BASE)

    def __setitem__(self, address, value):
        self.block.write_uint32(address - BASE, value)

    def later(self, seen, step, *arguments):
        self.wire.append(seen)
        self.pending.append(lambda: getattr(self.block, "complete_" + step)(*arguments))

    def takes(self):
        self.acknowledged -= 1
        return self.acknowledged >= 0

    def gives(self):
        return 200 + self.wire.count("ack")

    def transfer(self, call, *arguments, turn_us=100):
        assert not call(*arguments)
        while self.driver.feed():
            self.turns += 1
            self.now_us += turn_us
            for _ in range(self.pace[self.turns % len(self.pace)]):
                if self.pending:
                    self.pending.pop(0)()
        assert call(*arguments)

    def write(self, data, count, address=CHIP, **options):
        self.transfer(self.driver.write, address, bytearray(data), count, **options)

    def reset(self):
        self.resets += 1


def written(data):
    return ["start", (CHIP, I2CMode.WRITE), *data]


def test_the_controller_is_known_by_its_type():
    assert is_controller(Bench(), BASE)
    assert not is_controller({BASE + 0xFC: 0}, BASE)


@given(st.binary(min_size=1, max_size=86), paces)
def test_a_write_is_one_transfer_however_long_the_other_work_takes(data, pace):
    bench = Bench(pace)
    bench.write(data + b"rest", len(data))
    assert bench.wire == [*written(data), "stop"]
    assert not bench.pending
    assert not bench.flags & LOST


@given(st.integers(0, 0xFFFF), st.integers(1, 32), paces)
def test_so_is_a_read(at, count, pace):
    bench = Bench(pace)
    buffer = bytearray(34)
    bench.transfer(bench.driver.read, CHIP, at, buffer, count)
    reads = ["restart", (CHIP, I2CMode.READ), *["ack"] * (count - 1), "nak"]
    assert bench.wire == [*written(at.to_bytes(2, "big")), *reads, "stop"]
    assert buffer == bytes(range(200, 200 + count)).ljust(34, b"\0")
    assert not bench.flags & LOST


@pytest.mark.parametrize(("address", "acknowledged"), [(CHIP + 1, 100), (CHIP, 0), (CHIP, 5)])
def test_a_refusal_is_an_error_and_the_next_transfer_is_whole(address, acknowledged):
    bench = Bench(acknowledged=acknowledged)
    with pytest.raises(OSError, match=str(EIO)):
        bench.write(bytes(10), 10, address)
    bench.wire.clear()
    bench.acknowledged = 100
    bench.write(b"ok", 2)
    assert bench.wire == [*written(b"ok"), "stop"]


@pytest.mark.parametrize("count", [2, 40])
def test_a_stuck_bus_times_out_and_resets_the_controller(count):
    bench = Bench(pace=(0,))
    with pytest.raises(OSError, match=str(ETIMEDOUT)):
        bench.write(bytes(count), count)
    assert bench.resets == 1
    assert TIMEOUT_US < bench.now_us < TIMEOUT_US + 500


def test_long_work_meanwhile_is_no_stuck_bus():
    bench = Bench(pace=(40,))
    bench.write(bytes(40), 40, turn_us=10 * TIMEOUT_US)
    assert bench.wire == [*written(bytes(40)), "stop"]


def test_nor_are_interrupts_while_the_queue_is_filled():
    class Interrupted(Bench):
        def __setitem__(self, address, value):
            self.now_us += TIMEOUT_US
            super().__setitem__(address, value)

    bench = Interrupted()
    bench.write(b"abc", 3)
    assert bench.wire == [*written(b"abc"), "stop"]
