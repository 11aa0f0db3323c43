"""Timing and addressing, the heap, the emulated Pico, and masters that we did not write."""

import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient

from emulator.booting import boot
from panels.tly import room as tly
from panels.tly.room import Room, exchange, request, sealed
from sim.conftest import launcher
from sim.harness import HOST, wait_until

POLL = request(3, 0x200, 1)
SAVE = request(6, 0x500, 0)
FOUR_DEGREES = sealed(b"\x01\x03\x02\x00\x28")


def delay_us(rig, frame):
    rig.start_trace()
    assert exchange(rig, frame)
    trace = rig.trace()
    ended = max(at for at, what, _ in trace if what == "rs485.rx")
    return min(at for at, what, _ in trace if what == "rs485.tx") - ended


@pytest.mark.parametrize("baud", [2400, 9600, 38400])
def test_a_reply_comes_after_three_characters_and_within_20_ms(start, baud):
    room = start(settings={"rs485.baud": baud})
    room.rig.set_pass_us(400)
    changes = [request(6, address, 1) for address in range(0x2801, 0x2842, 13)]
    for frame in (POLL, *changes, SAVE, request(3, 0, 1), sealed(b"\x01\x11")):
        assert 30e6 / baud <= delay_us(room.rig, frame) < 20_000
        room.rig.run(300 if frame == SAVE else 30)


def test_the_reply_to_a_long_save_waits_as_long_as_it_may(start):
    room = start(settings={"rs485.baud": 38400, "eeprom": "24c32"})
    room.rig.set_pass_us(400)
    room.set(SP1=1, HSEt=1, dEFE=1, dF=1, dAL=1, PASS=1)
    assert 13_000 <= delay_us(room.rig, request(6, 0x500, 0)) < 20_000


@pytest.mark.parametrize(("gap_ms", "reply"), [(19, FOUR_DEGREES), (25, b"")], ids=["19", "25"])
def test_the_characters_of_a_request_may_be_20_ms_apart(start, gap_ms, reply):
    room = start(settings={"eeprom": "none"})  # whose transfers would make the pauses uneven
    for byte in POLL:
        room.rig.send(bytes([byte]), "rs485")
        room.rig.run(gap_ms + 1.04)
    room.rig.run(30)
    assert room.rig.receive("rs485") == reply
    assert exchange(room.rig, POLL) == FOUR_DEGREES


def test_other_traffic_delays_nothing(room):
    for noise in (POLL[:3], POLL[:-1] + b"\x55", request(3, 0, 1, 2), sealed(b"\x02\x11"), b"\xff"):
        room.rig.send(noise, "rs485")
        room.rig.run(len(noise) + 6)
        assert delay_us(room.rig, POLL) < 20_000


def test_address_255_and_no_broadcast(start):
    rig = start(settings={"rs485.address": 255}).rig
    assert exchange(rig, request(6, 0x284, 1, unit=0)) == exchange(rig, POLL) == b""
    assert exchange(rig, request(3, 0x206, 1, unit=255)) == sealed(b"\xff\x03\x02\x00\x01")


def test_nothing_is_allocated_while_it_regulates_and_answers_reads(make_rig):
    rig = make_rig(panel="tly", start_us=(2**30 - 1500) * 1000)
    rig.set_pass_us(1000)
    room = Room(rig).start().feel(pr2=-20)
    room.set(FiL=1, Unit=1, dP=0, SP1=30, HAL=50, StCL=2359, dF1=5, dLo=1, tAL=1, diF=6, FOA=-1)
    room.set(Fbd=3, CLOF=-20, tonE=1).save().write(tly.DEFROST)
    assert room.feel(170).words(tly.STATE, 2) == [2, tly.E1]
    rig.run(600)  # for the store, whose writes allocate
    rig.lock_heap(True)
    assert room.words(tly.STATE, 2) == [2, tly.E1]
    assert room.words(0x800, 3) == list(b"TLY")
    assert tly.refusal(room.words, 0, 1) == 2
    rig.lock_heap(False)
    room.close(1)
    room.tap("AUX")
    room.tap("MUTE")
    assert room.feel(-10).set(diSP=3).shown() == ["23.59 dEF", "AP Mem E1 dEF"]
    rig.run(300)
    rig.lock_heap(True)
    rig.run(500)
    assert exchange(rig, request(4, 0x100, 2), "serial")[3:-2] == b"\x00\x08\xff\xff"
    state = rig.state()
    assert (state["healthy"], state["restarts"]) == (True, 0)


def test_on_the_emulated_pico(make_emulated_rig):
    rig = make_emulated_rig(panel="tly", settings={"rs485.baud": 38400})
    boot(rig)
    for frame in (request(6, 0x2801, 50), request(6, 0x500, 0)):
        delay = delay_us(rig, frame)
        assert 782 <= delay < 20_000
    assert Room(rig).words(tly.PR1, 3) == [10003, 10003, 1]


@pytest.fixture
def simulator(tmp_path_factory):
    for start in launcher(tmp_path_factory):
        yield start("--panel", "tly", "--rs485", "tcp:0")


def test_pymodbus_works_the_simulator(simulator):
    port = simulator.tcp_port("rs485")
    with ModbusTcpClient(HOST, port=port, framer=FramerType.RTU, timeout=5) as client:
        simulator.post("signals/pr1", value=12.5)
        wait_until(lambda: client.read_holding_registers(0x200).registers == [125])
        assert client.read_holding_registers(0x206, count=2).registers == [1, 0x40]
        assert not client.write_register(0x282E, 150).isError()
        assert client.read_holding_registers(0x207).registers == [0]
        assert client.read_holding_registers(0x2800, count=5).exception_code == 3
        assert client.write_registers(0x2801, [0]).exception_code == 1
