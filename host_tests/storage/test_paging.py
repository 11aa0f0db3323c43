"""A VISUAL16X2 with more texts than it keeps in RAM."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import ask, configure, framed, order
from storage.images import patched, slot, text_address

NUMBERS = range(20, 220)


def text(number, line):
    return f"TEXT {number} {line}"


@pytest.fixture
def panel(make_rig):
    rig = make_rig(settings={"serial.baud": 115200})
    operator = Operator(rig).start()
    configure(rig, mode="N")
    image = rig.eeprom()
    for number in NUMBERS:
        for line in (1, 2):
            address = text_address(number, line)
            image = patched(image, address, slot(address, text(number, line).ljust(16).encode()))
    rig.load_eeprom(image)
    operator.power_cycle()
    rig.set_pass_us(2000)
    rig.run(60_000)  # the scrub has read them all
    rig.set_pass_us(400)
    return operator


def shown(panel, number):
    order(panel.rig, "QT", f"W{number:03}")
    panel.tap("PLUS")
    return panel.lines()


def test_every_text_is_shown_and_can_be_changed(panel):
    for number in NUMBERS[:100]:
        order(panel.rig, f"T{number:03}3NEW {number}", f"T{number:03}2ALSO {number}")
    for number in (20, 119, 21, 70):
        assert shown(panel, number) == [text(number, 1), f"ALSO {number}"]
    assert shown(panel, 219) == [text(219, 1), text(219, 2)]
    assert panel.rig.state()["healthy"]


def test_an_unchanged_text_that_is_not_in_ram_is_not_written(panel):
    panel.rig.take_eeprom_writes()
    order(panel.rig, "T2191" + text(219, 1))
    assert panel.rig.take_eeprom_writes() == []


def test_texts_lost_with_their_chip_are_reported(panel):
    panel.rig.load_eeprom(b"")
    order(panel.rig, "QT", "W219")
    panel.rig.run(500)
    panel.tap("PLUS")
    assert panel.lines() == ["TESTO GUASTO 219"] * 2
    assert not panel.rig.state()["healthy"]


@pytest.mark.slow
def test_texts_sent_to_a_lost_chip_wait_for_it_as_far_as_there_is_room(panel):
    rig = panel.rig
    rig.plug("eeprom", False)
    rig.run(500)
    for number in range(300, 500):
        assert ask(rig, f"T{number}1LATE {number}") is None
    rig.plug("eeprom", True)
    rig.run(8000)
    panel.power_cycle()
    assert shown(panel, 300) == ["LATE 300", ""]
    assert shown(panel, 347) == ["LATE 347", ""]
    assert shown(panel, 348) == ["ALLARME 348", ""]


@pytest.mark.parametrize("phase_ms", [0, 11, 31])
@pytest.mark.parametrize("baud", [9600, 115200])
def test_back_to_back_texts_each_get_their_ok_within_60_ms(make_virtual_rig, baud, phase_ms):
    """On a chip that is full of texts, so that every page has neighbours to keep safe."""
    image = bytearray(b"\xff" * 65536)
    for address in range(text_address(0, 1), text_address(99, 1), 18):
        image[address : address + 18] = slot(address, b"AN OLD TEXT HERE")
    rig = make_virtual_rig(settings={"serial.baud": baud}, eeprom=bytes(image))
    Operator(rig).start()
    rig.run(phase_ms)
    for number in range(20, 40):
        for line in range(1, 5):
            command = framed(f"T{number:03}{line}{text(number, line)}")
            rig.send(command)
            deadline_us = rig.now_us() + len(command) * 10_000_000 / baud + 60_000
            while not (reply := rig.receive()):
                assert rig.now_us() <= deadline_us
                rig.run(1)
            while not reply.endswith(b"\r"):
                rig.run(1)
                reply += rig.receive()
            assert reply == framed("TOK", b"&")
