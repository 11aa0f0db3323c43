"""What must survive a fault in the firmware itself: an input's interrupt, and a write under way."""

import pytest

from panels.bench import BOOT_MS, Operator
from panels.visual16x2.host import alarms
from tocsin.io.serial import SerialPort
from tocsin_host.panels.visual16x2.client import framed
from tocsin_host.rig.processor import Processor
from tocsin_host.rig.standins.pin import Pin


@pytest.fixture
def rig(make_virtual_rig):
    rig = make_virtual_rig()
    rig.power(True)
    rig.run(BOOT_MS)
    return rig


@pytest.mark.parametrize("number", [1, 5, 16])
def test_an_unhooked_input_is_watched_again_within_a_second(rig, number):
    Pin(5 + number).irq(None)  # as MicroPython does when the handler raises
    rig.run(1000)
    Operator(rig).pulse(number, ms=20)
    assert alarms(rig) == [number]


def test_an_alarm_that_came_meanwhile_is_taken(rig):
    Pin(10).irq(None)
    rig.set_input(5, True)
    rig.run(1000)
    assert alarms(rig) == [5]


def test_a_write_is_finished_when_a_task_raises_in_the_middle_of_it(rig, monkeypatch):
    receive = SerialPort.receive
    bus = Processor.current.registers
    failures = []

    def fail_once(port):
        if bus.busy() and bus.read(0x04) == 0x50 and bus.read(0x74) > 12 and not failures:
            failures.append(rig.now_us())
            raise KeyError("sabotage")
        return receive(port)

    rig.run(2000)  # until the start's reading is over
    rig.send(framed("%T0011WHOLE"))
    monkeypatch.setattr(SerialPort, "receive", fail_once)
    rig.run(100)
    assert failures
    assert not rig.state()["healthy"]
    assert rig.receive().startswith(b"&TOK")
    assert b"WHOLE" in rig.eeprom()
