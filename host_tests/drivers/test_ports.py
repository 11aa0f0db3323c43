"""Where MicroPython's rp2 and esp32 ports differ, or do more than the firmware asks."""

import pytest

from panels.bench import Operator
from tocsin.io.serial import SerialPort
from tocsin_host.rig.processor import Processor


@pytest.mark.parametrize("board", ["esp32", "esp32s3"])
def test_an_esp32s_bus_has_time_for_its_transfers(make_virtual_rig, board):
    rig = make_virtual_rig(board)
    operator = Operator(rig).start()
    assert rig.state()["healthy"]
    assert operator.lines()[0] == "NESSUN  ALLARME"


def test_many_short_replies_do_not_block_an_esp32(make_virtual_rig):
    rig = make_virtual_rig("esp32", "qtp03", settings={"serial.baud": 9600})
    Operator(rig).start()
    rig.send(b"\x1bV" * 200)  # two bytes in, three out
    rig.run(800)
    assert rig.receive() == b"2.0" * 200
    assert not rig.violations()


def test_a_request_that_waited_is_timed_from_its_last_byte(make_virtual_rig, monkeypatch):
    stamps, looks = [], []
    receive = SerialPort.receive

    def watch(port):
        looks.append(port)
        if fresh := receive(port):
            stamps.append(port.heard_at)
        return fresh

    monkeypatch.setattr(SerialPort, "receive", watch)
    rig = make_virtual_rig(settings={"rs485.baud": 115200})
    Operator(rig).start()
    rig.set_pass_us(5000)
    rig.run(45)
    looks.clear()
    while not looks:  # so that the whole request comes before the link's next turn
        rig.run(0.1)
    rig.start_trace()
    rig.send(bytes.fromhex("01 04 0000 0001 31ca"), "rs485")
    rig.run(200)
    last_byte = [at for at, what, _ in rig.trace() if what == "rs485.rx"][-1]
    (stamp,) = stamps
    assert 0 <= stamp - last_byte <= 10  # a bit takes 8.7 µs
    assert rig.receive("rs485")[:3] == b"\x01\x04\x02"


def test_a_hold_up_in_the_middle_of_a_request_is_no_silence(make_virtual_rig, monkeypatch):
    receive = SerialPort.receive
    heard = []

    def held_up(port):
        """A garbage collection comes just after the port was found empty for the first time."""
        fresh = receive(port)
        if fresh != bool(heard) and len(heard) < 2:
            heard.append(fresh)
            with Processor.current:
                Processor.current.wait(0 if fresh else 25_000)
        return fresh

    rig = make_virtual_rig()
    Operator(rig).start()
    monkeypatch.setattr(SerialPort, "receive", held_up)
    rig.send(bytes.fromhex("01 04 0000 0001 31ca"), "rs485")
    rig.run(100)
    assert heard == [True, False]
    assert rig.receive("rs485")[:3] == b"\x01\x04\x02"
