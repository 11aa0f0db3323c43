"""A request that the master has given up gets no reply."""

import pytest

from modbus.master import Master, framed

POLL = framed("04 000C 0001")
ANSWER = framed("04 02 0001")
RAISE_3 = framed("05 0003 FF00")


def held_up(rig, ms, *script):
    """No task runs for so long, while the master sends each frame so many ms after the last."""
    rig.set_pass_us(1000 * ms)
    for pause_ms, frame in script:
        rig.run(pause_ms)
        rig.send(frame, "rs485")
    rig.run(ms - sum(pause_ms for pause_ms, _ in script) - 5)
    rig.set_pass_us(400)
    rig.run(150)
    return rig.receive("rs485")


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_only_the_last_of_the_requests_that_waited_is_carried_out(start_virtual, board):
    master = start_virtual(rig={"board": board})
    assert held_up(master.rig, 90, (1, RAISE_3), (25, RAISE_3), (25, POLL)) == ANSWER
    assert master.read_coils(3) == [0]


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_a_request_is_dropped_after_100_ms(start_virtual, board):
    master = start_virtual(rig={"board": board})
    assert held_up(master.rig, 90, (1, POLL)) == ANSWER
    assert held_up(master.rig, 130, (1, POLL)) == b""
    assert master.exchange(POLL) == ANSWER


def test_a_request_to_another_device_shows_that_the_master_has_moved_on(start_virtual):
    rig = start_virtual().rig
    assert held_up(rig, 90, (1, POLL), (40, framed("04 0000 0001", 2))) == b""


def test_a_pico_knows_that_a_request_came_at_the_end_of_a_hold_up(start_virtual):
    rig = start_virtual().rig
    assert held_up(rig, 400, *[(30, POLL)] * 12) == ANSWER


def test_a_tly_carries_out_all_that_waited_and_answers_only_the_last(make_virtual_rig):
    rig = make_virtual_rig(panel="tly")
    rig.power(True)
    rig.run(400)
    read = framed("03 2801 0001")
    assert held_up(rig, 90, (1, framed("06 2801 0032")), (40, read)) == framed("03 02 0032")
    assert Master(rig).exchange(read) == framed("03 02 0032")
