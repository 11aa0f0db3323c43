"""The panel as the master of a line on which things go wrong."""

import random
from itertools import pairwise

import pytest

from panels.bench import allocating_nothing
from poller.plant import LOSS_MS, ROUND_MS, Cell, Server, sealed, tly

MIXED = """
[alarms]
memory = false
[[instruments]]
type = "tly"
address = 1
alarms.17 = "high"
alarms.18 = "no answer"
values.idle = "pr1"
[[instruments]]
type = "pw20i"
address = 31
alarms.19 = "limit 1"
alarms.20 = "no answer"
values.idle = { value = "weight", scale = 0.001 }
[[instruments]]
type = "modbus"
address = 59  # a semicolon
alarms.21 = { register = 0x130A, format = "u32", above = 4e9 }  # XOFF and LF
alarms.22 = "no answer"
[texts]
idle1 = "###.# ####.#"
"""
ONE = """
[alarms]
memory = false
[[instruments]]
type = "modbus"
address = 1
alarms.17 = { register = 0x200, bit = 0 }
alarms.18 = "no answer"
"""


def mixed():
    return tly(), Cell(), Server(59, {0x130A: 0, 0x130B: 0})


def test_a_mixed_line_with_an_echo_across_the_wrap_allocates_nothing(
    start_on_each_runtime,
):
    room, cell, server = instruments = mixed()
    plant = start_on_each_runtime(MIXED, *instruments, start_us=1000 * (2**30 - 2500))
    plant.echo = True
    room.registers[0x207], cell.status, server.registers[0x130A] = 0x40, 16, 0xFFFF
    plant.run(1500)
    with allocating_nothing(plant):
        plant.run(1000)
        assert sorted(plant.alarms()) == [17, 19, 21]
    plant.command("QT")
    room.registers[0x207] = cell.status = server.registers[0x130A] = 0
    plant.run(1000)
    with allocating_nothing(plant):
        cell.weight = -123_456
        plant.run(1000)
    assert plant.lines()[0] == "  4.0 -123.5"
    assert set(cell.heard) == {b"MSV?"}
    cell.alive = False
    plant.run(LOSS_MS)
    assert plant.alarms() == [20]
    assert not plant.state()["restarts"]


def test_silence_before_each_frame_and_the_driver_let_go_after_it(start):
    plant = start(MIXED, *mixed())
    plant.set_pass_us(400)
    plant.start_trace()
    plant.run(1000)
    events = [it for it in plant.trace() if it[1].startswith("rs485")]
    switches = [(at - before[0], on) for before, (at, what, on) in pairwise(events) if "en" in what]
    assert len(switches) > 10
    for after_us, on in switches:
        assert after_us > 20_000 if on else after_us < 2 * 1042  # from the start of the last byte


@pytest.mark.parametrize(
    "spoil",
    [
        lambda _: sealed(b"\x02\x03\x02\x00\x00"),
        lambda _: sealed(b"\x01\x04\x02\x00\x00"),
        lambda _: sealed(b"\x01\x83\x06"),
        lambda reply: reply[:4] + b"\0" + reply[5:],
        lambda reply: reply[:-1],
    ],
    ids=["address", "function", "exception", "crc", "short"],
)
def test_a_wrong_reply_is_no_answer(start, spoil):
    server = Server(1, {0x200: 1})
    plant = start(ONE, server)
    server.spoil = spoil
    plant.run(1500)
    assert plant.alarms() == [17, 18]


def test_an_echo_that_starts_like_a_good_reply(start):
    address = next(n for n in range(1, 248) if sealed(bytes((n, 3, 2, 0, 0)))[5] == 1)
    server = Server(address, {0x200: 1})
    plant = start(ONE.replace("address = 1", f"address = {address}"), server)
    plant.echo, server.alive = True, False
    plant.run(1500)
    assert plant.alarms() == [17, 18]
    plant.echo, server.alive, server.registers[0x200] = False, True, 0
    plant.run(ROUND_MS)
    assert plant.alarms() == []


@pytest.mark.parametrize("delay_ms", [230, 330, 450, 700])
def test_a_late_reply_is_not_taken_for_another_register(start, delay_ms):
    server = Server(1, {0x200: 1, 5: 0})
    plant = start(ONE + "alarms.19 = { register = 5, bit = 0 }", server)
    server.delay_ms = delay_ms
    for step in range(20):
        assert set(plant.alarms()) - {18} == {17}
        server.delay_ms *= step < 14
    plant.run(1500)
    assert plant.alarms() == [17]


def test_babble_delays_no_input_and_hides_no_reply(start):
    room, cell, _ = instruments = mixed()
    room.registers[0x207] = 0x40
    plant = start(MIXED, *instruments)
    noise = random.Random(7)
    plant.noise = lambda: bytes(noise.choices(b"\x01\x03\x02\x83,31\r\n\x00", k=7))
    room.alive, cell.status = False, 16
    plant.run(8000)
    assert sorted(plant.alarms()) == [17, 18, 19]
    plant.tap("MUTE")
    plant.set_input(1, True)
    plant.run(30)
    assert plant.relay()


def test_fifteen_dead_instruments_cost_one_time_out_a_round(start):
    section = '[[instruments]]\ntype = "tly"\naddress = {0}\nalarms.{1} = "no answer"\n'
    rooms = [tly(address) for address in range(1, 17)]
    text = "".join(section.format(n, 16 + n) for n in range(1, 17))
    plant = start("[alarms]\nmemory = false\n" + text, *rooms)
    plant.set_pass_us(2000)
    for room in rooms[1:]:
        room.alive = False
    plant.run(12_000)
    assert sorted(plant.alarms()) == list(range(18, 33))
    rooms[0].requests = 0
    plant.run(2000)
    assert rooms[0].requests >= 5
    for room in rooms:
        room.alive = True
    plant.run(1600)
    assert plant.alarms() == []


def test_a_cell_in_another_format_is_set_without_storing(start):
    room, cell, server = mixed()
    cell.settings, cell.status = {b"COF": 2, b"TEX": 32}, 16
    plant = start(MIXED, room, cell, server)
    plant.run(1500)
    assert plant.alarms() == [19]
    assert set(cell.heard) == {b"MSV?", b"STP", b"COF73", b"TEX172"}


def test_one_garbled_status_of_a_cell_changes_nothing(start):
    room, cell, server = mixed()
    plant = start(MIXED.replace("false", "true"), room, cell, server)
    garbled = [b"018"]
    cell.spoil = lambda reply: reply.replace(b"008", garbled.pop()) if garbled else reply
    plant.run(1000)
    assert (garbled, plant.alarms()) == ([], [])
